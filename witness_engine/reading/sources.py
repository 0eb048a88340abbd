"""Files, folders and zips, gathered within the size limits. Nothing is unpacked to disk."""

import glob
import io
import os
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path, PurePosixPath

from witness_engine.errors import InputError
from witness_engine.io.files import read_limited
from witness_engine.io.npy import load_npy
from witness_engine.numerics.linalg import Array
from witness_engine.reading.durations import seconds_in_name
from witness_engine.reading.lab_files import LabFile, naming
from witness_engine.reading.remarks import signs_in_names

MAX_FILE_BYTES = 64 * 2**20
MAX_TOTAL_BYTES = 256 * 2**20
MAX_FILES = 5_000

_DOCUMENTS = {".md", ".pdf", ".png", ".jpg", ".jpeg", ".svg", ".docx", ".html", ".py", ".ipynb"}
_SYSTEM_NAMES = (".", "~$", "__macosx", "thumbs.db", "desktop.ini", "readme")


def gather_paths(paths: Iterable[str | os.PathLike[str]]) -> list[LabFile]:
    """The data files at these paths, with folders walked and zips unpacked."""
    found = (LabFile(name, read_limited(path, MAX_FILE_BYTES)) for name, path in _walk(paths))
    return within_limits(member for file in found for member in unpack(file))


def within_limits(files: Iterable[LabFile]) -> list[LabFile]:
    """The files under distinct names. Stops at the first that passes a limit."""
    kept: dict[str, LabFile] = {}
    total = 0
    for file in files:
        total += len(file.content)
        if total > MAX_TOTAL_BYTES or len(kept) == MAX_FILES:
            raise InputError(
                f"{file.name}: One run holds at most {MAX_FILES:,} files and "
                f"{MAX_TOTAL_BYTES // 2**20} MB, and this file passes that limit."
            )
        name = "".join(c if c.isprintable() else "?" for c in file.name[-200:])
        while name in kept:
            name += f" ({len(kept) + 1})"
        kept[name] = LabFile(name, file.content)
    return list(kept.values())


def unpack(file: LabFile) -> list[LabFile]:
    """The data files in a zip. Any other file, a workbook or `.npz` too, stands for itself."""
    if len(file.content) > MAX_FILE_BYTES:
        raise InputError(f"{file.name} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")
    if not is_zip(file.content):
        return [file]
    with naming(file.name), open_zip(file.content, MAX_TOTAL_BYTES) as archive:
        if is_workbook(archive) or (is_npz(archive) and not file.name.lower().endswith(".zip")):
            return [file]
        members = [m for m in archive.infolist() if not m.is_dir() and _is_data(m.filename)]
        if not members:
            raise InputError("The zip holds no data files.")
        return [
            LabFile(f"{file.name}/{member.filename}", read_member(archive, member))
            for member in sorted(members, key=lambda member: member.filename)
        ]


def members_of(file: LabFile) -> list[LabFile]:
    """As `unpack`, for a caller that has its own limit on a single file."""
    return within_limits(unpack(file)) if is_zip(file.content) else [file]


def is_zip(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return bool({"xl/workbook.xml", "mimetype"} & set(archive.namelist()))


def is_npz(archive: zipfile.ZipFile) -> bool:
    names = archive.namelist()
    return bool(names) and all(name.endswith(".npy") for name in names)


@contextmanager
def open_zip(content: bytes, limit: int) -> Iterator[zipfile.ZipFile]:
    """A zip that unpacks to at most `limit` bytes. `zipfile` holds members to their stated size."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            members = archive.infolist()
            if len(members) > MAX_FILES:
                raise InputError(f"The file holds more than the limit of {MAX_FILES:,} files.")
            if sum(member.file_size for member in members) > limit:
                raise InputError(f"The file unpacks to more than the limit of {limit >> 20} MB.")
            if any(member.flag_bits & 1 for member in members):
                raise InputError("The zip is protected by a password.")
            # The other methods inflate a whole block at once, whatever size was stated.
            if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
                raise InputError("The zip is not compressed the usual way. Pack it with Deflate.")
            yield archive
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, NotImplementedError):
        raise InputError("The file is cut off or damaged: it cannot be unpacked.") from None


def read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.file_size > MAX_FILE_BYTES:
        raise InputError(f"{member.filename} is past the limit of {MAX_FILE_BYTES >> 20} MB.")
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def npz_arrays(archive: zipfile.ZipFile) -> dict[str, Array]:
    return {
        member.filename.removesuffix(".npy"): load_npy(read_member(archive, member))
        for member in archive.infolist()
    }


def _walk(paths: Iterable[str | os.PathLike[str]]) -> Iterator[tuple[str, Path]]:
    found = [match for given in paths for match in _matches(os.fspath(given))]
    # Path.is_dir raises on an overlong name.
    homes = [path if os.path.isdir(path) else path.parent for path in found]  # noqa: PTH112
    for path, home, prefix in zip(found, homes, _telling_folders(homes), strict=True):
        if path is not home:
            yield prefix + path.name, path
            continue
        empty = True
        for folder, subfolders, names in os.walk(path):
            subfolders[:] = sorted(filter(_is_data, subfolders))
            for file in (Path(folder, name) for name in sorted(filter(_is_data, names))):
                if file.is_file():
                    empty = False
                    yield prefix + file.relative_to(path).as_posix(), file
        if empty:
            raise InputError(f"The folder {path} holds no data files.")


def _telling_folders(folders: list[Path]) -> list[str]:
    """Each folder's name where it says something, as `60s/` and `corrected/` do."""
    parts = [Path(os.path.abspath(folder)).parts for folder in folders]  # noqa: PTH100 (no links)
    shared = [*(len(set(level)) == 1 for level in zip(*parts, strict=False)), False].index(False)
    own = ("".join(f"{name}/" for name in each[shared:]) for each in parts)
    return [
        prefix if seconds_in_name(prefix) else f"{each[-1]}/" * bool(signs_in_names(each[-1:]))
        for prefix, each in zip(own, parts, strict=True)
    ]


def _matches(pattern: str) -> list[Path]:
    """What a path with `*` or `?` stands for. On Windows the shell does not expand them."""
    if os.path.lexists(pattern) or not {"*", "?"} & set(pattern):
        return [Path(pattern)]
    found = glob.glob(pattern.replace("[", "[[]"))  # noqa: PTH207 (Path.glob needs a root)
    if not (kept := [path for path in map(Path, sorted(found)) if _is_data(path.name)]):
        raise InputError(f"No data file matches {pattern}.")
    return kept


def _is_data(name: str) -> bool:
    """False for what a folder picks up besides data: plots, notes and the system's own files."""
    path = PurePosixPath(name.lower().replace("\\", "/"))
    return path.suffix not in _DOCUMENTS and not any(
        part.startswith(_SYSTEM_NAMES) and part != ".." for part in path.parts
    )
