"""Damage is reported, and costs no more than what was damaged."""

import pytest

from tests.examples import bell_witness
from witness_engine.store import DamagedError, Store

DAMAGES = {
    "unparsable": lambda table, key: table.put_bytes(key, b'{"id\xff'),
    "missing": lambda table, key: table.remove(key),
    "no object": lambda table, key: table.put(key, [1]),
    "wrong key": lambda table, key: edit(table, key, b'"created"', b'"creased"'),
    "wrong type": lambda table, key: table.put(key, table.get(key) | {"created": "x", "name": 1}),
    "wrong date": lambda table, key: table.put(key, table.get(key) | {"created": 1e99}),
    "wrong id": lambda table, key: table.put(key, table.get(key) | {"id": "other"}),
}
WITNESS = bell_witness().fingerprint


def edit(table, key, old, new):
    assert old in table.get_bytes(key)
    table.put_bytes(key, table.get_bytes(key).replace(old, new))


@pytest.fixture
def store():
    store = Store()
    store.add(bell_witness())
    store.save_run("ibm", {"value": -0.25}, name="mine", files={"HV": b"1"}, run_id="run1")
    return store


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_summary_is_listed_opened_and_backed_up(store, damage, cli, tmp_path):
    for key in (f"witness/{WITNESS}", "run/run1"):
        DAMAGES[damage](store._table, key)
    assert cli("store", "list").out.count("summary was damaged") == 2
    saved = cli("backup", tmp_path / "b.zip", "--json")
    assert (saved.status, saved.json["rebuilt"]) == (0, [WITNESS, "run1"])
    for home in (store.folder, tmp_path / "elsewhere"):
        copy = Store(home)
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("WITNESS_HOME", str(home))
            assert cli("restore", tmp_path / "b.zip").status == 0
        assert [(i.name, i.damage) for i in copy.everything()] == [
            ("Bell fidelity", ""),
            ("mine", ""),
        ]
        assert copy.load_run("run1").kind == "ibm"


def test_what_a_damaged_summary_still_says_is_kept(store):
    store.rename(WITNESS, "Tuesday")
    store.delete(WITNESS)
    edit(store._table, f"witness/{WITNESS}", b"proved", b"provex")
    (summary,) = store.witnesses(deleted=True)
    assert (summary.name, summary.status, bool(summary.damage)) == ("Tuesday", "proved", True)


def test_what_cannot_be_rebuilt_is_named_until_a_restore_mends_it(store, cli, tmp_path):
    store.rename("run1", "Tuesday")
    before = store.everything()
    cli("backup", tmp_path / "good.zip")
    for key in (f"witness/{WITNESS}", f"witness-body/{WITNESS}", "run/run1", "run-body/run1"):
        store._table.put_bytes(key, b"?")
    saved = cli("backup", tmp_path / "b.zip", "--json")
    assert (saved.status, saved.json["damaged"]) == (1, [WITNESS, "run1"])
    assert cli("store", "list").out.count("cannot be opened") == 2
    cli("restore", tmp_path / "good.zip")
    assert store.everything() == before


@pytest.mark.parametrize("content", [b"", b"\xff", b"0", b'"1"', b"[1]"])
def test_a_damaged_format_row_costs_nothing(store, content):
    before = store.everything()
    store._table.put_bytes("format", content)
    assert Store().everything() == before
    assert Store().get(WITNESS).status == "proved"


def test_a_lost_item_in_the_bin_is_still_marked(store):
    store._table.put_bytes("witness/abcd", b"?")
    store.delete("abcd")
    assert "cannot be opened" in store.witnesses(deleted=True)[0].damage


def test_no_changed_byte_of_a_run_goes_unnoticed(store, monkeypatch):
    content = store._table.get_bytes("run-body/run1")
    read = store._table.get_bytes
    for position in range(len(content)):
        changed = bytearray(content)
        changed[position] ^= 1
        rows = {"run-body/run1": bytes(changed)}
        monkeypatch.setattr(store._table, "get_bytes", lambda k, rows=rows: rows.get(k) or read(k))
        with pytest.raises(DamagedError, match="run1 is damaged"):
            store.load_run("run1")


def test_saving_again_does_not_hide_the_loss_of_a_runs_files(store):
    edit(store._table, "run-body/run1", b"-0.25", b"-0.35")
    with pytest.raises(DamagedError):
        store.save_run("ibm", {}, run_id="run1")


@pytest.mark.parametrize(("document", "kind"), [({"inputs": {}}, "photonic"), ({}, "ibm")])
def test_a_run_of_the_first_release_loads_even_without_its_summary(document, kind):
    store = Store()
    store._table.put("run-body/old", {"document": document, "files": {}})
    assert (store.load_run("old").document, store.runs()[0].kind) == (document, kind)


def test_the_rows_have_the_released_keys(store):
    shared = {"id", "name", "created", "deleted"}
    assert store._table.get("run/run1").keys() == shared | {"kind"}
    assert store._table.get(f"witness/{WITNESS}").keys() - shared == {
        *("target", "dims", "settings", "method", "claim", "status"),
        *("noise_tolerance", "usable_tolerance", "shots"),
    }
