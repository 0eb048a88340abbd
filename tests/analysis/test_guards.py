"""Ordinary mistakes with separable states. Every count here is simulated."""

from dataclasses import replace
from itertools import combinations, product

import numpy as np
import pytest

from benchmarks.designs import SIXTEEN
from tests.examples import bell_witness, random_state
from witness_engine import (
    Counts,
    InputError,
    Tally,
    analyze,
    fit_and_test,
    load_witness,
    read_counts,
    save_witness,
    state,
)
from witness_engine.analysis.guards.objections import objection_to
from witness_engine.analysis.guards.raw_numbers import common_factor
from witness_engine.analysis.layout import checked_numbers, find_layout
from witness_engine.counts.tallies import counts_from_settings
from witness_engine.numerics.linalg import PAULI_BASES, complex_normal, kron, random_unitary
from witness_engine.statistics.allowances import Allowances
from witness_engine.witness.fields import matrix_to_dict
from witness_engine.witness.file import witness_from_dict, witness_to_dict

WITNESS = bell_witness()
KETS = dict(zip("HVDARL", np.hstack([PAULI_BASES[axis] for axis in "ZXY"]).T, strict=True))
TWELVE = [a + b for pair in ("HV", "DA", "RL") for a in pair for b in pair]
ALL = [a + b for a in KETS for b in KETS]
REFUTED = "No state could have given these counts"


def pure(*kets):
    vector = kron(np.array(ket, complex)[:, None] for ket in kets)[:, 0]
    return np.outer(vector, vector.conj()) / np.vdot(vector, vector).real


def chance(matrix, kets):
    return max(np.vdot(pure(*kets), matrix).real, 0)


def recorded(rng, matrix, labels, rate=20_000, seen_as=None, **fields):
    """One projector after another. `seen_as` says which kets were really set."""
    seen_as = seen_as or (lambda label: [KETS[letter] for letter in label])
    return Counts(
        tallies=tuple(
            Tally(
                label=label,
                kets=tuple(KETS[letter] for letter in label),
                count=rng.poisson(rate * chance(matrix, seen_as(label))),
                **fields,
            )
            for label in labels
        )
    )


def with_counts(counts, numbers):
    pairs = zip(counts.tallies, numbers, strict=True)
    return replace(counts, tallies=tuple(replace(tally, count=n) for tally, n in pairs))


def swapped(counts, first, second):
    numbers = [tally.count for tally in counts.tallies]
    numbers[first], numbers[second] = numbers[second], numbers[first]
    return with_counts(counts, numbers)


def objection(counts, **allowances):
    layout = find_layout(counts)
    numbers = checked_numbers(counts)
    return objection_to(counts, layout, numbers, Allowances(**allowances), pooled=layout.pooled)


def test_a_swap_that_fakes_a_violation_is_named_and_not_undone(rng):
    honest = recorded(rng, pure([1, 0.3], [1, -0.3]), ALL)
    counts = swapped(honest, ALL.index("DA"), ALL.index("DD"))
    found = analyze(WITNESS, counts)
    assert found.value < -0.05 and analyze(WITNESS, honest).value > 0
    assert (found.verdict, found.p_value) == ("inconclusive", None)
    assert found.reason.startswith(REFUTED) and "DD and DA were swapped" in found.reason


def test_the_other_handedness_on_one_arm_is_suggested(rng):
    def mirrored(label):
        return [KETS[label[0]], KETS[label[1]].conj()]

    counts = recorded(rng, WITNESS.target.matrix, ALL, seen_as=mirrored)
    for found in (analyze(WITNESS, counts), fit_and_test(counts).analysis):
        assert found.verdict == "inconclusive"
        assert found.reason.startswith(REFUTED) and "other handedness" in found.reason


def test_dial_angles_are_suggested(rng):
    def polariser(degrees):
        return np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])

    matrix = (pure([1, 0], [1, 0]) + pure([0, 1], [0, 1])) / 2
    tallies = [
        Tally(
            label=f"{a:g}°,{b:g}°",
            kets=(polariser(a), polariser(b)),
            count=rng.poisson(9_000 * chance(matrix, [polariser(2 * a), polariser(2 * b)])),
        )
        for a, b in product(np.arange(4) * 22.5, np.arange(4) * 22.5 + 11.25)
    ]
    found = objection(Counts(tallies=tuple(tallies)))
    assert "dials of half-wave plates" in found.reason and found.reading == "angles half-wave"


def test_brighter_rows_at_equal_stated_times_refute_the_drift_allowed(rng):
    honest = recorded(rng, pure([1, 0], [1, 0]), TWELVE, 50_000, seconds=10)
    gains = [1.8 if label in ("DD", "RL") else 1 for label in TWELVE]
    counts = with_counts(honest, (checked_numbers(honest) * gains).round())
    found = analyze(WITNESS, counts)
    assert found.value < -0.05 and found.verdict == "inconclusive"
    assert "the rate drifted" in found.reason and "only 83% of another's" in found.reason
    assert not analyze(WITNESS, counts, drift_percent=40).reason.startswith(REFUTED)


