from dataclasses import replace

import numpy as np
import pytest

from tests.examples import random_state
from witness_engine import state
from witness_engine.numerics.lbfgs import Lbfgs
from witness_engine.numerics.linalg import complex_normal, dagger
from witness_engine.training.certified.cost import VARIANCE_FLOOR
from witness_engine.training.certified.frames import lab_frame
from witness_engine.training.certified.objective import Objective
from witness_engine.training.certified.problem import Problem, StartBatch
from witness_engine.training.certified.start_groups import first_batch
from witness_engine.training.certified.starts import random_starts
from witness_engine.training.certified.symmetry import Symmetry

STIFFNESS, PRICE, NOISE = 1.7, 0.05, 0.3


def random_point(problem, rng):
    """A double-precision objective with non-zero multipliers, and a point away from its centre."""
    single = first_batch(problem, [next(random_starts(problem.target.dims, 3, rng))], rng)
    multipliers = 0.05 * complex_normal(rng, *single.multipliers.shape)
    batch = StartBatch(
        single.bases.astype(complex),
        single.weights.astype(float),
        single.positive.astype(complex),
        single.factors.astype(complex),
        multipliers + dagger(multipliers),
        np.array([NOISE]),
    )
    objective = Objective(problem, batch, stiffness=STIFFNESS, price=PRICE, turning=problem.turning)
    point = objective.start()
    return batch, objective, point + 0.05 * rng.standard_normal(point.shape)


def loss_in_tensorflow(tf, problem, batch, objective, turns, raw, positive, factors):
    """The loss as its definition reads: loops, and no shared code."""
    dims, size = problem.target.dims, problem.target.dimension
    frames = []
    for setting in range(raw.shape[0]):
        frame = tf.ones((1, 1), tf.complex128)
        for party, levels in enumerate(dims):
            turn = turns[setting, party, :levels, :levels] * objective.turn_unit[0, setting]
            k, one = (turn - tf.linalg.adjoint(turn)) / 2, np.eye(levels)
            start = batch.bases[0, setting, party, :levels, :levels]
            basis = tf.constant(start) @ (one + k) @ tf.linalg.inv(one - k)
            frame = tf.reshape(tf.einsum("ab,ij->aibj", frame, basis), [len(frame) * levels] * 2)
        frames.append(frame)
    frames, rho = tf.stack(frames), tf.constant(problem.target.matrix)
    probabilities = tf.math.real(tf.linalg.diag_part(tf.linalg.adjoint(frames) @ rho @ frames))
    weights = raw - tf.reduce_mean(raw, axis=1, keepdims=True)
    weights /= -tf.reduce_sum(weights * probabilities)
    operator = tf.einsum(
        "mik,mk,mjk->ij", frames, tf.cast(weights, tf.complex128), tf.math.conj(frames)
    )

    errors = []
    for index, sides in enumerate(problem.sides):
        error = operator - positive[index] @ tf.linalg.adjoint(positive[index])
        for factor, side in zip(factors[index], sides, strict=True):
            axes = list(range(2 * len(dims)))
            for party in side:
                axes[party], axes[party + len(dims)] = party + len(dims), party
            square = tf.reshape(factor @ tf.linalg.adjoint(factor), dims * 2)
            error -= tf.reshape(tf.transpose(square, axes), (size, size))
        errors.append(error)
    errors, multipliers = tf.stack(errors), batch.multipliers[0]

    def lagrangian(offset):
        gap = errors + offset * np.eye(size)
        terms = multipliers.conj() * gap + STIFFNESS / 2 * tf.math.conj(gap) * gap
        return offset + tf.math.real(tf.reduce_sum(terms))

    # The least value of a parabola in the offset, from three of its points.
    below, middle, above = lagrangian(-1.0), lagrangian(0.0), lagrangian(1.0)
    least = middle - (above - below) ** 2 / (8 * (above - 2 * middle + below))
    noisy = (1 - NOISE) * probabilities + NOISE / size
    variances = tf.reduce_sum(noisy * weights**2, 1) - tf.reduce_sum(noisy * weights, 1) ** 2
    return least + PRICE * tf.reduce_sum(tf.sqrt(variances + VARIANCE_FLOOR))


@pytest.mark.parametrize(
    ("dims", "rules_out"),
    [((2, 2, 2), "biseparable"), ((3, 2), "biseparable"), ((2, 3, 2), "fully-separable")],
)
def test_the_gradient_agrees_with_tensorflow(dims, rules_out, rng):
    import tensorflow as tf

    target = random_state(rng, dims, rank=2)
    problem = Problem(target, lab_frame(target), rules_out, Symmetry.none(dims))
    batch, objective, point = random_point(problem, rng)
    value, gradient = objective(point)

    variables = [tf.Variable(part[0]) for part in objective.split(point)]
    with tf.GradientTape() as tape:
        loss = loss_in_tensorflow(tf, problem, batch, objective, *(v * 1 for v in variables))
    assert value[0] == pytest.approx(float(loss), rel=1e-10)
    for ours, theirs in zip(objective.split(gradient), tape.gradient(loss, variables), strict=True):
        assert np.abs(theirs).max() > 1e-2
        np.testing.assert_allclose(ours[0], theirs, rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("turning", [True, False])
def test_the_gradient_within_a_symmetry_agrees_with_differences(turning, rng):
    target = state("|0001> + |0010> + 0.5i|0111> + 0.5i|1011> + 0.3|0000>")
    problem = Problem(target, lab_frame(target), "biseparable", Symmetry.of(target))
    _, objective, point = random_point(replace(problem, turning=turning), rng)
    step = 1e-6 * rng.standard_normal(point.shape)
    change = (objective(point + step)[0] - objective(point - step)[0]) / 2
    assert change == pytest.approx(np.vecdot(objective(point)[1], step), rel=1e-5)


def test_lbfgs_solves_each_row_as_its_own_problem(rng):
    roots = rng.standard_normal((4, 12, 12))
    curvatures, pulls = roots @ roots.mT + np.eye(12), rng.standard_normal((4, 12))

    def bowls(points):
        pushed = np.einsum("rij,rj->ri", curvatures, points)
        return np.vecdot(points, pushed / 2 - pulls), pushed - pulls

    optimiser = Lbfgs(np.zeros((4, 12)), memory=5, first_step=10.0)
    optimiser.minimise(bowls, 80)
    exact = np.linalg.solve(curvatures, pulls[..., None])[..., 0]
    np.testing.assert_allclose(optimiser.points, exact, atol=1e-6)
