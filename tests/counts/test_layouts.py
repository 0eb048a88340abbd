import json

import pytest

from witness_engine import InputError, read_counts
from witness_engine.reading import ReadOptions, layout_from_json, with_role

TABLE = "u,v,w,z\n{},11.25,0,7\n30,33.75,0,8\n"
FLAGS = ["--column", "party0=w", "--column", "party1=B", "--column", "counts=u"]


def test_a_layout_from_the_command_line_serves_the_next_file(cli, tmp_path):
    first, second, layout = (tmp_path / name for name in ("1.csv", "2.csv", "layout.json"))
    first.write_text(TABLE.format(10))
    second.write_text(TABLE.format(20))
    refused = cli("read", first)
    assert refused.status == 2
    assert "B: 'v' (11.25, 33.75)" in refused.err and "--column ROLE=NAME" in refused.err
    assert cli("read", first, *FLAGS, "--angles", "half-wave", "--save-layout", layout).status == 0
    assert "The flags for these notes: --angles." in cli("read", first, *FLAGS).out
    found = cli("read", second, "--layout", layout, "--json").json
    assert found["counts"] == {"0°,22.5°": 20, "0°,67.5°": 30}
    assert found["columns"] == {"party0": "w", "party1": "v", "counts": "u"}
    assert (
        read_counts(second, layout=layout, columns={"counts": "z", "seconds": "none"})
        .tallies[0]
        .count
        == 7
    )


@pytest.mark.parametrize(
    ("document", "cause"),
    [
        ([], "not a layout"),
        ({"format": 2}, "format '2'"),
        ({"format": 1, "raw_counts": True}, "the key 'raw_counts'"),
        ({"format": 1, "columns": "A"}, "columns cannot be"),
        ({"format": 1, "columns": {"colour": "A"}}, "not a role"),
        ({"format": 1, "angles": "dial"}, "angles must be one of"),
    ],
)
def test_a_bad_layout_names_its_fault(document, cause):
    with pytest.raises(InputError, match=cause):
        layout_from_json(json.dumps(document).encode())


def test_changing_one_role_keeps_the_others():
    shown = {"party0": "a", "party1": "b", "counts": "n", "seconds": "t"}

    def after(name, role):
        return dict(with_role(ReadOptions(), shown, name, role).columns)

    assert after("c", "party1") == {"party0": "a", "party1": "c"}
    assert after("t", None) == {"seconds": "none"}
    assert after("b", "counts") == {"party0": "a", "counts": "b"}
