import os
import subprocess
import sys
from dataclasses import replace
from functools import reduce
from importlib.util import find_spec
from itertools import count
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from tests.examples import bell_witness, random_state
from witness_engine import InputError, Monitor, NoWitnessError, state
from witness_engine.numerics.linalg import PAULI_BASES, partial_transpose, reduced_state
from witness_engine.training.published import (
    check_published,
    memory,
    paper_parameters,
    run_published,
    train_published,
)
from witness_engine.training.published.packing import hermitian_of, packed
from witness_engine.training.published.parameters import Parameters
from witness_engine.training.published.starts import starts_near
from witness_engine.training.published.stopping import MAX_TRAINING_STEPS, PATIENCE, descend
from witness_engine.training.published.training_sets import AdversarialStates, Eigenstates
from witness_engine.training.request import Request
from witness_engine.verification.report import verify
from witness_engine.witness.file import witness_from_json, witness_to_json

pytestmark = pytest.mark.skipif(not find_spec("tensorflow"), reason="TensorFlow is not installed")


@pytest.fixture(autouse=True, scope="module")
def two_starts():
    """A full batch takes several times as long, and benchmarks/published.py measures it."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("witness_engine.training.published.run.start_count", lambda request: 2)
        yield


def request(target, method="adversarial", **options):
    return Request.checked(
        state(target) if isinstance(target, str) else target, 2, method=method, **options
    )


def cancelled_after(steps):
    asked = count(1)
    return Monitor(cancelled=lambda: next(asked) >= steps)


def rebuilt(exported, dims):
    """W from the paper's formula, sharing no code with the product."""
    matrices = [[np.array(h["re"]) + 1j * np.array(h["im"]) for h in row] for row in exported["H"]]
    return sum(
        c
        * reduce(
            np.kron,
            [
                matrices[term["setting"]][j] if j in term["parties"] else np.eye(n)
                for j, n in enumerate(dims)
            ],
        )
        for c, term in zip(exported["c"], exported["terms"], strict=True)
    )


def test_adversarial_reaches_the_best_two_setting_bell_witness():
    reports = []
    run = run_published(request("bell"), Monitor(reports.append))
    witness = run.witness
    assert (witness.status, run.ended_by) == ("proved", "steady loss")
    assert 0.5 >= witness.noise_tolerance >= 0.49
    noisy = witness.target.with_noise(0.3)
    assert witness.expectation(noisy) == pytest.approx(0.3 - witness.noise_tolerance)
    losses = [report.values["loss"] for report in reports if "loss" in report.values]
    assert losses[-1] < 1
    assert 0 < run.step_seconds * (run.steps - 1) < run.seconds


def test_eigenstates_gives_a_valid_bell_witness_below_the_impossible_published_figure():
    witness = train_published(request("bell", "eigenstates"))
    assert witness.status == "proved"
    assert 0.5 >= witness.noise_tolerance >= 0.35


@pytest.fixture(scope="module")
def lopsided():
    target = state("|00> + 0.9i|11> + 0.3|20>", dims="3,2")
    return train_published(request(target), cancelled_after(900))


def test_a_cancelled_run_on_unequal_parties_still_ends_proved(lopsided):
    assert (lopsided.details["steps"], lopsided.details["dmso_steps"]) == (900, 1)
    assert lopsided.status == "proved"
    # On a qubit and a qutrit the certificate is exact, so the shift leaves nothing to spare.
    assert lopsided.lowest_found.value == pytest.approx(0, abs=1e-4)


def test_the_exported_parameters_rebuild_the_witness(lopsided):
    loaded = witness_from_json(witness_to_json(lopsided))
    corrected = verify(replace(loaded, offset=loaded.offset - 0.01)).corrected
    for witness in (loaded, corrected, replace(loaded, offset=loaded.offset + 0.1)):
        exported = paper_parameters(witness)
        assert len(exported["c"]) == 1 + 2 * 3
        assert [term["parties"] for term in exported["terms"][:3]] == [[], [0, 1], [0, 1]]
        assert np.allclose(rebuilt(exported, witness.dims), witness.operator, atol=1e-10)


