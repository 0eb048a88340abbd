from contextlib import suppress
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from qiskit.quantum_info import DensityMatrix, Statevector

from tests.states.checks import assert_is_a_state, assert_is_vector
from witness_engine import InputError, state
from witness_engine.numerics.linalg import complex_normal
from witness_engine.states import state_from_bytes, state_from_text


def projector(*amplitudes):
    vector = np.array(amplitudes) / np.linalg.norm(amplitudes)
    return np.outer(vector, vector.conj())


WERNER = 0.8 * projector(0, 1, -1, 0) + 0.05 * np.eye(4)
LOPSIDED = 0.7 * projector(1, 0, 0, 2j) + 0.3 * projector(0, 1, 0, 0)


@pytest.mark.parametrize(
    ("text", "matrix"),
    [
        ("werner:0.8", WERNER),
        ("Werner(p = 4/5)", WERNER),
        ("80% singlet + 20% white noise", WERNER),
        ("ρ = 0.8 |Ψ-⟩⟨Ψ-| + (1-0.8)*I/4", WERNER),
        ("0.05 I + 0.8|singlet><singlet|", WERNER),
        ("70% |00> + 2i|11> + 30% |01>", LOPSIDED),
        ("70% HH + 2iVV\n30% |HV>", LOPSIDED),
        ("0.14|00><00| - 0.28i|00><11| + 0.28i|11><00| + 0.56|11><11| + 0.3|01><01|", LOPSIDED),
        ("50% |00> + 50% |21>", np.diag([0.5, 0, 0, 0, 0, 0.5])),
    ],
)
def test_a_typed_mixture(text, matrix):
    for target in (state(text), state_from_bytes(text.encode())):
        np.testing.assert_allclose(target.matrix, matrix, atol=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("werner:1.2", "from 0 to 1"),
        ("80% bell + 10% noise", "add up to 90%"),
        ("50% bell + 50% ghz:3", "number of parties"),
        ("100% noise", "besides the noise"),
        ("0.5(|00><00| + |11><11|)", "its own weight"),
        ("0.5|00><00| 0.5|11><11|", "not a term's weight"),
        ("|00><00| + |00><11|", "not Hermitian"),
    ],
)
def test_a_bad_mixture_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        state(text)


PIECES = [*"+-/()%I 0", "50%", "|00><00|", "|2+><1R|", "|w3><w3|", "bell", "HH", "noise", "1e308"]


@given(st.lists(st.sampled_from([*PIECES, "werner", "ghz", "[1,0]", "'"]), max_size=8).map("".join))
@settings(max_examples=300)
def test_any_text_gives_a_state_or_an_input_error(text):
    with suppress(InputError):
        assert_is_a_state(state_from_text(text))


@pytest.mark.parametrize(
    ("kind", "dims"), [(Statevector, (2, 2, 2)), (Statevector, (3, 2)), (DensityMatrix, (2, 3))]
)
def test_qiskits_printout_is_read_as_its_object(rng, kind, dims):
    tensor = complex_normal(rng, *dims)
    source = kind(Statevector(tensor.T.ravel() / np.linalg.norm(tensor), dims))
    assert_is_vector(state(source), tensor, dims)
    printed = state(repr(source))
    np.testing.assert_allclose(printed.matrix, state(source).matrix, atol=1e-7)
    assert printed.dims == dims and "Qiskit" in printed.notes[0]


def test_labels_of_pandas_and_dims_of_qutip_are_used():
    labels = ["HH", "VV", "HV", "VH"]
    assert_is_vector(state(pd.Series([1, 2j, 3, 0], labels)), [1, 3, 0, 2j])
    assert_is_vector(state(pd.Series([1, 2j, 3, 0], [0, 3, 1, 2])), [1, 3, 0, 2j])
    assert_is_vector(state(pd.Series([1, 2j, 3, 0])), [1, 2j, 3, 0])
    assert_is_vector(state(pd.DataFrame(projector(1, 2j, 3, 0), labels, labels)), [1, 3, 0, 2j])
    ket = np.arange(6.0)[:, None]
    qobj = SimpleNamespace(isbra=False, full=lambda: ket, dims=[[3, 2], [1]])
    assert_is_vector(state(qobj), ket, (3, 2))
    assert_is_vector(state("array([1,0,0,1j])"), [1, 0, 0, 1j])
