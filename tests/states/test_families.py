import numpy as np
import pytest

from tests.states.checks import assert_is_vector
from witness_engine import InputError, state


@pytest.mark.parametrize(
    ("name", "ket"),
    [
        ("bell", "|00>+|11>"),
        ("bell:phi-", "|00>-|11>"),
        ("bell:psi+", "|01>+|10>"),
        (" Bell : Ψ− ", "|01>-|10>"),
        ("GHZ:4", "|0000>+|1111>"),
        ("ghz:3:3", "|000>+|111>+|222>"),
        ("w:3", "|001>+|010>+|100>"),
        ("dicke:4:2", "|0011>+|0101>+|0110>+|1001>+|1010>+|1100>"),
        ("cluster:4", "|+0+0>+|+0-1>+|-1-0>+|-1+1>"),
        ("hypergraph:3", "|+++> - 1/√2|111>"),
        ("hypergraph:4:012,23", "|++0+> + |++1-> - |111->"),
        ("graph:3:01,12", "|+0+>+|-1->"),
        ("graph:3:0-1,0-2", "|0++>+|1-->"),
        *[(name, "|000>+|111>") for name in ("GHZ 3", "ghz3", "GHZ_3", "GHZ(3)", "3-qubit GHZ")],
        *[(name, "|001>+|010>+|100>") for name in ("W3", "W₃", "W state 3", "Dicke(3, 1)")],
        *[(name, "|00>+|11>") for name in ("phi+", "Φ+", "Φ⁺", "phi plus", "Bell state")],
        *[(name, "|01>-|10>") for name in ("singlet", "psi-", "psi-minus", "bell Ψ−")],
        ("max_entangled:3", "|00>+|11>+|22>"),
    ],
)
def test_a_family_is_its_textbook_ket(name, ket):
    expected = state(ket)
    assert_is_vector(state(name), expected.vector, expected.dims)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("ghz:300", "at most 128"),
        ("ghz:999999999999999999", "at most 128"),
        ("max-entangled:33", "32 levels each"),
        ("ghz:1", "2 or more"),
        ("ghz:3.5", "whole number"),
        ("ghz:-3", "whole number"),
        ("ghz", "ghz:N"),
        ("dicke:3:4", "cannot hold"),
        ("bell:chi", "phi\\+"),
        ("hypergraph:3:03", "0 to 2"),
        ("hypergraph:3:00", "different qubits"),
        ("graph:3:012", "two qubits"),
        ("graph:3:01,10", "each edge once"),
        ("noon:2", "The families are"),
    ],
)
def test_a_bad_name_is_refused_with_its_cause(name, cause):
    with pytest.raises(InputError, match=cause):
        state(name)


def test_dims_regroup_a_family_only_if_they_fit():
    assert state("ghz:3", dims="4x2").dims == (4, 2)
    with pytest.raises(InputError, match="does not fit"):
        state("ghz:3", dims="3,2")


def test_two_parties_can_have_32_levels_each():
    assert state("max-entangled:32").dims == state("|0,0> + |31,31>").dims == (32, 32)
    assert state(np.eye(19).ravel(), dims=(19, 19)).dimension == 361
