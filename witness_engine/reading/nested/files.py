"""Which files are nested, and each of them as dictionaries, lists and arrays."""

import re
from typing import Any

from witness_engine.errors import AmbiguousInputError, InputError, quoted
from witness_engine.io.documents import check_size, load_document
from witness_engine.io.hdf5 import is_hdf5, load_hdf5
from witness_engine.io.mat import load_mat
from witness_engine.io.npy import NPY_MAGIC, load_npy
from witness_engine.numerics.linalg import Array
from witness_engine.reading.formats.ibm import is_ibm_result, read_ibm_result
from witness_engine.reading.lab_files import ReadOptions
from witness_engine.reading.nested.contents import Nested
from witness_engine.reading.sources import MAX_FILE_BYTES, is_npz, is_zip, npz_arrays, open_zip

_START = re.compile(
    r"""(?:\s|(?:#|%|//).*)*+(?:\{|\[\s*[\[{('"]|\[[\s\d.+-]*,[\s\d.,+-]*(\]\s*)?$)"""
)
_PRINTED = re.compile(
    r"""(?im)^(?![ \t]*(?:\#|%|//)).{0,300}?(?:
        Counter\(\{
      | \{\s*['"‘“(]+(?:0x\w+|[01][01 ,]+|[HVDARLXYZ+-][HVDARLXYZ+'", -]+)['"’”)]+\s*:
      | \[['"](?:0x\w+|[01]{2,})['"][, ]
      | \[\[[01][01, ]+\],?\s+\[
    )""",
    re.VERBOSE,
)


def nested_arrays(content: bytes, options: ReadOptions, name: str) -> Nested | None:
    """None unless the file is NumPy's, MATLAB's or HDF5."""
    if content.startswith(NPY_MAGIC):
        return Nested(_plain(load_npy(content)), options, name)
    if is_hdf5(content):
        tree, left = load_hdf5(content)
        cause = "leads to another file or needs a plug-in, and is not followed."
        return Nested(tree, options, name, [InputError(f"{quoted(n)} {cause}") for n in left[:5]])
    if content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI"):
        return Nested(load_mat(content), options, name)
    if not is_zip(content):
        return None
    with open_zip(content, MAX_FILE_BYTES) as archive:
        if not is_npz(archive):
            return None
        arrays = npz_arrays(archive)
    check_size(sum(array.size for array in arrays.values() if array.dtype.kind in "US"))
    return Nested({key: _plain(array) for key, array in arrays.items()}, options, name)


def nested_text(text: str, options: ReadOptions, name: str) -> Nested | None:
    """None unless the text is JSON, or has counts or shots in it as Python prints them."""
    if not (_START.match(text[:100_000]) or _PRINTED.search(text[:20_000])):
        return None
    if ("pub_results" in text or "schema_version" in text) and is_ibm_result(text.encode()):
        return Nested(_ibm_registers(text.encode(), options.sheet), options, name, is_from_ibm=True)
    return Nested(load_document(text), options, name)


def _plain(array: Array) -> Any:
    if array.dtype.names:
        return {field: _plain(array[field]) for field in array.dtype.names}
    if array.dtype.kind == "m":  # a duration, with its unit
        check_size(array.size)
        return array.astype(str).tolist()
    if array.dtype.kind not in "US":
        return array if array.dtype.kind in "biufc" else None
    check_size(array.size)
    if array.dtype.kind == "S":
        return _decoded(array.tolist())
    return array.tolist()


def _decoded(texts: Any) -> Any:
    return texts.decode(errors="replace") if isinstance(texts, bytes) else [*map(_decoded, texts)]


def _ibm_registers(content: bytes, wanted: str | None) -> dict[str, Any]:
    """IBM's download as Qiskit prints its counts, for each register and for all together."""
    try:
        results = [read_ibm_result(content)]
    except AmbiguousInputError as question:
        names = question.choices if len(question.choices) <= 5 else question.choices[-1:]
        if wanted and set(wanted.split(",")) <= set(question.choices):
            names = (*names, wanted)
        results = [read_ibm_result(content, register=name) for name in dict.fromkeys(names)]
    return {
        circuits[0].register: [{"shots": c.shots, "": c.qiskit_counts} for c in circuits]
        for circuits in results
        if circuits[0].bits > 1
    }
