"""Files that are handed over by mistake, recognised so that a message can say what they are."""

import re

from witness_engine.errors import InputError

_PICTURES = {
    "PNG": rb"\x89PNG\r\n",
    "JPEG": rb"\xff\xd8\xff",
    "GIF": rb"GIF8[79]a",
    "TIFF": rb"II\*\0|MM\0\*",
    "BMP": rb"BM.{4}\0{4}.{4}[\x0c\x28\x6c\x7c]\0{3}",
    "WebP": rb"RIFF.{4}WEBP",
    "HEIC": rb".{4}ftyp(?:hei[cx]|mif1|avif)",
    "SVG": rb"(?:\xef\xbb\xbf)?\s*(?:<[?!][^>]*>\s*)*<svg\b",
    "EPS": rb"%!PS-Adobe",
}
_WITNESS_KEYS = (b'"format"', b'"offset"', b'"settings"', b'"weights"', b'"rules_out"')


def refuse_picture(content: bytes) -> None:
    """A plot or a screenshot shows numbers, but holds none."""
    advice = "Save the numbers themselves, as text or a table."
    if content.startswith(b"%PDF-"):
        raise InputError(f"The file is a PDF document. {advice}")
    for kind, start in _PICTURES.items():
        if re.match(start, content[:1000], re.DOTALL):
            raise InputError(f"The file is a picture ({kind}). {advice}")


def is_witness_file(content: bytes) -> bool:
    """Whether the bytes are meant as a witness file. It may still be damaged."""
    text = searchable_json(content)
    return sum(key in text for key in _WITNESS_KEYS) >= len(_WITNESS_KEYS) - 1


def searchable_json(content: bytes) -> bytes:
    """A JSON object without the zero bytes of a wide encoding. Empty for any other content."""
    is_object = content[:256].lstrip(b"\0\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{")
    return content.replace(b"\0", b"") if is_object else b""
