"""The fidelity's estimate and its bound, against matrices, a semidefinite program and real data."""

from dataclasses import replace

import numpy as np
import pytest

from witness_engine import (
    Apparatus,
    Counts,
    InputError,
    Setting,
    State,
    Witness,
    analyze,
    counts_from_settings,
    fidelity_witness,
    fit_and_test,
    read_counts,
    stabiliser_witness,
    state,
)
from witness_engine.analysis import paragraph
from witness_engine.analysis.fidelity.designs import JointDesign, ParityDesign, SpinDesign
from witness_engine.analysis.fidelity.grid import GridSettings, summing_settings
from witness_engine.analysis.fidelity.weights import fidelity_weights
from witness_engine.numerics.linalg import (
    PAULI_BASES,
    outcome_probabilities,
    random_kets,
    random_unitary,
)
from witness_engine.photonics.bench import Bench
from witness_engine.photonics.examples import FOLDER
from witness_engine.states.bloch import axis_basis
from witness_engine.states.dicke import embedding, ones_of_each_string

EXACT = {"apparatus": Apparatus()}


def measuring(target, settings):
    """An operator that is never negative, as a carrier of settings and a target."""
    target = state(target)
    rows = (Setting(tuple(bases), np.arange(target.dimension) ** 2.0) for bases in settings)
    return Witness(target=target, settings=tuple(rows), offset=0.0)


def drawn(witness, matrix, shots=10_007, seed=0, **fields):
    chances = np.array([outcome_probabilities(matrix, s.bases).clip(0) for s in witness.settings])
    rows = np.random.default_rng(seed).multinomial(shots, chances / chances.sum(1, keepdims=True))
    return counts_from_settings(witness, rows, **fields)


@pytest.mark.parametrize(
    ("target", "words", "best"),
    [("bell", ["XX", "ZZ"], 0.9), ("w:3", ["XXX", "YYY", "ZZZ"], 0.8875)],
)
def test_the_bound_is_near_the_best_that_the_settings_permit(target, words, best):
    witness = measuring(target, [[PAULI_BASES[axis] for axis in word] for word in words])
    found = analyze(witness, drawn(witness, witness.target.with_noise(0.1)), **EXACT)
    assert found.target_fidelity is None
    assert best - 0.03 < found.fidelity_at_least < best


def test_the_weights_hold_and_agree_with_a_semidefinite_program(rng):
    cvxpy = pytest.importorskip("cvxpy")
    ket, dims = random_kets(rng, 6), (2, 3)
    left, _, right = np.linalg.svd(ket.reshape(dims))
    bases = [np.array([own, *random_unitary(rng, len(own), 4)]) for own in (left, right.T)]
    found = fidelity_weights(JointDesign(ket, dims, bases), np.full(5, 1e12), np.zeros(5))
    frames = [np.kron(*pair) for pair in zip(*bases, strict=True)]
    summed = sum(u * w @ u.conj().T for u, w in zip(frames, found.bounding, strict=True))
    assert np.linalg.eigvalsh(np.outer(ket, ket.conj()) - summed)[0] >= found.offset
    matrix = cvxpy.Variable((6, 6), hermitian=True)
    seen = [
        cvxpy.real(cvxpy.diag(u.conj().T @ matrix @ u)) == p
        for u, p in zip(frames, found.forecast, strict=True)
    ]
    least = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.real(ket.conj() @ matrix @ ket)), [matrix >> 0, *seen]
    ).solve()
    assert least - 0.01 < found.offset + np.vdot(found.forecast, found.bounding) < least + 1e-3


