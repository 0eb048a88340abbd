"""The reconstruction, against known states, formulas written out anew, and another lab's tool."""

import json
from dataclasses import replace
from functools import reduce
from itertools import product

import numpy as np
import pytest
from scipy.linalg import sqrtm

from tests.examples import bell_witness, random_state
from witness_engine import (
    Counts,
    InputError,
    Tally,
    analyze,
    counts_from_settings,
    read_counts,
    reconstruct,
    state,
    train,
)
from witness_engine.analysis.reconstruction import measures
from witness_engine.analysis.reconstruction.projector_maps import Grid, Listed
from witness_engine.counts.tallies import SeenOutcomes, setting_tallies
from witness_engine.numerics.linalg import (
    PAULI_BASES,
    outcome_probabilities,
    random_kets,
    random_unitary,
)
from witness_engine.states import state_from_bytes
from witness_engine.training import Request

LOPSIDED = "0.8|00> + 0.2|01> + (0.3+0.45i)|11>"


def in_settings(matrix, settings, shots, rng=None, **fields):
    """Simulated counts, or without `rng` the expected ones."""
    tallies = []
    for number, bases in enumerate(settings):
        chances = np.maximum(outcome_probabilities(matrix, bases), 0)
        row = rng.multinomial(shots, chances / chances.sum()) if rng else shots * chances
        tallies += setting_tallies(bases, row, group=f"{number}", prefix=f"{number}_", setting=None)
    return Counts(tallies=tuple(tallies), **fields)


def paulis(*words, qubits=2):
    return [[PAULI_BASES[axis] for axis in word] for word in words or product("XYZ", repeat=qubits)]


def polarisers(first, second):
    def basis(degrees):
        cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
        return np.array([[cos, -sin], [sin, cos]], complex)

    return [(basis(a), basis(b)) for a in first for b in second]


@pytest.mark.parametrize("dims", [(2, 2), (3, 2), (2, 2, 2)])
@pytest.mark.parametrize("grid", [True, False])
def test_expected_counts_give_back_the_state(dims, grid, rng):
    true = random_state(rng, dims, rank=2)
    if grid:
        settings = product(*(random_unitary(rng, size, size + 2) for size in dims))
    else:
        settings = zip(*(random_unitary(rng, size, 40) for size in dims), strict=True)
    found = reconstruct(in_settings(true.matrix, settings, 1e6), target=true)
    assert found.state.matrix == pytest.approx(true.matrix, abs=1e-3)
    assert found.fidelities["random"].value == pytest.approx(1, abs=2e-3)
    assert found.purity.value == pytest.approx(true.purity, abs=1e-3)
    assert (found.concurrence is None) == (dims != (2, 2))
    assert found.purity.error is None
    assert "not whole" in found.notes[0]


def test_single_projectors_share_one_rate_over_their_own_times(rng):
    true = random_state(rng, (2, 2), rank=3)
    local = [PAULI_BASES[axis][:, level] for axis, level in zip("ZZXY", (0, 1, 0, 0), strict=True)]
    tallies = []
    for kets in product(local, repeat=2):
        seconds, ket = rng.uniform(1, 9), np.kron(*kets)
        count = round(1e7 * seconds * np.vdot(ket, true.matrix @ ket).real)
        tallies.append(Tally(label=f"{len(tallies)}", count=count, kets=kets, seconds=seconds))
    found = reconstruct(Counts(tallies=tuple(tallies)), target=true)
    assert found.state.matrix == pytest.approx(true.matrix, abs=1e-4)
    assert found.prediction.predicted == pytest.approx(found.prediction.counts, abs=2)


def test_a_grid_is_the_same_map_as_the_list_of_its_projectors(rng):
    local = [random_kets(rng, 3, 2), random_kets(rng, 10, 3)]
    pairs = [*product(*local), (local[0][1], local[1][2])]
    kets = [
        np.array(column) for column in zip(*rng.permutation(np.array(pairs, object)), strict=True)
    ]
    grid, listed = Grid.of(kets), Listed(kets)
    matrix, weights = random_state(rng, (2, 3), rank=6).matrix, rng.normal(size=(2, len(pairs)))
    assert grid.chances(matrix[None]) == pytest.approx(listed.chances(matrix[None]))
    assert grid.summed(weights) == pytest.approx(listed.summed(weights))
    assert grid.spanned(matrix) == pytest.approx(listed.spanned(matrix))
    assert not grid.is_complete
    assert Grid.of([rows[:-3] for rows in kets]) is None