def test_stated_efficiencies_are_allowed_for(rng):
    honest = recorded(rng, pure([1, 0], [1, 0]), TWELVE, 200_000)
    efficiencies = [0.7 ** sum(letter in "VAL" for letter in label) for label in TWELVE]
    seen = with_counts(honest, rng.binomial(checked_numbers(honest).astype(int), efficiencies))
    tallies = zip(seen.tallies, efficiencies, strict=True)
    stated = replace(seen, tallies=tuple(replace(t, efficiency=e) for t, e in tallies))
    assert analyze(WITNESS, seen).verdict == "inconclusive"
    found = analyze(WITNESS, stated)
    assert abs(found.value) < 4 * found.std_error
    assert found.verdict != "entangled" and not found.reason.startswith(REFUTED)


def turned_ket(rng, ket, degrees):
    aside = complex_normal(rng, len(ket), 1)[:, 0]
    aside -= ket * np.vdot(ket, aside)
    angle = np.radians(degrees) / 2
    return np.cos(angle) * ket + np.sin(angle) * aside / np.linalg.norm(aside)


@pytest.mark.parametrize("dims", [(2, 2), (3, 2), (2, 2, 2)])
@pytest.mark.parametrize("seconds", [None, 3.0])
def test_honest_counts_at_the_worst_faults_allowed_are_not_refuted(rng, dims, seconds):
    for rate in (3, 300, 1e5, 1e9):
        matrix = random_state(rng, dims).matrix
        local = [[random_unitary(rng, size) for _ in range(3)] for size in dims]
        tallies = []
        for bases, outcome in product(product(*local), np.ndindex(dims)):
            kets = tuple(basis[:, level] for basis, level in zip(bases, outcome, strict=True))
            mean = chance(matrix, [turned_ket(rng, ket, 3) for ket in kets])
            count = rng.poisson(rate * mean * rng.choice([0.95, 1.05]))
            tallies.append(Tally(label=str(len(tallies)), kets=kets, count=count, seconds=seconds))
        for kept in (tallies, tallies[:-3]):
            counts = Counts(tallies=tuple(kept))
            assert objection(counts, basis_error_deg=3, drift_percent=5) is None


def test_a_device_is_not_refuted_by_the_readout_errors_that_it_states(rng):
    confusion = np.array([[1, 0], [0.3, 0.7]])
    rows = [rng.multinomial(10**6, p @ np.kron(confusion, confusion)) for p in product_rows()]
    counts = counts_from_settings(WITNESS, rows, platform="device")
    assert analyze(WITNESS, counts).reason.startswith(REFUTED)
    stated = replace(counts, readout_errors=((0, 0.3),) * 2)
    assert not analyze(WITNESS, stated).reason.startswith(REFUTED)


def product_rows():
    ket = [np.cos(0.4777), np.sin(0.4777) * np.exp(0.25j * np.pi)]  # between X, Y and Z
    frames = [kron(setting.bases) for setting in WITNESS.settings]
    return [np.diag(frame.conj().T @ pure(ket, ket) @ frame).real for frame in frames]


def test_past_the_programs_size_the_marginals_still_refute(rng):
    rows = {"Z" * 7: {"0" * 7: 1000}, "X" * 7: {"0" * 7: 1000}}
    found = objection(read_counts(rows).in_full())
    assert "the outcomes of party 0" in found.reason


def test_identical_curves_are_named(rng, tmp_path):
    peak = np.exp(-(np.arange(-20, 21) ** 2) / 8)
    matrix = pure([1, 0], [1, 0])

    def save(label, curve):
        rows = "".join(f"{100 * at},{count}\n" for at, count in enumerate(curve))
        (tmp_path / f"{label}.csv").write_text("time (ps),counts\n" + rows)

    curves = {
        label: rng.poisson(900 * peak * chance(matrix, [KETS[letter] for letter in label]))
        for label in TWELVE
    }
    for label, curve in curves.items():
        save(label, curve)
    assert "identical" not in analyze(WITNESS, tmp_path).reason  # three curves are all zeros
    save("DD", curves["HH"])
    found = analyze(WITNESS, tmp_path)
    assert (found.verdict, found.p_value) == ("inconclusive", None)
    assert "DD.csv and HH.csv are identical" in found.reason