def test_parameters_in_a_file_are_not_trusted(lopsided):
    stored = lopsided.details["paper_parameters"]
    assert paper_parameters(bell_witness()) is None
    for wrong in (
        3,
        {},
        stored | {"c": [1]},
        stored | {"c": stored["c"][::-1]},
        stored | {"H": []},
    ):
        with pytest.raises(InputError, match=r"details\.paper_parameters"):
            paper_parameters(replace(lopsided, details={"paper_parameters": wrong}))


def test_a_seed_fixes_the_descent_and_a_product_state_is_never_detected():
    def losses(seed):
        reports = []
        monitor = Monitor(reports.append, cancelled_after(60).cancelled)
        with pytest.raises(NoWitnessError, match="not detected"):
            train_published(request("|01> + i|11>", seed=seed), monitor)
        return [report.values["loss"] for report in reports if "loss" in report.values]

    assert losses(1) == losses(1) != losses(2)


def test_one_seed_gives_one_witness_whatever_the_threads():
    code = (
        "from tests.training.test_published import *;"
        "sys.modules[run_published.__module__].start_count = lambda request: 2;"
        "print(train_published(request('bell'), cancelled_after(300)).fingerprint)"
    )
    other = os.environ | {
        "OMP_NUM_THREADS": "2",
        "OPENBLAS_NUM_THREADS": "2",
        "PYTHONHASHSEED": "7",
    }
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, env=other, cwd=root
    )
    assert done.stdout.strip() == train_published(request("bell"), cancelled_after(300)).fingerprint


def test_max_seconds_ends_the_training():
    run = run_published(request("w:3", rules_out="fully-separable", max_seconds=1e-6))
    assert (run.steps, run.ended_by) == (1, "time limit or cancellation")
    assert run.witness is None or run.witness.status == "proved"


def test_the_ansatz_is_the_papers_formula_and_its_loss_the_largest_hinge(rng):
    from witness_engine.training.published.ansatz import Ansatz

    target, other = random_state(rng, (2, 3, 2)), random_state(rng, (2, 3, 2), rank=3)
    ansatz = Ansatz(target, starts_near(target, 3, "eigenstates", 4, rng), "eigenstates")
    for _ in range(3):
        operators = hermitian_of(ansatz.operators)
        on_other, on_target = (
            np.trace(s.matrix @ operators, 0, 1, 2).real for s in (other, target)
        )
        losses = ansatz.step(np.array([packed(other.matrix)] * 4))
        for k, parameters in enumerate(ansatz.parameters()):
            bias = parameters.bias
            assert losses[k] == pytest.approx(max(1 - on_other[k] - bias, 1 + on_target[k] + bias))
            whole = hermitian_of(ansatz.operators[k]) + bias * np.eye(12)
            assert np.allclose(rebuilt(parameters.to_dict(), target.dims), whole)
            assert np.abs(np.linalg.eigvalsh(operators[k]) + bias).max() <= 1


def test_the_starts_of_a_ghz_state_hold_its_coherence(rng):
    """From random settings the coherence has no gradient, and the loss settles at 1."""
    starts = starts_near(state("ghz:5"), 2, "adversarial", 3, rng)
    for *hermitians, coefficients in zip(*starts.hermitians, starts.coefficients, strict=True):
        operator = rebuilt(Parameters(tuple(hermitians), coefficients, 0).to_dict(), (2,) * 5)
        assert operator[0, -1].real < -0.1


def test_the_written_gradient_of_the_mixture_is_that_of_differences(rng):
    import tensorflow as tf

    from witness_engine.training.published.dmso import _packed_gram
    from witness_engine.training.published.products import pack_kron

    def product(first, second):
        outer = tf.tensordot(_packed_gram(first), _packed_gram(second), 0)
        return pack_kron(tf.reshape(outer, (1, -1)), (3, 2))

    squares = [tf.constant(rng.normal(size=(n, n))) for n in (3, 2)]
    written, by_differences = tf.test.compute_gradient(product, squares)
    assert np.allclose(np.hstack(written), np.hstack(by_differences), atol=1e-6)


