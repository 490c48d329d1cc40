"""Competing quadratic models of each function, of which a step uses the best predictor.

No one prior suits every function. A quadratic wants far-off trials trusted, a wavy function wants
them ignored, and an exponential wants logarithms. So each function keeps one model of each kind,
and every new trial is a test of their predictions (Dawid's prequential principle).
"""

import math
from collections.abc import Iterator

import numpy as np

from exdirect.local import settings
from exdirect.local.columns import OBJECTIVE
from exdirect.local.models import quadratic
from exdirect.local.models.fit import Fit
from exdirect.local.models.logarithms import bend_changes, bent, unbent
from exdirect.local.numerics.linalg import TINY, add_multiple, dot, norm, predict
from exdirect.support.arrays import Floats, Integers
from exdirect.support.jit import helper, kernel

_LOGARITHMIC = 2
"""The number of that kind of model, which follows the wary and the trusting kind."""
_EXACT = 1e-9
"""Relative misses below this are rounding, and tie."""
_FLAT = 1e-12
"""A function's unit is at least this share of its value, below which changes are rounding."""


class Models:
    """The models around a centre. Arrays are indexed by kind, and then by function.

    Attributes:
        misfit: Of the logarithmic models at the last fit, as `bend_changes` measures it.
    """

    def __init__(self, functions: int, dimension: int, *, logarithms: bool = True) -> None:
        kinds = _LOGARITHMIC + logarithms
        self.functions, self.misfit = functions, 0.0
        self._gradients = np.zeros((kinds, functions, dimension))
        self._hessians = np.zeros((kinds, functions, dimension, dimension))
        self._bends, self._errors, self._losses = np.zeros((3, kinds, functions))
        self._covariance = np.zeros((dimension, dimension))

    def fit(self, steps: Floats, changes: Floats, origins: Floats) -> Fit:
        """Bring every model into line with the trials, and return the best of each function.

        Args:
            steps: (p, n), from the centre to each trial, in radii.
            changes: (p, functions), over each step; NaN where unknown.
            origins: (functions,), the values at the centre.
        """
        chosen = self._losses.argmin(axis=0)
        first_known = int(np.isnan(origins).argmin())
        plain = list(_groups(steps, _without_outliers(steps, changes)))
        self.misfit = 0.0
        for kind, bends in enumerate(self._bends):
            cubic = (settings.WARY, settings.TRUSTING, settings.LOGARITHMIC)[kind]
            models = (self._gradients[kind], self._hessians[kind])
            groups = _groups(steps, changes.copy()) if kind == _LOGARITHMIC else plain
            for functions, some, known in groups:
                factor = quadratic.factorise(some, cubic, settings.REMAINDER * cubic)
                if kind == _LOGARITHMIC:
                    self.misfit += bend_changes(factor, known, origins, functions, bends, *models)
                quadratic.update(factor, some, known, functions, *models)
                if kind == chosen[first_known] and first_known in functions:
                    self._covariance = quadratic.gradient_covariance(factor, some)
        arrays = self._gradients, self._hessians, self._bends, self._errors
        return Fit(*_choose(chosen, origins, *arrays), origins)

    def predict(self, steps: Floats, function: int) -> Floats:
        """The changes that the function's best model expects."""
        kind = self._losses[:, function].argmin()
        return _predict(
            steps,
            self._gradients[kind, function],
            self._hessians[kind, function],
            self._bends[kind, function],
        )

    def unknown_directions(self, limit: float) -> Floats:
        """Unit steps whose trials would bring the gradients' variance below `limit`."""
        return quadratic.unknown_directions(self._covariance.copy(), limit)

    def judge(self, steps: Floats, changes: Floats) -> None:
        """Note how well each model predicted trials that it has not been fitted to."""
        arrays = self._gradients, self._hessians, self._bends, self._errors, self._losses
        _judge(steps, changes, settings.MEMORY, *arrays)

    def move(self, step: Floats, changes: Floats) -> None:
        """Shift the centre. Each logarithm keeps its pole, and has the slope 1 there again."""
        _move(step, changes, self._gradients, self._hessians, self._bends)

    def stretch(self, factor: float) -> None:
        """Follow a change of the radius."""
        self._gradients *= factor
        self._hessians *= factor * factor
        self._errors *= factor * factor

    def reshape(self, change: Floats) -> None:
        """Follow a change of coordinates, in which an old step is a new one times `change`."""
        _reshape(change, self._gradients, self._hessians)


def _groups(steps: Floats, changes: Floats) -> Iterator[tuple[Integers, Floats, Floats]]:
    """The functions that are known at the same trials, with those trials' steps and changes."""
    unknown = np.isnan(changes)
    if not unknown.any():
        yield np.arange(changes.shape[1]), steps, changes
        return
    groups: dict[bytes, list[int]] = {}
    for function, column in enumerate(unknown.T):
        groups.setdefault(column.tobytes(), []).append(function)
    for functions in groups.values():
        rows = ~unknown[:, functions[0]]
        yield np.array(functions), steps[rows], changes[rows]


