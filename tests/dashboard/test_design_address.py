"""A reload is a new session with the same address."""

from unittest.mock import patch

from tests.apptest import checked, click, enter, open_page, text_of, upload
from witness_engine import Store


def reloaded(app):
    return open_page("design", **app.query_params)


def test_an_uploaded_state_is_still_there():
    app = open_page("design", way="Upload a file")
    upload(app, {"mine.csv": b"0.6,0,0,0.8"})
    assert "**mine** · 2 qubits" in text_of(reloaded(app))
    assert "mine" not in text_of(reloaded(click(reloaded(app), "Remove it")))
    lost = open_page("design", way="Upload a file", file="0" * 64)
    assert "does not hold the file that the link names" in text_of(lost)


def test_an_upload_goes_to_the_store_once():
    app = open_page("design", way="Upload a file")
    with patch.object(Store, "keep_file", autospec=True, side_effect=Store.keep_file) as keep:
        enter(upload(app, {"mine.csv": b"0.6,0,0,0.8"}), "Settings M", 2)
        assert keep.call_count == 1
        upload(app, {"other.csv": b"0.5,0,0,0,0,0,0,0.5"})
    assert "**other** · 3 qubits" in text_of(reloaded(app))


def test_a_long_ket_is_still_there_with_a_short_address():
    ket = " + ".join(f"{1 + n / 7:.12f}|{n:06b}>" for n in range(64))
    app = open_page("design", way="Type a ket")
    checked(app.text_area[0].set_value(ket).run())
    assert len(str(app.query_params)) < 200
    assert reloaded(app).text_area[0].value == ket


def test_nonsense_in_the_address_gives_the_defaults():
    app = open_page("design", settings="many", family="none", shots="-5", way="?")
    assert "**w:3**" in text_of(app) and not app.error
