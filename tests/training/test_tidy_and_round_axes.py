from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests.examples import bell_witness, random_state
from witness_engine import (
    InputError,
    NoWitnessError,
    analyze,
    counts_from_settings,
    load_witness,
    round_angles,
    save_witness,
    state,
    train,
)
from witness_engine.numerics.linalg import dagger, kron, random_unitary
from witness_engine.photonics import Analyser, plate_sheet
from witness_engine.states.bloch import axis_angles, axis_basis
from witness_engine.training.baselines import stabiliser_witness
from witness_engine.training.tidy_axes import free_turns, tidy_axes
from witness_engine.witness import describe_basis
from witness_engine.witness.turning import turned


@cache
def w_witness():
    return train("w:3", 3, cache=False)


def angles(witness):
    return np.degrees([[axis_angles(basis) for basis in s.bases] for s in witness.settings])


def names(witness):
    return sorted([describe_basis(basis)[0] for basis in s.bases] for s in witness.settings)


def multiples(values, step):
    return np.allclose(np.asarray(values) / step, np.rint(np.asarray(values) / step), atol=1e-4)


@pytest.mark.parametrize(
    ("target", "count"), [("bell", 3), ("0.6|01> + 0.8i|10>", 1), ("ghz:4", 3), ("w:3", 1)]
)
def test_the_known_symmetries_are_found(target, count):
    assert len(free_turns(state(target))) == count


def test_a_random_state_has_no_symmetry_to_spend():
    assert len(free_turns(random_state(np.random.default_rng(0), (2, 2, 2)))) == 0


def test_a_turned_witness_is_the_turned_operator_and_is_still_proved():
    turns = list(random_unitary(np.random.default_rng(1), 2, 3))
    moved, frame = turned(w_witness(), turns), kron(turns)
    assert np.allclose(moved.operator, frame @ w_witness().operator @ dagger(frame))
    assert moved.status == "proved"


@pytest.mark.parametrize("seed", range(3))
def test_textbook_axes_are_found_again_after_any_turn_that_the_target_allows(seed):
    rng = np.random.default_rng(seed)
    turn, phases = random_unitary(rng, 2), rng.uniform(0, 6, 2)
    about_z = [np.diag([1, np.exp(1j * phase)]) for phase in (*phases, -phases.sum())]
    for witness, turns in (
        (bell_witness(), [turn, turn.conj()]),
        (stabiliser_witness(state("ghz:3")), about_z),
    ):
        tidied = tidy_axes(turned(witness, turns))
        assert set(np.ravel(names(tidied))) <= set("XYZ")
        assert tidied.status == "proved"
        assert tidied.verdict_tolerance == pytest.approx(witness.verdict_tolerance, abs=1e-6)


def test_training_a_w_state_starts_in_the_xz_plane_with_one_axis_for_all():
    found = angles(w_witness())
    assert np.allclose(found[0, :, 1], 0, atol=1e-3)
    assert np.allclose(found, found[:, :1], atol=1e-3)
    assert (found[..., 0] < 91).all()


def test_round_angles_are_proved_cost_little_and_give_a_verdict():
    witness = w_witness()
    rounded = round_angles(witness, 5)
    assert multiples(angles(rounded), 5)
    assert np.abs(angles(rounded) - angles(witness)).max() <= 2.5
    assert rounded.status == "proved"
    assert rounded.verdict_tolerance >= witness.verdict_tolerance - 0.02
    assert round_angles(rounded, 5) is rounded
    rng = np.random.default_rng(0)
    rows = [rng.multinomial(3000, row) for row in rounded.shot_model.noisy(0.1)]
    assert analyze(rounded, counts_from_settings(rounded, rows)).verdict == "entangled"


def test_round_plates_are_round_in_either_order():
    rounded = round_angles(w_witness(), 5, plates=True)
    for first in ("qwp", "hwp"):
        rows = plate_sheet(rounded, Analyser(first=first))
        assert multiples([row.qwp_deg for row in rows], 5)
        assert multiples([row.hwp_deg for row in rows], 2.5)


def test_a_large_witness_is_rounded_for_its_own_apparatus():
    bases = [[axis_basis(*np.radians(axis))] * 8 for axis in ((1.3, 20), (88.4, 1.1))]
    witness = train("ghz:8", bases=bases, noise="local", apparatus="device", cache=False)
    rounded = round_angles(witness, 5)
    assert multiples(angles(rounded), 5)
    assert (rounded.status, rounded.goal) == ("proved", witness.goal)


def test_counts_that_chose_a_witness_cannot_test_its_round_form():
    fitted = replace(w_witness(), details={"fitted_marks": ["0123"], "fitted_on": "45"})
    assert round_angles(fitted, 5).details.items() >= fitted.details.items()


def test_a_step_too_coarse_to_detect_anything_says_so():
    lopsided = replace(w_witness(), settings=w_witness().settings[:1] * 2)
    with pytest.raises(NoWitnessError, match="steps of 45°"):
        round_angles(lopsided, 45)


@pytest.mark.parametrize("step", [0, -5, 7, 180, float("nan"), "five"])
def test_a_step_that_would_move_the_pauli_axes_is_refused(step):
    with pytest.raises(InputError, match="must divide 90°"):
        round_angles(bell_witness(), step)


def test_the_command_gives_the_cost(cli, tmp_path):
    given, out = tmp_path / "w.json", tmp_path / "round.json"
    save_witness(w_witness(), given)
    done = cli("round", given, "--step-deg", 15, "--out", out)
    assert done.status == 0
    rounded = load_witness(out)
    assert multiples(angles(rounded), 15)
    change = f"from {w_witness().verdict_tolerance:.4f} to {rounded.verdict_tolerance:.4f}"
    assert change in done.out