@kernel
def _without_outliers(steps: Floats, changes: Floats) -> Floats:
    count, functions = changes.shape
    kept, slopes = np.zeros((count, functions)), np.zeros((functions, count))
    steepest = np.zeros(functions)
    for row in range(count):
        square = dot(steps[row], steps[row])
        for function in range(functions):
            kept[row, function] = changes[row, function]
            slopes[function, row] = abs(changes[row, function]) / (square + math.sqrt(square))
            if slopes[function, row] > steepest[function]:
                steepest[function] = slopes[function, row]
    for function in range(functions):
        if _stands_out(steepest[function], slopes[function]):
            for row in range(count):
                if _stands_out(slopes[function, row], slopes[function]):
                    kept[row, function] = math.nan
    return kept


@helper
def _stands_out(slope: float, slopes: Floats) -> bool:
    gentle = 0
    for other in slopes:
        gentle += 0 < other * settings.OUTLIER < slope
    return 2 * gentle > len(slopes)


@kernel
def _choose(
    chosen: Integers, origins: Floats,
    all_gradients: Floats, all_hessians: Floats, all_bends: Floats, all_errors: Floats,
) -> tuple[Floats, Floats, Floats, Floats, Floats, Floats]:  # fmt: skip
    """The arrays of a `Fit`."""
    _, count, n = all_gradients.shape
    values, errors, units, bends = (
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
        np.zeros(count),
    )
    gradients, hessians, rows = np.zeros((count, n)), np.zeros((count, n, n)), np.zeros(n)
    for function in range(count):
        kind = chosen[function]
        gradient, hessian = all_gradients[kind, function], all_hessians[kind, function]
        bends[function] = all_bends[kind, function]
        value = -bent(-origins[function], bends[function]) if function != OBJECTIVE else 0.0
        for axis in range(n):
            rows[axis] = norm(hessian[axis])
        size = norm(gradient) + 0.5 * norm(rows) / math.sqrt(n)
        if math.isnan(origins[function]) or not size < math.inf:
            values[function], units[function] = -1.0 if function != OBJECTIVE else 0.0, math.inf
            continue
        unit = units[function] = max(size, _FLAT * abs(value), TINY)
        error = all_errors[kind, function]
        values[function], errors[function] = value / unit, error / unit if error < unit else 1.0
        add_multiple(gradients[function], 1 / unit, gradient)
        for axis in range(n):
            add_multiple(hessians[function, axis], 1 / unit, hessian[axis])
    return values, gradients, hessians, errors, units, bends


@kernel
def _judge(
    steps: Floats, changes: Floats, memory: float,
    gradients: Floats, hessians: Floats, bends: Floats, errors: Floats, losses: Floats,
) -> None:  # fmt: skip
    kinds, functions = errors.shape
    for row in range(len(steps)):
        length = norm(steps[row])
        for function in range(functions):
            change = changes[row, function]
            if math.isnan(change) or not length:
                continue
            for kind in range(kinds):
                bend = bends[kind, function]
                predicted = predict(steps[row], gradients[kind, function], hessians[kind, function])
                miss = abs(unbent(predicted, bend) - change) + _EXACT * abs(change) + TINY
                loss = math.log(miss if miss < math.inf else 1 / TINY)
                losses[kind, function] = memory * losses[kind, function] + loss
                errors[kind, function] = abs(predicted - bent(change, bend)) / length


@kernel
def _move(
    step: Floats, changes: Floats, gradients: Floats, hessians: Floats, bends: Floats
) -> None:
    for kind in range(len(bends)):
        for function in range(len(changes)):
            gradient, hessian = gradients[kind, function], hessians[kind, function]
            slope = 1 + bends[kind, function] * changes[function]
            if not 0 < slope < math.inf:
                slope, bends[kind, function] = 1.0, 0.0
            bends[kind, function] /= slope
            for axis in range(len(step)):
                gradient[axis] = slope * (gradient[axis] + dot(hessian[axis], step))
                for other in range(len(step)):
                    hessian[axis, other] *= slope


@kernel
def _reshape(change: Floats, gradients: Floats, hessians: Floats) -> None:
    n = len(change)
    old, half = np.zeros(n), np.zeros((n, n))
    for kind in range(len(gradients)):
        for function in range(gradients.shape[1]):
            gradient, hessian = gradients[kind, function], hessians[kind, function]
            old.fill(0.0)
            add_multiple(old, 1.0, gradient)
            for i in range(n):
                gradient[i] = dot(change[i], old)
                for j in range(n):
                    half[i, j] = dot(change[i], hessian[j])
            for i in range(n):
                for j in range(i + 1):
                    hessian[i, j] = hessian[j, i] = dot(half[i], change[j])


@kernel
def _predict(steps: Floats, gradient: Floats, hessian: Floats, bend: float) -> Floats:
    changes = np.zeros(len(steps))
    for row in range(len(steps)):
        changes[row] = unbent(predict(steps[row], gradient, hessian), bend)
    return changes