@pytest.mark.parametrize(
    ("rules_out", "sides"), [(((0, 2), (1,)), [[1]]), ("fully-separable", [[0], [1], [2]])]
)
def test_dmso_stays_among_the_states_that_are_ruled_out(rules_out, sides, rng):
    from witness_engine.training.published.dmso import Mixture

    target = random_state(rng, (3, 2, 2))
    mixture = Mixture(target.dims, rules_out, rng)
    stepped = [mixture.step(packed(-target.matrix)[None]) for _ in range(800)][-1]
    (matrix,) = mixture.exact_states()
    assert np.allclose(hermitian_of(stepped), matrix, atol=0.05)
    assert np.trace(matrix) == pytest.approx(1)
    for side in [[], *sides]:
        assert np.linalg.eigvalsh(partial_transpose(matrix, target.dims, side))[0] > -1e-12
    product = mixture.lowest_product(-target.matrix)
    assert product.value == pytest.approx(-(abs(np.vdot(product.ket, target.vector)) ** 2))
    if len(sides) == 1:
        best = np.linalg.eigvalsh(reduced_state(target.matrix, target.dims, [1]))[-1]
        assert product.value == pytest.approx(-best, abs=5e-3)


def test_dmso_finds_the_known_overlap_of_w3_with_biseparable_states():
    from witness_engine.training.baselines import fidelity_witness

    witness = fidelity_witness(state("w:3"))
    found = verify(replace(witness, offset=witness.offset - 0.05), dmso=True)
    assert found.lowest_value <= found.dmso_value == pytest.approx(-0.05, abs=3e-3)


@pytest.mark.parametrize(
    ("dims", "kilobytes"), [((2, 2, 2), 9.8), ((2,) * 4, 189.0), ((3, 3), 3.5), ((3, 3, 3), 195.5)]
)
def test_the_number_of_terms_gives_the_papers_table_of_memory(dims, kilobytes):
    variables = sum(
        len(group.partitions) * group.terms * (1 + 2 * sum(n**2 for n in group.sizes))
        for group in memory.cut_groups(dims, "biseparable")
    )
    assert 8 * variables / 1000 == pytest.approx(kilobytes, abs=0.06)


def test_the_eigenstates_of_qubits_are_the_pauli_eigenstates(rng):
    operator = random_state(rng, (2, 2), rank=4).matrix
    kets = np.hstack(list(PAULI_BASES.values())).T
    values = [np.vdot(ket := np.kron(a, b), operator @ ket).real for a in kets for b in kets]
    lowest, highest = hermitian_of(
        Eigenstates((2, 2)).lowest(packed(np.array([operator, -operator])))
    )
    assert np.vdot(lowest, operator) == pytest.approx(min(values))
    assert np.vdot(highest, operator) == pytest.approx(max(values))


def test_every_state_of_the_adversary_is_remembered(rng):
    made = packed(np.array([[random_state(rng, (2, 2)).matrix for _ in "ab"] for _ in range(5)]))
    stream, sought = iter(made), made[[1, 3], [0, 1]]
    states = AdversarialStates(4, lambda operators: next(stream), 2)
    assert np.allclose([states.lowest(-sought) for _ in made][-1], sought, atol=1e-6)


def test_the_stopping_rule_waits_for_the_patience_and_then_for_a_steady_loss():
    def steps(amplitude, method):
        signs = count()
        return descend(
            lambda: np.array([0, amplitude]) * (-1) ** next(signs), method, "", Monitor()
        ).steps

    assert steps(0.005, "eigenstates") == steps(0.0005, "adversarial") == PATIENCE + 1
    assert steps(0.005, "adversarial") == MAX_TRAINING_STEPS


def test_seven_qubits_are_refused_before_tensorflow_is_loaded():
    code = (
        "import sys; from witness_engine.cli import main;"
        "status = main(['train', 'w:7', '-m', '2', '--method', 'adversarial']);"
        "print(status, 'tensorflow' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout.split() == ["2", "False"]
    assert "GB of memory" in done.stderr


def test_a_machine_with_little_free_memory_is_refused(monkeypatch):
    assert memory.training_bytes(request("w:6")) < 4 * 2**30
    monkeypatch.setattr(memory.psutil, "virtual_memory", lambda: SimpleNamespace(available=2**30))
    check_published(request("w:3"))
    with pytest.raises(InputError, match=r"only 1\.0 GB is free"):
        check_published(request("w:6"))