@pytest.mark.parametrize("qubits", [4, 5])
@pytest.mark.parametrize("kind", [SpinDesign, ParityDesign])
@pytest.mark.parametrize("phases", [2, 7])
def test_the_small_blocks_agree_with_the_whole_matrix(kind, qubits, phases, rng):
    amplitudes = np.array([0.6, *[0] * (qubits - 1), 0.8j])
    bases = [np.eye(2)[::-1], *(axis_basis(np.pi / 2, 0.3 + np.pi * m / 7) for m in range(phases))]
    design, ones = kind(amplitudes, np.array(bases, complex)), ones_of_each_string(qubits)
    found = fidelity_weights(design, rng.uniform(1e4, 1e5, len(bases)), np.zeros(len(bases)))
    ket = embedding(qubits) @ amplitudes
    aim = np.outer(ket, ket.conj())

    def rest(weights):
        parts = (Setting((b,) * qubits, w[ones]) for b, w in zip(bases, weights, strict=True))
        return np.linalg.eigvalsh(aim - sum(part.operator for part in parts))

    assert rest(found.bounding)[0] == pytest.approx(found.offset, abs=1e-9)
    assert found.exact is None if phases == 2 else np.abs(rest(found.exact)).max() < 1e-8
    chances = [np.bincount(ones, outcome_probabilities(aim, [b] * qubits)) for b in bases]
    assert design.probabilities(design.target) == pytest.approx(np.array(chances))


def test_the_estimate_is_that_of_the_source_for_any_pure_target(rng):
    source = State.from_vector(random_kets(rng, 4)).with_noise(0.2)
    table = Bench(accidentals_per_second=0).tomography(State(source, (2, 2)))
    aim = State.from_vector(np.linalg.eigh(source)[1][:, -1] + 0.3 * random_kets(rng, 4))
    truth = np.vdot(aim.matrix, source).real
    for found in (
        analyze(fidelity_witness("bell"), table, target=aim),
        fit_and_test(table, target=aim).analysis,
    ):
        assert found.target_fidelity == pytest.approx(truth, abs=4 * found.target_fidelity_error)
        assert truth - 0.12 < found.fidelity_at_least < truth
        assert found.target_fidelity_error < 0.005 and "is estimated as F = 0." in paragraph(found)


def test_single_projectors_give_a_fidelity():
    counts = read_counts(Bench(accidentals_per_second=0).tomography(state("80% bell + 20% noise")))
    sixteen = tuple(tally for tally in counts.tallies if set(tally.label) <= set("HVDR"))
    found = analyze(fidelity_witness("bell"), replace(counts, tallies=sixteen), **EXACT)
    assert found.target_fidelity == pytest.approx(0.85, abs=4 * found.target_fidelity_error)
    assert 0.78 < found.fidelity_at_least < 0.85


def test_a_misaligned_bench_does_not_lift_the_bound():
    """The source is Φ+ turned by 20° on one side, and that side's bases are turned back by 4°."""
    witness = fidelity_witness("bell")

    def turned(degrees):
        turn = np.diag(np.exp(0.5j * np.radians([-degrees, degrees])))
        return State.from_vector(np.kron(turn, np.eye(2)) @ witness.target.vector).matrix

    counts, truth = drawn(witness, turned(16), 10**6 + 3), np.cos(np.radians(10)) ** 2
    assert analyze(witness, counts, **EXACT).fidelity_at_least > truth
    assert analyze(witness, counts, basis_error_deg=4, drift_percent=0).fidelity_at_least < truth


def test_readout_is_undone_beside_the_raw_estimate():
    witness = fidelity_witness("ghz:3")
    rows = np.random.default_rng(0).multinomial(
        10**5 + 3, witness.shot_model.under("local").noisy(0.06).clip(0)
    )
    found = analyze(
        witness,
        counts_from_settings(witness, rows, platform="device", readout_errors=((0.03, 0.03),) * 3),
    )
    assert found.mitigated_fidelity == pytest.approx(1, abs=4 * found.mitigated_fidelity_error)
    assert found.target_fidelity < 0.9 and "fidelity, readout undone" in dict(found.rows())
    assert (found.textbook_formula, found.textbook_value) == (
        "½ − F",
        pytest.approx(0.5 - found.target_fidelity),
    )


def test_the_angle_is_the_last_at_which_the_verdict_holds():
    witness = fidelity_witness("ghz:4")
    counts = drawn(witness, witness.target.with_noise(0.45), 1_009)
    found = analyze(witness, counts)
    angle = found.holds_to_basis_error_deg
    assert found.sigmas == -found.value / found.std_error and found.verdict == "inconclusive"
    assert f"if the bases are within {angle:g}°, and you allowed for 2°" in found.reason
    assert analyze(witness, counts, basis_error_deg=angle).verdict == "entangled"
    assert analyze(witness, counts, basis_error_deg=1.3 * angle + 0.1).verdict == "inconclusive"


