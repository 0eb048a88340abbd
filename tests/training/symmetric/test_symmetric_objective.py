from dataclasses import replace

import numpy as np
import pytest

from witness_engine.numerics.linalg import complex_normal
from witness_engine.states.bloch import axis_basis
from witness_engine.statistics import DEVICE
from witness_engine.statistics.goal import Goal
from witness_engine.statistics.ones import NumbersOfOnes
from witness_engine.training.symmetric.axes import Axes
from witness_engine.training.symmetric.descent import with_splits
from witness_engine.training.symmetric.margin import Margin
from witness_engine.training.symmetric.objective import SymmetricObjective
from witness_engine.training.symmetric.orbits import images, layouts
from witness_engine.training.symmetric.problem import SymmetricPoint, SymmetricProblem
from witness_engine.training.symmetric.proof import SymmetricCandidate
from witness_engine.witness.forms.symmetric.blocks import Blocks

GROUPS = [(1, False), (1, True), (2, False), (3, True), (4, True)]


def random_point(qubits, order, real, goal):
    rng = np.random.default_rng(order)
    amplitudes = complex_normal(rng, qubits + 1) * (np.arange(qubits + 1) % order == 1 % order)
    amplitudes = amplitudes.real + 0j if real else amplitudes
    amplitudes /= np.linalg.norm(amplitudes)
    problem = SymmetricProblem(amplitudes, np.eye(2), goal, order, real)
    angles = rng.uniform(0.2, 1.4, (2, 2))
    weights = Margin(qubits, goal).contrast(Axes(problem, angles).probabilities)
    point = SymmetricPoint(problem, angles, np.ones((2, 2), bool), weights, estimate=0.03)
    return with_splits(point, problem.splits, rng)


@pytest.mark.parametrize(("order", "real"), GROUPS)
@pytest.mark.parametrize("goal", [Goal(), Goal(1e4, DEVICE, "local")])
def test_gradient_matches_finite_differences(order, real, goal):
    point = random_point(7, order, real, goal)
    objective = SymmetricObjective(
        [point, replace(point, angles=point.angles * 0.95, estimate=0.05)],
        stiffness=2,
        price=0.05,
        turning=True,
    )
    objective.move_to(objective.start())  # so that there are multipliers
    start, rng = objective.start(), np.random.default_rng(0)
    gradient = objective(start)[1]
    for span in (slice(0, 4), slice(4, 20), slice(20, None)):
        step = np.zeros_like(start)
        step[:, span] = 1e-6 * rng.normal(size=step[:, span].shape)
        step[:, 20:] *= start[:, 20:] != 0
        change = (objective(start + step)[0] - objective(start - step)[0]) / 2
        assert change == pytest.approx(np.vecdot(gradient, step), rel=1e-4)


@pytest.mark.parametrize(("order", "real"), GROUPS)
@pytest.mark.parametrize("qubits", [5, 12])
def test_sectors_have_the_floor_of_the_blocks_that_the_check_builds(qubits, order, real):
    point = random_point(qubits, order, real, Goal())
    candidate, problem = SymmetricCandidate.proved(point), point.problem
    blocks = Blocks(0, [axis_basis(*a) for a in candidate.angles], candidate.model.weights)
    axes = Axes(problem, point.angles)
    factors = {split: factor[None] for split, factor in point.factors.items()}
    remainders = problem.remainders(axes.stack(axes.terms(point.weights))[None], factors)
    lowest = {key: np.linalg.eigvalsh(block).min() for key, block in remainders.items()}
    assert lowest[0] == pytest.approx(blocks.spin_floor(), abs=1e-9)
    for split, factor in point.factors.items():
        whole = problem.sectors(split).whole_factor(factor)
        assert lowest[split] == pytest.approx(blocks.split_floor(split, whole), abs=1e-9)


@pytest.mark.parametrize(("order", "real"), [*GROUPS, (6, True), (5, True)])
def test_every_layout_has_the_number_of_axes_asked_for(order, real):
    found = layouts(6, order, real)
    assert found
    for orbit in {orbit for layout in found for orbit in layout}:
        polar = 0.7 if orbit.polar is None else orbit.polar
        azimuth = 0.1 if orbit.azimuth is None else orbit.azimuth
        assert len(images(np.array([polar, azimuth]), np.ones(3), order, real)) == orbit.size
    assert {sum(orbit.size for orbit in layout) for layout in found} == {6}


def test_the_verdict_raises_true_weights_back_to_about_the_trained_ones():
    trained = (-1.0) ** np.arange(11)[None]
    true, _ = Margin(10, Goal(1e4, DEVICE)).true_weights(trained)
    raised = NumbersOfOnes(10).covering_readout(true, np.full((1, 10, 2), 0.02))
    assert true[0, ::2].max() < 0.7
    assert raised == pytest.approx(trained, abs=0.02)
