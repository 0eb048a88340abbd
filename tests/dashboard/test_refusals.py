import pytest

from tests.apptest import enter, open_page, text_of, upload

DAMAGED = b"setting,outcome,counts\nZZ,00,50\nZZ,01,-3\nZZ,10,4\nZZ,11,60\n"


@pytest.mark.parametrize("page", ["photonic", "ibm"])
@pytest.mark.parametrize(
    ("content", "way"),
    [
        (DAMAGED, "choose its sheet, cells, columns or sets of counts"),
        (b"PK\x03\x04 cut short", "No control gets past this."),
        (b"\x89PNG\r\n\x1a\n" + bytes(40), "No control gets past this."),
    ],
    ids=["table", "zip", "picture"],
)
def test_a_refusal_names_a_control_or_says_that_none_helps(page, content, way):
    app = open_page(page)
    if page == "ibm":
        enter(app, "Source", "Results from elsewhere")
    upload(app, {"counts.csv": content})
    assert len(app.error) == 1
    assert way in text_of(app)
