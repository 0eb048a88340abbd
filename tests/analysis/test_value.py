"""The value against Tr(ρW), for every way in which tallies can be laid out."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from benchmarks.designs import (
    SIXTEEN,
    expected_shares,
    filled,
    pauli_design,
    projector_design,
)
from tests.examples import bell_witness, random_state
from witness_engine import InputError, Setting, Witness
from witness_engine.analysis import Counts, Tally, analyze, counts_from_settings, estimate_values
from witness_engine.numerics.linalg import outcome_probabilities, random_kets, random_unitary

THIRTY_SIX = ["".join(pair) for pair in product("HVDARL", repeat=2)]


def random_bases(rng, dims):
    return tuple(random_unitary(rng, size) for size in dims)


def random_operator(rng, dims, count=3):
    """Not a witness, but it has a value like one."""
    rows = [Setting(random_bases(rng, dims), rng.normal(size=np.prod(dims))) for _ in range(count)]
    return Witness(target=random_state(rng, dims, 2), settings=tuple(rows), offset=0.3)


def exact(design, matrix):
    return filled(design, 1e9 * expected_shares(design, matrix))


def on_own_settings(witness, matrix, shots=1e6):
    rows = [outcome_probabilities(matrix, setting.bases) for setting in witness.settings]
    return counts_from_settings(witness, np.array(rows) * np.reshape(shots, (-1, 1)))


def value_of(witness, counts):
    return estimate_values(witness, counts, [tally.count for tally in counts.tallies])[0][0]


def changed(counts, **fields):
    return replace(counts, tallies=tuple(replace(tally, **fields) for tally in counts.tallies))


def without(counts, *labels):
    return replace(counts, tallies=tuple(t for t in counts.tallies if t.label not in labels))


@settings(max_examples=30)
@given(
    st.integers(0, 2**32),
    st.sampled_from([(2, 2), (3, 2), (2, 2, 2), (2, 3, 2)]),
    st.sets(st.sampled_from(["setting", "outcome", "group"])) | st.just({"kets"}),
)
def test_own_settings_match_in_any_order_and_phase_at_any_rate(seed, dims, unknown):
    rng = np.random.default_rng(seed)
    witness = random_operator(rng, dims)
    counts = on_own_settings(witness, witness.target.matrix, [1e3, 5e4, 7e6])
    tallies = [
        replace(t, kets=tuple(2 * np.exp(6j * rng.random()) * ket for ket in t.kets))
        for t in rng.permutation(counts.tallies)
    ]
    counts = changed(Counts(tallies=tuple(tallies)), **dict.fromkeys(unknown))
    assert value_of(witness, counts) == pytest.approx(witness.expectation(witness.target.matrix))


@pytest.mark.parametrize(
    "design",
    [
        projector_design(SIXTEEN),
        projector_design(SIXTEEN, (1, 7, 3)),
        projector_design(THIRTY_SIX),
        projector_design(THIRTY_SIX, (1, 7, 3)),
        projector_design(THIRTY_SIX[1:]),
        projector_design(["".join(word) for word in product("HVDR", repeat=3)]),
        pauli_design(map("".join, product("XYZ", repeat=4))),
    ],
)
def test_any_witness_expands_in_tomography(rng, design):
    witness = random_operator(rng, (2,) * len(design.tallies[0].kets))
    found = value_of(witness, exact(design, witness.target.matrix))
    assert found == pytest.approx(witness.expectation(witness.target.matrix))


def test_a_qudit_witness_expands_in_random_settings(rng):
    witness, other = random_operator(rng, (3, 2)), random_operator(rng, (3, 2), 14)
    counts = on_own_settings(other, witness.target.matrix, rng.uniform(1e3, 1e4, 14))
    assert value_of(witness, counts) == pytest.approx(witness.expectation(witness.target.matrix))


def test_projectors_with_no_complete_basis_are_normalised_by_their_span(rng):
    witness = random_operator(rng, (2, 2))
    tallies = [Tally(label=str(k), count=0, kets=tuple(random_kets(rng, 2, 2))) for k in range(20)]
    counts = exact(Counts(tallies=tuple(tallies)), witness.target.matrix)
    assert value_of(witness, counts) == pytest.approx(witness.expectation(witness.target.matrix))


def test_kets_rounded_to_four_digits_still_match(rng):
    witness = random_operator(rng, (2, 2))
    counts = on_own_settings(witness, witness.target.matrix)
    rounded = [replace(t, kets=tuple(ket.round(4) for ket in t.kets)) for t in counts.tallies]
    found = value_of(witness, Counts(tallies=tuple(rounded)))
    assert found == pytest.approx(witness.expectation(witness.target.matrix))


def test_nearly_equal_settings_are_kept_apart(rng):
    bases = random_bases(rng, (2, 2))
    nudge = np.array([[np.cos(1e-5), -np.sin(1e-5)], [np.sin(1e-5), np.cos(1e-5)]])
    weights = 1e5 * rng.normal(size=4)
    pair = (Setting(bases, weights), Setting((bases[0] @ nudge, bases[1]), -weights))
    witness = replace(random_operator(rng, (2, 2)), settings=pair)
    found = value_of(witness, on_own_settings(witness, witness.target.matrix))
    assert found == pytest.approx(witness.expectation(witness.target.matrix))


def test_a_repeated_setting_counts_as_one_longer_run(rng):
    design, witness = pauli_design(["XX", "YY", "ZZ"]), bell_witness()
    first, second = rng.integers(1, 50, 12), rng.integers(1, 500, 12)
    again = [replace(t, group=t.group + " again") for t in filled(design, second).tallies]
    both = Counts(tallies=(*filled(design, first).tallies, *again))
    assert value_of(witness, both) == pytest.approx(
        value_of(witness, filled(design, first + second))
    )


@pytest.mark.parametrize(
    "design",
    [
        pauli_design(["XX", "YY", "ZZ"]),
        projector_design(SIXTEEN, (1, 7, 3)),
        projector_design(THIRTY_SIX, (1, 7, 3)),
    ],
)
def test_the_standard_error_is_the_scatter_of_the_value(rng, design):
    means = 20_000 * expected_shares(design, random_state(rng, (2, 2), 2).matrix)
    rows = rng.poisson(means, (1_500, len(means)))
    values, errors = estimate_values(bell_witness(), filled(design, means), rows)
    assert errors.mean() == pytest.approx(values.std(), rel=0.06)


@pytest.mark.parametrize("label", ["HV", "DD", "RR"])
def test_a_projector_missing_from_tomography_is_named(label):
    counts = without(filled(projector_design(SIXTEEN), range(1, 17)), label)
    with pytest.raises(InputError, match=f"missing.*{label}"):
        analyze(bell_witness(), counts)


def test_missing_settings_and_outcomes_are_named():
    witness = bell_witness()
    counts = counts_from_settings(witness, np.full((3, 4), 9))
    with pytest.raises(InputError, match=r"missing: RL \(s1_01\)\."):
        analyze(witness, without(counts, "s1_01"))
    with pytest.raises(InputError, match=r"missing: RR \(s1_00\), RL .*, LR .*, LL \(s1_11\)\."):
        analyze(witness, filled(pauli_design(["XX", "ZZ", "XZ"]), range(12)))


def test_groups_with_their_own_shots_are_never_pooled(rng):
    """The other 35 outcomes span the witness, but only at one common rate."""
    counts = filled(pauli_design(map("".join, product("XYZ", repeat=2))), range(36))
    with pytest.raises(InputError, match="missing: DA"):
        analyze(bell_witness(), without(counts, "XX 01"))


@pytest.mark.parametrize("seconds", [None, 2.0])
def test_a_repeat_that_lacks_an_outcome_is_refused_and_never_just_left_out(seconds):
    """The other repeats would be those in which a rare outcome happened to occur."""
    counts = changed(filled(pauli_design(["XX", "YY", "ZZ"]), range(1, 13)), seconds=seconds)
    again = [replace(t, label=f"{t.label} again", group="again") for t in counts.tallies[4:7]]
    with pytest.raises(InputError, match=r"'YY 00 again' repeats that of 'YY 00'.*count of 0"):
        analyze(bell_witness(), Counts(tallies=(*counts.tallies, *again)))
    unrelated = changed(pauli_design(["XZ"]), count=5, seconds=seconds).tallies[:3]
    found = analyze(bell_witness(), Counts(tallies=(*counts.tallies, *unrelated)))
    assert found.value == pytest.approx(value_of(bell_witness(), counts))


@pytest.mark.parametrize("design", [projector_design(SIXTEEN), pauli_design(["XX", "YY", "ZZ"])])
def test_a_doubled_projector_is_named(design):
    first = design.tallies[1]
    copy = replace(first, label="copy", count=1, kets=tuple(1j * ket for ket in first.kets))
    with pytest.raises(InputError, match=f"doubled: '{first.label}' and 'copy'"):
        analyze(bell_witness(), Counts(tallies=(*design.tallies, copy)))


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"count": -1}, "'s0_00' is negative"),
        ({"count": np.nan}, "'s0_00' is nan"),
        ({"count": 1e300}, "from 0 to"),
        ({"seconds": 3.0}, "'s0_01' has no positive integration time"),
        ({"seconds": 0.0}, "'s0_00' has no positive integration time"),
        ({"kets": (np.ones(2),) * 3}, "3 parties"),
        ({"kets": (np.ones(2), np.zeros(2))}, "zero or not finite"),
        ({"kets": None, "setting": None}, "not known"),
        ({"kets": None, "setting": 3}, "settings 0 to 2"),
        ({"kets": None, "outcome": (0, 2)}, "not an outcome"),
        ({"kets": None, "outcome": (0, -1)}, "not an outcome"),
    ],
)
def test_a_bad_tally_is_named(fields, message):
    first, *rest = counts_from_settings(bell_witness(), np.full((3, 4), 9)).tallies
    with pytest.raises(InputError, match=message):
        analyze(bell_witness(), Counts(tallies=(replace(first, **fields), *rest)))


def test_rows_of_the_wrong_shape_are_refused():
    with pytest.raises(InputError, match="3 rows of 4"):
        counts_from_settings(bell_witness(), np.ones((2, 4)))
    with pytest.raises(InputError, match="each of the 16 tallies"):
        estimate_values(bell_witness(), projector_design(SIXTEEN), np.ones((2, 4)))