def test_the_measures_follow_their_definitions(rng):
    flip = reduce(np.kron, [np.array([[0, -1j], [1j, 0]])] * 2)
    other = random_state(rng, (2, 2), rank=4)
    root = sqrtm(other.matrix)
    for rank in (2, 3, 4):
        matrix = random_state(rng, (2, 2), rank).matrix
        roots = np.sort(np.abs(np.linalg.eigvals(matrix @ flip @ matrix.conj() @ flip))) ** 0.5
        assert measures.concurrence(matrix) == pytest.approx(
            max(roots @ [-1, -1, -1, 1], 0), abs=1e-6
        )
        overlap = np.sqrt(np.abs(np.linalg.eigvals(root @ matrix @ root))).sum() ** 2
        assert measures.fidelity(matrix, other) == pytest.approx(overlap, abs=1e-6)
    assert measures.concurrence(state("bell").with_noise(0.2)) == pytest.approx(0.7)


def test_the_error_bars_are_the_spread_of_repeated_experiments(rng):
    def figures(**options):
        counts = in_settings(state(LOPSIDED).with_noise(0.05), paulis(), 2000, rng)
        found = reconstruct(counts, target=LOPSIDED, **options)
        return found, [found.purity, found.concurrence, *found.fidelities.values()]

    repeats = [figures(error_bars=False) for _ in range(60)]
    spread = np.std([[figure.value for figure in row] for _, row in repeats], axis=0)
    found, row = figures()
    assert [figure.error for figure in row] == pytest.approx(spread, rel=0.3)
    entries = np.std([each.state.matrix.imag for each, _ in repeats], axis=0)
    assert found.matrix_errors.imag == pytest.approx(entries, rel=0.35, abs=1e-9)


def test_a_few_perfect_counts_still_have_an_error_bar(rng):
    found = reconstruct(in_settings(state("bell").matrix, paulis(), 20, rng))
    assert found.fidelities["Φ+"].error > 0.01


def test_counts_that_leave_the_state_open_give_only_what_they_fix(rng):
    singlet = state("bell:psi-").with_noise(0.2)
    found = reconstruct(in_settings(singlet, paulis("XX", "YY", "ZZ"), 5000, rng), target=LOPSIDED)
    assert (found.state, found.purity, found.concurrence, found.chsh) == (None,) * 4
    assert list(found.fidelities) == ["Ψ−"]
    assert found.fidelities["Ψ−"].value == pytest.approx(0.85, abs=0.015)
    assert "do not determine" in found.notes[0]
    assert (found.looks_entangled, found.resembles) == (True, "Ψ−")
    with pytest.raises(InputError, match="no density matrix"):
        found.state_json()
    assert not reconstruct(in_settings(singlet, paulis("XX", "ZZ"), 5000, rng)).rows()


def test_a_setting_with_no_counts_is_not_measured(rng):
    counts = in_settings(state("bell").with_noise(0.1), paulis(), 500, rng)
    dark = [replace(tally, count=0) if tally.group == "1" else tally for tally in counts.tallies]
    assert reconstruct(Counts(tallies=tuple(dark))).state is None


def test_separable_states_do_not_look_entangled(rng):
    matrices = [state("bell").with_noise(2 / 3), state("|0+> + i|1+>").matrix]
    for matrix, shots, words in product(matrices, (30, 3000), [(), ("XX", "ZZ"), ("ZZ",)]):
        assert not reconstruct(in_settings(matrix, paulis(*words), shots, rng)).looks_entangled


@pytest.mark.parametrize(
    ("true", "name"),
    [
        ("|00> - i|11>", "0.71|00⟩ − 0.71i|11⟩"),
        ("0.6|001> + (0.48+0.64i)|110>", "0.60|001⟩ + (0.48+0.64i)|110⟩"),
        ("|001> + |010> + 1.1|100>", "w:3"),
    ],
)
def test_what_a_state_resembles_can_be_typed_as_a_target(true, name):
    true = state(true)
    found = reconstruct(in_settings(true.with_noise(0.1), paulis(qubits=true.parties), 1e4))
    assert (found.resembles, found.prediction.name, found.looks_entangled) == (name, name, True)
    assert measures.fidelity(true.matrix, state(name)) > 0.99


