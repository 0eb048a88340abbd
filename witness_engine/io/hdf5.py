"""HDF5, and MATLAB's version 7.3, as dictionaries, lists and arrays.

A damaged file can crash or hang the HDF5 library, so it is read in a process of its own. Nothing
that leads out of the file is followed: links, external storage, virtual datasets and plug-ins.
"""

import io
import json
import math
import subprocess
import sys
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from witness_engine.errors import InputError
from witness_engine.io.documents import check_nesting, check_size
from witness_engine.io.mat import ArrayLimits, from_cells, from_characters
from witness_engine.io.npy import load_npy
from witness_engine.optional import require

_MAGIC = b"\x89HDF\r\n\x1a\n"
_SECONDS = 30
_SPARE_MEMORY = 2**30
_BUILT_IN_FILTERS = {1, 2, 3, 4, 5, 6, 32000}
_DAMAGED = "The HDF5 file is cut off or damaged."
_CHILD = f"import sys; sys.path.insert(0, sys.argv[1]); import {__name__} as m; m._answer()"


def is_hdf5(content: bytes) -> bool:
    """The mark may stand after a block of the writer's own, as in MATLAB's files."""
    return any(content.startswith(_MAGIC, start) for start in (0, 512, 1024, 2048, 4096))


@lru_cache(maxsize=1)  # a page reads the same file again after every answer
def load_hdf5(content: bytes) -> tuple[dict[str, Any], tuple[str, ...]]:
    """The groups as dictionaries, and the names of what was left because it leads elsewhere.

    A dataset with attributes is a dictionary of them, which holds the array under "".
    """
    require("h5py", "An HDF5 file")
    try:
        done = subprocess.run(
            [sys.executable, "-P", "-c", _CHILD, Path(__file__).parents[2]],
            input=content,
            capture_output=True,
            timeout=_SECONDS,
            check=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except subprocess.TimeoutExpired:
        raise InputError(
            f"The HDF5 file was not read in {_SECONDS} s. It may be damaged."
        ) from None
    except subprocess.CalledProcessError:
        raise InputError(_DAMAGED) from None
    stream = io.BytesIO(done.stdout)
    answer = json.loads(stream.readline())
    if "error" in answer:
        raise InputError(answer["error"])

    def restored(node: Any) -> Any:
        if isinstance(node, list):
            return list(map(restored, node))
        if isinstance(node, dict) and "bytes" in node:
            return load_npy(stream.read(node["bytes"]))
        return {k: restored(v) for k, v in node["entries"].items()} if type(node) is dict else node

    return restored(answer["tree"]), tuple(answer["left"])


def _answer() -> None:
    """The child's work: a line of JSON, and then the arrays that it lists, in order."""
    import h5py

    content, arrays = sys.stdin.buffer.read(), io.BytesIO()
    _limit_memory()

    def packed(node: Any) -> Any:
        if isinstance(node, np.ndarray):
            start = arrays.tell()
            np.save(arrays, node, allow_pickle=False)
            return {"bytes": arrays.tell() - start}
        if isinstance(node, dict):
            return {"entries": {key: packed(value) for key, value in node.items()}}
        return list(map(packed, node)) if isinstance(node, list) else node

    try:
        with h5py.File(io.BytesIO(content), "r") as file:
            walk = _Walk(file, matlab=content.startswith(b"MATLAB"))
            answer = json.dumps({"tree": packed(walk.node(file, 1)), "left": walk.left})
    except InputError as error:
        answer = json.dumps({"error": str(error)})
    sys.stdout.buffer.write(answer.encode() + b"\n")
    sys.stdout.buffer.write(arrays.getbuffer())


def _limit_memory() -> None:
    """Texts of variable length state no size beforehand."""
    with suppress(ImportError, ValueError, OSError):  # not every system has such a limit
        import resource

        import psutil

        limit = psutil.Process().memory_info().vms + _SPARE_MEMORY
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))


class _Walk:
    def __init__(self, file: Any, *, matlab: bool) -> None:
        self.file, self.matlab = file, matlab
        self.budget = ArrayLimits()
        self.open_groups: list[Any] = []
        self.left: list[str] = []
        self.texts = 0

    def node(self, item: Any, depth: int) -> Any:
        import h5py

        check_nesting(depth)
        self.budget.spend(0)
        if isinstance(item, h5py.Group):
            return self._attributes(item) | self._members(item, depth)
        if not isinstance(item, h5py.Dataset) or not item.size:
            return None
        creation = item.id.get_create_plist()
        filters = {creation.get_filter(n)[0] for n in range(creation.get_nfilters())}
        if item.is_virtual or item.external or filters - _BUILT_IN_FILTERS:
            self.left.append(str(item.name).lstrip("/"))
            return None
        self.budget.spend(max(item.size, math.prod(item.chunks or ())) * item.dtype.itemsize, 0)
        if self.matlab:
            return self._matlab(item, depth)
        value, attributes = self._plain(item[()]), self._attributes(item)
        return {"": value, **attributes} if attributes else value

    def _members(self, group: Any, depth: int) -> dict[str, Any]:
        import h5py

        members = {}
        self.open_groups.append(group)
        for name in group:
            self.budget.spend(0)
            link = group.id.links.get_info(name if isinstance(name, bytes) else name.encode()).type
            # A soft link gives a second name to what is read anyway, or leads through another link.
            if link not in (h5py.h5l.TYPE_HARD, h5py.h5l.TYPE_SOFT):
                self.left.append(f"{group.name}/{name}".lstrip("/"))
            if link != h5py.h5l.TYPE_HARD or name in ("#refs#", "#subsystem#"):
                continue
            if (member := group[name]) not in self.open_groups:
                members[str(name)] = self.node(member, depth + 1)
        self.open_groups.pop()
        return members

    def _attributes(self, item: Any) -> dict[str, Any]:
        found = {}
        for name in () if self.matlab else item.attrs:
            self.budget.spend(0)
            with suppress(OSError, TypeError):  # a type that NumPy lacks
                value = np.asarray(item.attrs[name])
                self.budget.spend(value.nbytes, 0)
                found[str(name)] = self._plain(value)
        return {name: value for name, value in found.items() if name and value is not None}

    def _plain(self, value: Any) -> Any:
        array = np.asarray(value)
        if array.dtype.names:
            return {name: self._plain(array[name]) for name in array.dtype.names}
        if array.dtype.kind in "biufc":
            return array.view(array.dtype.str)  # without h5py's own marks on the type
        self.texts += array.size
        check_size(self.texts)
        texts = [t.decode(errors="replace") if isinstance(t, bytes) else t for t in array.flat]
        if not all(isinstance(text, str) for text in texts):
            return None
        self.budget.spend(sum(map(len, texts)), 0)
        return np.array(texts, object).reshape(array.shape).tolist()

    def _matlab(self, item: Any, depth: int) -> Any:
        """MATLAB stores its axes in reverse."""
        import h5py

        if "MATLAB_empty" in item.attrs:
            return None
        values = np.asarray(item[()]).T
        if h5py.check_ref_dtype(item.dtype) is h5py.Reference:
            cells = [self.node(self.file[cell], depth + 1) for cell in values.ravel(order="F")]
            return from_cells(cells, values.shape)
        if item.attrs.get("MATLAB_class") in (b"char", "char"):
            return from_characters(np.atleast_2d(values))
        if values.dtype.names == ("real", "imag"):
            return values["real"] + 1j * values["imag"]
        return self._plain(values)
