import io

import pytest
from PIL import Image

from witness_engine import InputError
from witness_engine.gallery import GALLERY
from witness_engine.io.file_kinds import is_witness_file, refuse_picture
from witness_engine.reading import LabFile, read_circuits, read_file
from witness_engine.states import state_from_bytes
from witness_engine.witness import witness_from_json

COUNT_READERS = [
    lambda content: read_file(LabFile("HV.txt", content)),
    lambda content: read_circuits(content, "result.json"),
]


@pytest.mark.parametrize("read", [*COUNT_READERS, state_from_bytes, witness_from_json])
def test_a_picture_is_called_what_it_is(read):
    pictures = {"SVG": b'<?xml version="1.0"?>\n<!-- 1 2 -->\n<svg width="3"/>'}
    for kind in ("PNG", "JPEG", "GIF", "TIFF", "BMP", "WebP", "EPS", "PDF"):
        Image.linear_gradient("L").save(buffer := io.BytesIO(), kind)
        pictures[kind] = buffer.getvalue()
    for kind, content in pictures.items():
        with pytest.raises(InputError, match=rf"The file is a (picture \()?{kind}"):
            read(content)


@pytest.mark.parametrize("read", COUNT_READERS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_witness_is_not_taken_for_counts(read, encoding):
    for exhibit in GALLERY:
        with pytest.raises(InputError, match="is a witness, not data"):
            read(exhibit.path.read_text().encode(encoding))


def test_data_that_begins_alike_passes():
    for content in (b"BM1 coincidences,4\nHH,3", b"GIF run\nHH,3", b"MM,12\nMP,3", b"% PDF\n1 2"):
        refuse_picture(content)
    assert not is_witness_file(b'{"format": 1, "offset": 2, "settings": {"XX": {"00": 5}}}')
