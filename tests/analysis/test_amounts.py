"""How much entanglement a verdict shows: the fit's ladder, the negativity, and the paragraph."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.linalg import block_diag

from witness_engine import (
    Counts,
    InputError,
    NoWitnessError,
    State,
    Tally,
    analyze,
    counts_from_settings,
    fidelity_witness,
    fit_and_test,
    read_counts,
    stabiliser_witness,
    state,
    unbiased_witness,
)
from witness_engine.analysis import Analysis, paragraph
from witness_engine.analysis.fitting.ladder import climbed
from witness_engine.numerics.linalg import PAULI_BASES, outcome_probabilities, random_unitary
from witness_engine.numerics.unbiased import unbiased_setting
from witness_engine.states.cuts import cuts
from witness_engine.witness.certificate import Entry, Term
from witness_engine.witness.negativity import negativity_slope

EXACT = {"basis_error_deg": 0, "drift_percent": 0}
BELL = state("bell").matrix


def drawn(matrix, bases, shots, rng):
    chances = outcome_probabilities(matrix, bases).clip(0)
    return rng.multinomial(shots, chances / chances.sum())


def measured(matrix, settings, shots, rng):
    tallies = []
    for row, bases in enumerate(settings):
        outcomes = np.ndindex(tuple(map(len, bases)))
        for outcome, count in zip(outcomes, drawn(matrix, bases, shots, rng), strict=True):
            kets = tuple(basis[:, level] for basis, level in zip(bases, outcome, strict=True))
            tallies.append(Tally(label=f"{row} {outcome}", count=count, kets=kets, group=str(row)))
    return Counts(tallies=tuple(tallies))


def for_witness(witness, matrix, shots, rng):
    rows = [drawn(matrix, setting.bases, shots, rng) for setting in witness.settings]
    return counts_from_settings(witness, rows)


def tomography(qubits):
    return [[PAULI_BASES["XYZ"[axis]] for axis in word] for word in np.ndindex((3,) * qubits)]


def isotropic(levels, fidelity):
    """Its Schmidt number is ⌈levels · fidelity⌉, and its negativity (levels · fidelity − 1)/2."""
    return state(f"max-entangled:{levels}").with_noise((1 - fidelity) / (1 - levels**-2))


@pytest.mark.parametrize(("levels", "rank"), [(4, 3), (7, 5)])
def test_a_fit_shows_the_schmidt_number_and_no_more(rng, levels, rank):
    turn = np.kron(*(turns := random_unitary(rng, levels, 2)))
    settings = [turns @ unbiased_setting(index, levels) for index in range(levels + 1)]
    matrix = turn @ isotropic(levels, rank / levels) @ turn.conj().T
    found = fit_and_test(measured(matrix, settings, 4000, rng), **EXACT).analysis
    assert (found.verdict, found.schmidt_number, found.depth) == ("entangled", rank, None)
    assert 0.75 * (rank - 1) / 2 <= found.negativity_at_least <= (rank - 1) / 2
    assert f"Schmidt number of at least {rank}" in found.reason


def test_a_fit_of_one_claim_tests_that_claim_alone(rng):
    counts = measured(isotropic(3, 0.6), [unbiased_setting(b, 3) for b in range(4)], 3000, rng)
    found = fit_and_test(counts, rules_out="schmidt:2", **EXACT).analysis
    assert found.verdict != "entangled" and "Schmidt number of at least 3" in found.reason
    assert (found.schmidt_number, found.ladder) == (1, ())
    with pytest.raises(InputError, match="no state has"):
        fit_and_test(counts, rules_out="schmidt:3")


def test_a_pair_among_three_is_shown_at_the_default_allowances(rng):
    counts = measured(np.kron(np.diag([0.7, 0.3]), BELL), tomography(3), 300, rng)
    found = fit_and_test(counts).analysis
    assert found.verdict != "entangled" and "genuine multipartite" in found.reason
    assert (found.depth, set(found.entangled_across)) == (2, {"0,1/2", "0,2/1"})
    assert "parties 1 and 2" in found.reason and "separable" not in found.reason
    assert "across 0,1/2" in paragraph(found)


def test_genuine_entanglement_needs_no_other_rung(rng):
    fit = fit_and_test(measured(state("w:3").with_noise(0.05), tomography(3), 500, rng), **EXACT)
    assert (fit.analysis.verdict, fit.analysis.depth, fit.rungs) == ("entangled", 3, ())
    assert 0.15 <= fit.analysis.negativity_at_least <= 0.443


def result(verdict):
    figures = {"value": -0.1, "std_error": 0.01, "noise_fraction": None, "reason": ""}
    p_value = 1e-5 if verdict == "entangled" else 0.2
    return Analysis(verdict=verdict, p_value=p_value, claim="the top", depth=1, **figures)


def test_nothing_is_claimed_after_the_first_failure():
    top, *others = (stabiliser_witness("ghz:3", rules_out=c) for c in ["depth:2", "0/1,2", "1/0,2"])
    outcomes = iter(["inconclusive", "entangled"])
    found = climbed(result("entangled"), top, others, lambda _: result(next(outcomes)))
    assert (found.verdict, found.depth, found.entangled_across) == ("inconclusive", 1, ())
    assert [step.shown for step in found.ladder] == [False]


@pytest.mark.parametrize("name", ["bell", "max-entangled:3", "ghz:3", "ghz:9"])
def test_the_slope_of_a_fidelity_witness_gives_the_targets_own_negativity(name):
    witness = fidelity_witness(name)
    bound = -witness.shot_model.value(0) / negativity_slope(witness)
    assert bound == pytest.approx(1 if name == "max-entangled:3" else 0.5)


def test_terms_on_either_side_add_up_in_the_slope(rng):
    target = State.from_vector(rng.normal(size=6) + 1j * rng.normal(size=6), (2, 3))
    witness = fidelity_witness(target)
    (term,) = witness.certificate[0].terms
    halves = (Term((1,), term.factor / 2**0.5), Term((0,), term.factor.conj() / 2**0.5))
    split = replace(witness, certificate=(Entry(((0,), (1,)), halves),))
    assert negativity_slope(split) == pytest.approx(negativity_slope(witness))
    assert -witness.shot_model.value(0) / negativity_slope(split) <= cuts(target)[0].negativity


def test_the_bound_on_the_negativity_is_close_and_seldom_too_high(rng):
    witness, matrix = unbiased_witness("bell"), isotropic(2, 0.9)
    runs = [for_witness(witness, matrix, 1000, rng) for _ in range(20)]
    bounds = np.array([analyze(witness, counts, **EXACT).negativity_at_least for counts in runs])
    assert (bounds > 0.4).sum() <= 1 and bounds.mean() >= 0.365
    assert analyze(witness, runs[0]).negativity_at_least < bounds[0] - 0.01


def test_only_a_proved_witness_of_entanglement_bounds_the_negativity(rng):
    witness = unbiased_witness("max-entangled:3", rules_out="schmidt:2")
    found = analyze(witness, for_witness(witness, isotropic(3, 0.97), 3000, rng))
    assert (found.verdict, found.schmidt_number) == ("entangled", 3)
    assert found.negativity_at_least is None
    searched = replace(unbiased_witness("bell"), certificate=None)
    found = analyze(searched, for_witness(searched, BELL, 999, rng))
    assert found.negativity_at_least is None and "not on a proof" in paragraph(found)


def test_an_objection_withdraws_every_amount(rng):
    counts = measured(isotropic(3, 0.97), [unbiased_setting(b, 3) for b in range(4)], 999, rng)
    found = fit_and_test(replace(counts, not_raw=("they are corrected",)), **EXACT).analysis
    assert (found.schmidt_number, found.negativity_at_least, paragraph(found)) == (1, None, "")


def test_the_paragraph_rounds_each_bound_to_its_safe_side():
    figures = {"negativity_at_least": 0.38999, "negativity_name": "negativity", "drift_percent": 2}
    found = replace(result("entangled"), p_value=9.91e-7, total_counts=1234, **figures)
    text, latex = paragraph(found), paragraph(replace(found, basis_error_deg=2), latex=True)
    for part in ("1,234 counts", "−0.100 ± 0.010", "p ≤ 1 × 10^−6", "at least 0.389,", "2% of"):
        assert part in text
    assert r"$p \le 1 \times 10^{-6}$" in latex and latex.isascii()
    assert not re.search(r"(?<!\\)%", latex) and latex.count("$") % 2 == 0


def test_the_ladder_is_saved_rechecked_and_reported(cli, rng, tmp_path):
    rows, matrix = ["setting,outcome,counts"], np.kron(BELL, np.eye(2) / 2)
    for word in ("XXZ", "YYZ", "ZZZ"):
        counts = drawn(matrix, [PAULI_BASES[axis] for axis in word], 900, rng)
        rows += [f"{word},{outcome:03b},{count}" for outcome, count in enumerate(counts)]
    (data := tmp_path / "run.csv").write_text("\n".join(rows))
    first = cli("analyze", "--fit", data, "--save", "pair", "--json").json
    assert (first["depth"], first["schmidt_number"]) == (2, None)
    report, table = tmp_path / "report.html", tmp_path / "report.csv"
    again = cli("analyze", "--run", first["run"], "--report", report, "--csv", table, "--json").json
    assert (again["ladder"], again["paragraph"]) == (first["ladder"], first["paragraph"])
    assert (
        "For a paper" in report.read_text()
        and "ladder,entanglement" in table.read_text().replace('"', "")
    )
    one_cut = cli("analyze", "--fit", data, "--rules-out", "0/1,2", "--json").json
    assert (one_cut["verdict"], one_cut["negativity_name"]) == (
        "entangled",
        "negativity across 0/1,2",
    )


def test_dims_that_are_not_those_of_the_counts_are_refused(cli, tmp_path):
    rows = [f"mub{b},{i}:{j},{300 * (i == j) + i + b}" for b, i, j in np.ndindex(2, 3, 3)]
    (data := tmp_path / "run.csv").write_text("\n".join(["setting,outcome,counts", *rows]))
    assert cli("analyze", "--fit", data, "--dims", "3,3", "--json").json["schmidt_number"] == 3
    refused = cli("analyze", "--fit", data, "--dims", "4,4")
    assert refused.status == 2 and "levels [3, 3]" in refused.err


def test_real_photons_and_ions(shared):
    photons = fit_and_test(shared / "data/qudits/pixel-7.csv", **EXACT).analysis
    assert photons.schmidt_number == 7 and 2.7 <= photons.negativity_at_least <= 3
    options = {"sheet": "ions_024/a1", "bit_order": "left", "count_scale": 200}
    ions = fit_and_test(read_counts(shared / "data/tables/ion-tomograms.h5", **options)).analysis
    assert ions.verdict != "entangled" and set(ions.entangled_across) == {"0,1/2", "0,2/1"}


def test_a_large_lopsided_pair_is_fitted_where_the_textbook_witness_fails(rng):
    amplitudes = np.eye(6, 7) * 0.6 ** np.arange(7)
    target = State.from_vector(amplitudes, (6, 7))
    with pytest.raises(NoWitnessError, match="too unequal"):
        unbiased_witness(target, 2, rules_out="schmidt:5")
    left, right = unbiased_setting(1, 6)
    settings = [(np.eye(6), np.eye(7)), (left, block_diag(right, 1))]
    counts = measured(target.with_noise(0.002), settings, 10**6, rng)
    found = fit_and_test(counts, rules_out="schmidt:5", **EXACT).analysis
    assert (found.verdict, found.schmidt_number) == ("entangled", 6)
