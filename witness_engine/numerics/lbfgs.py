"""L-BFGS on many independent problems at once, one a row.

At small dimensions a step costs NumPy's call overhead and little else, so a batch of starts
costs hardly more than one. Every step evaluates each row once: a row whose trial point fails
the Armijo test stays where it is and tries a shorter step next time.
"""

from collections.abc import Callable, Iterable

import numpy as np

from witness_engine.numerics.linalg import Array

ValueAndGradient = Callable[[Array], tuple[Array, Array]]


def split_rows(points: Array, like: Iterable[Array]) -> list[Array]:
    """Views of the parts that lie side by side in each row, with the types and shapes of `like`."""
    views, end = [], 0
    for part in like:
        start, end = end, end + part.nbytes // (len(points) * points.itemsize)
        views.append(points[:, start:end].view(part.dtype).reshape(part.shape))
    return views


class Lbfgs:
    """Minimises each row of `points`. What it learnt of the curvature lasts between calls."""

    def __init__(self, points: Array, *, memory: int, first_step: float) -> None:
        rows, size = points.shape
        self.points, self._memory = points, memory
        # The compact form of Byrd, Nocedal and Schnabel (1994), on a ring of steps s and
        # gradient changes y. R is the triangle of s_i·y_j with i no newer than j.
        self._pairs = np.zeros((rows, 2 * memory, size), points.dtype)
        self._r_inverse = np.zeros((rows, memory, memory))
        self._yy = np.zeros((rows, memory, memory))
        self._sy = np.zeros((rows, memory, 1))
        self._gamma = np.full((rows, 1, 1), first_step)
        self._slot = 0

    def minimise(self, function: ValueAndGradient, steps: int) -> Array:
        """Take `steps` steps, and return the values reached."""
        values, gradient = function(self.points)
        products = self._products(gradient)
        length = np.ones(len(values))
        noise = 4 * np.finfo(self.points.dtype).eps
        for _ in range(steps):
            step = self._step(gradient, products, length)
            trial = self.points + step
            new_values, new_gradient = function(trial)
            slope = np.vecdot(step, gradient)
            rise = new_values - values
            accepted = rise <= 1e-4 * np.minimum(slope, 0) + noise * np.abs(values)
            if not accepted.all():
                stay = ~accepted
                trial[stay], new_gradient[stay] = self.points[stay], gradient[stay]
                new_values[stay], step[stay] = values[stay], 0
            length = np.where(accepted, np.minimum(3 * length, 1), length / 4)
            products = self._remember(step, new_gradient, gradient, products)
            self.points, values, gradient = trial, new_values, new_gradient
        return values

    def _products(self, gradient: Array) -> Array:
        return (self._pairs @ gradient[:, :, None]).astype(float)

    def _step(self, gradient: Array, products: Array, length: Array) -> Array:
        memory, gamma, scale = self._memory, self._gamma, -length[:, None, None]
        along_y = self._r_inverse @ products[:, :memory]
        along_s = self._r_inverse.mT @ (
            self._sy * along_y + gamma * (self._yy @ along_y - products[:, memory:])
        )
        mixture = scale * np.concatenate([along_s, -gamma * along_y], axis=1)
        step = (mixture.mT.astype(gradient.dtype) @ self._pairs)[:, 0]
        step += (scale * gamma)[:, 0].astype(gradient.dtype) * gradient
        return step

    def _remember(self, step: Array, gradient: Array, before: Array, products: Array) -> Array:
        """Replace the oldest pair, and return the pairs' products with the new gradient."""
        memory = self._memory
        slot = self._slot = (self._slot + 1) % memory
        self._pairs[:, slot] = step
        change = np.subtract(gradient, before, out=self._pairs[:, memory + slot])
        sy, yy = np.vecdot(step, change).astype(float), np.vecdot(change, change).astype(float)
        new_products = self._products(gradient)
        with_change = new_products - products
        curved = (sy > 1e-30) & (yy > 1e-30)
        inverse = curved / np.where(curved, sy, 1)

        self._r_inverse[:, slot] = self._r_inverse[:, :, slot] = 0
        column = (self._r_inverse @ with_change[:, :memory])[:, :, 0]
        self._r_inverse[:, :, slot] = -column * inverse[:, None]
        self._r_inverse[:, slot, slot] = inverse
        self._yy[:, slot] = self._yy[:, :, slot] = with_change[:, memory:, 0]
        self._yy[:, slot, slot], self._sy[:, slot, 0] = yy, sy
        np.divide(sy, yy, out=self._gamma[:, 0, 0], where=curved)
        return new_products