def test_a_guard_withdraws_the_bound_and_a_wrong_target_gets_a_message():
    witness = stabiliser_witness("bell")
    counts: Counts = drawn(witness, witness.target.with_noise(0.1))
    found = analyze(witness, replace(counts, not_raw=("a remark says so",)))
    assert (found.fidelity_at_least, found.holds_to_basis_error_deg) == (None, None)
    for target, message in [
        ("90% bell + 10% noise", "target is mixed"),
        ("w:3", r"dims \[2, 2, 2\]"),
    ]:
        with pytest.raises(InputError, match=message):
            analyze(witness, counts, target=target)


def test_a_target_that_counts_chose_is_refused():
    counts = read_counts(FOLDER / "tomography.csv")
    marks = fit_and_test(counts).witness.target.marks
    aim = replace(state("bell:psi+"), marks=marks)
    with pytest.raises(InputError, match="estimated from counts"):
        analyze(FOLDER / "witness.json", counts, target=aim)
    with pytest.raises(InputError, match="estimated from counts"):
        fit_and_test(counts, target=aim)


def test_a_bound_above_one_is_not_shown_as_one():
    """The ZZ setting sees a pair that is less entangled than the other settings do."""
    aim = state("0.8|00> + 0.6|11>")
    witness = measuring(aim, [[PAULI_BASES[axis]] * 2 for axis in "ZXY"])
    rows = [[65_501, 0, 0, 34_502], [49_503, 499, 502, 49_497], [501, 49_498, 49_505, 497]]
    found = analyze(witness, counts_from_settings(witness, rows), **EXACT)
    assert found.p_value is not None and found.target_fidelity > 1.005
    assert found.fidelity_at_least is None and "would exceed 1" in found.notes[-1]


def test_a_grid_of_settings_sums_as_each_setting_does(rng):
    left, right = random_unitary(rng, 2, 2)[[0, 1, 1, 0, 1]], random_unitary(rng, 3, 3)
    right, weights = right[[2, 0, 1, 1, 0]], rng.normal(size=(5, 2, 3))
    grid, frames = summing_settings([left, right]), list(map(np.kron, left, right))
    summed = sum(u * w.ravel() @ u.conj().T for u, w in zip(frames, weights, strict=True))
    assert isinstance(grid, GridSettings) and grid.operator(weights) == pytest.approx(summed)
    diagonals = [np.diag(u.conj().T @ summed @ u).real for u in frames]
    assert grid.probabilities(summed).reshape(5, 6) == pytest.approx(np.array(diagonals))


def test_a_target_file_stays_with_its_saved_run(cli, tmp_path):
    (path := tmp_path / "aim.csv").write_text("0,1,1,0")
    data = FOLDER / "witness.json", FOLDER / "tomography.csv"
    saved = cli("analyze", *data, "--target", path, "--save", "aimed", "--json").json
    path.unlink()
    assert cli("analyze", "--run", saved.pop("run"), "--json").json == saved
    assert saved["target_fidelity"] == pytest.approx(saved["state"]["fidelity"], abs=0.01)
    assert saved["fidelity_to"] == "aim"


@pytest.mark.parametrize(
    ("witness", "data", "fidelity"),
    [
        ("12-scan", "marrakesh-ghz-12", 0.551),
        ("20", "h2-ghz-20", 0.860),
        ("32", "h2-ghz-32", 0.816),
    ],
)
def test_real_ghz_states(shared, witness, data, fidelity):
    files = f"data/format-2/ghz-{witness}.json", f"data/large/{data}.csv"
    found = analyze(*(shared / name for name in files), **EXACT)
    assert found.target_fidelity == pytest.approx(fidelity, abs=5e-4)
    assert 0 < fidelity - found.fidelity_at_least < 5 * found.target_fidelity_error