@pytest.mark.parametrize("bell", ["phi+", "phi-", "psi+", "psi-"])
def test_the_chsh_value_of_each_bell_state_with_its_error(bell, rng):
    matrix, settings = state(f"bell:{bell}").with_noise(0.1), polarisers((0, 135), (112.5, 67.5))
    found = reconstruct(in_settings(matrix, settings, 10_000, rng)).chsh
    assert found.error == pytest.approx(np.sqrt(4 * (1 - 0.9**2 / 2) / 10_000), rel=0.03)
    assert found.value == pytest.approx(0.9 * 8**0.5, abs=4 * found.error)


def test_chsh_settings_are_found_in_a_scan_but_not_in_tomography():
    def value(matrix, settings):
        found = reconstruct(in_settings(matrix, settings, 999.5)).chsh
        return found and found.value

    bell, angles = state("bell").matrix, np.arange(0, 180, 7.5)
    assert value(bell, polarisers(angles[::2], angles)) == pytest.approx(8**0.5)
    assert value(bell, paulis()) is value(bell, paulis("XX", "XZ", "ZX", "ZZ")) is None
    turned = state("0.9239|00> + 0.3827|01> + 0.3827|10> - 0.9239|11>").matrix
    assert value(turned, paulis("XX", "XZ", "ZX", "ZZ")) == pytest.approx(8**0.5, abs=1e-3)


def test_counts_numbered_by_a_witness_are_compared_with_its_target():
    witness = bell_witness()
    rows = [[45, 5, 5, 45], [10, 90, 90, 10], [45, 5, 5, 45]]
    found = reconstruct(counts_from_settings(witness, rows), witness)
    assert found.prediction.predicted == pytest.approx([50, 0, 0, 50, 0, 100, 100, 0, 50, 0, 0, 50])
    assert found.fidelities["bell"].value == pytest.approx(0.85, abs=1e-3)
    with pytest.raises(InputError, match="dims"):
        reconstruct(counts_from_settings(witness, rows), witness, target="w:3")


def test_many_qubits_are_never_listed_in_full():
    seen = SeenOutcomes(setting="Z" * 32, outcomes=np.zeros((1, 32), int), counts=np.array([9]))
    found = reconstruct(Counts(sparse=(seen,), platform="device"))
    assert (found.to_dict()["state"], found.looks_entangled) == (None, None)
    assert "six qubits" in found.notes[0]


def test_a_witness_designed_from_the_state_needs_new_counts(rng, tmp_path):
    matrix = state(LOPSIDED).with_noise(0.1)
    old, new = (in_settings(matrix, paulis(), 5000, rng) for _ in range(2))
    downloaded = state_from_bytes(reconstruct(old).state_json().encode(), "state.json")
    request = Request.from_dict(json.loads(json.dumps(Request.checked(downloaded, 2).to_dict())))
    assert request.key != Request.checked(replace(request.target, marks=()), 2).key
    witness = train(request.target, bases="XX,XY,YX,YY,ZZ", cache=False)
    for counts in (old, replace(old, tallies=old.tallies[:8] + old.tallies[12:])):
        refused = analyze(witness, counts)
        assert (refused.verdict, refused.p_value) == ("inconclusive", None)
        assert "these very counts" in refused.reason
    assert analyze(witness, new).verdict == "entangled"


@pytest.mark.parametrize(
    ("path", "options", "concurrence", "purity"),
    [
        ("tables/james2001.csv", {}, 0.921, 0.932),
        ("tables/psi-minus-36.csv", {"counts_column": "TT"}, 0.977, 0.979),
        ("histograms/dot-pairs", {"center_ps": 0, "window_ps": 2000}, 0.871, 0.881),
    ],
)
def test_real_counts_give_the_kwiat_groups_figures(shared, path, options, concurrence, purity):
    found = reconstruct(read_counts(shared / "data" / path, **options))
    assert found.concurrence.value == pytest.approx(concurrence, abs=0.002)
    assert found.purity.value == pytest.approx(purity, abs=0.002)


def test_a_real_chsh_run_and_a_real_laser(shared):
    chsh = reconstruct(read_counts(shared / "data/tables/chsh-angles.csv")).chsh
    assert chsh.value == pytest.approx(2.593, abs=5e-4)
    laser = read_counts(shared / "data/histograms/laser-control", center_ps=0, window_ps=600)
    assert not reconstruct(laser).looks_entangled