def test_scaled_counts_get_a_value_and_no_p_value_until_vouched_for(rng, cli, tmp_path):
    few = recorded(rng, 0.8 * WITNESS.target.matrix + 0.05 * np.eye(4), TWELVE, 30)
    table, file = tmp_path / "counts.csv", tmp_path / "bell.json"
    rows = "".join(f"{tally.label},{100 * tally.count}\n" for tally in few.tallies)
    table.write_text("projector,counts\n" + rows)
    found = analyze(WITNESS, table)
    assert found.value == pytest.approx(analyze(WITNESS, few).value)
    assert (found.verdict, found.p_value) == ("inconclusive", None)
    assert "a multiple of 100" in found.reason
    assert fit_and_test(table).analysis.p_value is None
    assert analyze(WITNESS, read_counts(table, raw_counts=True)).verdict == "entangled"

    save_witness(WITNESS, file)
    assert "--raw-counts" in cli("analyze", file, table).out
    shots = 100 * rng.multinomial(100, WITNESS.shot_model.noisy(0.1))
    rows = "".join(f"{at},{bits:02b},{count}\n" for (at, bits), count in np.ndenumerate(shots))
    (device := tmp_path / "device.csv").write_text("setting,outcome,counts\n" + rows)
    assert "a multiple of 100" in cli("ibm", "import", file, device).out
    vouched = cli("ibm", "import", file, device, "--raw-counts", "--json").json
    assert vouched["points"][0]["verdict"] == "entangled"
    assert cli("analyze", file, table, "--raw-counts", "--json").json["verdict"] == "entangled"


def test_a_sign_from_the_file_withholds_the_p_value_and_keeps_not_detected(rng):
    sign = ("the heading says corrected",)
    entangled = replace(recorded(rng, WITNESS.target.matrix, TWELVE), not_raw=sign)
    assert sign[0] in analyze(WITNESS, entangled).reason
    assert analyze(WITNESS, replace(entangled, vouched=True)).verdict == "entangled"
    found = analyze(WITNESS, replace(recorded(rng, np.eye(4) / 4, TWELVE), not_raw=sign))
    assert (found.verdict, found.p_value) == ("not detected", None)
    assert sign[0] in found.notes[-1]


def test_raw_counts_are_not_taken_for_scaled_ones(rng):
    chances = WITNESS.shot_model.noisy(0.05)
    for shots in rng.choice([4, 10, 30, 100, 1000], 500):
        assert common_factor(counts_from_settings(WITNESS, rng.multinomial(shots, chances))) == 1


@pytest.mark.parametrize(
    ("factor", "shots", "noise"), [(7, 999, 0.2), (1000, 11, 0), (60, 50, 0.3)]
)
def test_a_common_factor_is_found(rng, factor, shots, noise):
    rows = factor * rng.multinomial(shots, WITNESS.shot_model.noisy(noise).round(12))
    assert common_factor(counts_from_settings(WITNESS, rows)) == factor


def test_no_swap_of_the_lasers_files_is_entangled(shared, monkeypatch):
    monkeypatch.setattr(
        "witness_engine.analysis.guards.objections.likely_causes", lambda *_: []
    )  # for speed
    witness = load_witness(shared / "data/witnesses/phi-minus.json")
    counts = read_counts(shared / "data/histograms/laser-control", center_ps=0, window_ps=600)
    verdicts = {
        analyze(witness, swapped(counts, *pair)).verdict for pair in combinations(range(16), 2)
    }
    assert "entangled" not in verdicts


@pytest.mark.parametrize("rounded", ["bases", "target"])
def test_weights_that_magnify_rounding_are_refused(rounded):
    def edited(weight):
        document = witness_to_dict(WITNESS)
        stretch = 1 + 4e-10 * (rounded == "bases")
        basis = matrix_to_dict(stretch * np.eye(2, dtype=complex))
        document["settings"].append({"bases": [basis] * 2, "weights": [weight] * 4})
        document["offset"] -= weight
        if rounded == "target":
            document["target"] = matrix_to_dict(WITNESS.target.matrix * (1 - 8e-7))
        return document

    assert witness_from_dict(edited(2.0)).noise_tolerance == pytest.approx(2 / 3, abs=1e-5)
    with pytest.raises(InputError, match=f"magnify the rounding of (its )?{rounded}"):
        witness_from_dict(edited(1e8))


@pytest.mark.parametrize("labels", [ALL, ALL[:-1], SIXTEEN], ids=len)
def test_kets_typed_to_three_digits_cost_next_to_nothing(rng, labels):
    frames = [random_unitary(rng, 2) for _ in range(2)]
    exact = recorded(rng, 0.9 * WITNESS.target.matrix + 0.025 * np.eye(4), labels)

    def typed(digits):
        tallies = [
            replace(
                t,
                kets=tuple((u @ ket).round(digits) for u, ket in zip(frames, t.kets, strict=True)),
            )
            for t in exact.tallies
        ]
        settings = [
            replace(s, bases=tuple(map(np.matmul, frames, s.bases))) for s in WITNESS.settings
        ]
        frame = kron(frames)
        target = state(frame @ WITNESS.target.matrix @ frame.conj().T)
        witness = replace(WITNESS, target=target, settings=tuple(settings), certificate=None)
        return analyze(witness, Counts(tallies=tuple(tallies)))

    rough, fine = typed(3), typed(15)
    assert rough.value == pytest.approx(fine.value, abs=0.005)
    assert rough.allowance == pytest.approx(fine.allowance, abs=0.015)
    assert rough.verdict == fine.verdict == "entangled"
