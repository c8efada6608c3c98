"""The bi-exponential charging curve."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._base import AnalysisError, Array, Estimate, note, require_positive, samples

_FEWEST_SAMPLES = 8
_FEWEST_TRAJECTORIES = 3
_GRID_POINTS = 14
_ROWS_OF_SKETCH = 2000
_ZERO = Estimate(0.0, 0.0)


@dataclass(frozen=True)
class ChargingFit:
    """y(t) = final - (final - initial) [fraction e^(-t / tau1) + (1 - fraction) e^(-t / tau2)]"""

    final: Estimate
    fraction: Estimate
    tau1: Estimate
    tau2: Estimate
    initial: Estimate = _ZERO

    def __call__(self, time: ArrayLike) -> Array:
        """Return the fitted curve at these times."""
        rises = _rises(np.asarray(time, dtype=np.float64), [self.tau1.value, self.tau2.value])
        shares = np.array([self.fraction.value, 1 - self.fraction.value])
        return np.asarray(
            self.initial.value + (self.final.value - self.initial.value) * rises @ shares
        )


def fit_charging(
    time: ArrayLike,
    trajectories: Sequence[ArrayLike],
    *,
    tau2: float | None = None,
    initial: float | None = None,
) -> ChargingFit:
    """Fit the mean of independent trajectories, each switched on at time 0.

    The errors come from leaving out one trajectory at a time. The residuals cannot give them: the
    noise is as slow as the signal, so the fit absorbs it. A given `tau2` or `initial`, the value at
    time 0, is held fixed.
    """
    t = samples(time, "the time", _FEWEST_SAMPLES)
    if t[0] < 0 or (np.diff(t) <= 0).any():
        raise AnalysisError("the time must start at or after 0, and rise")
    curves = [samples(y, f"trajectory {i}", _FEWEST_SAMPLES) for i, y in enumerate(trajectories, 1)]
    if not curves or any(len(curve) != len(t) for curve in curves):
        raise AnalysisError(f"give one or more trajectories, each with the time's {len(t)} samples")
    if tau2 is not None:
        require_positive(tau2, "tau2")
    if initial is not None and not math.isfinite(initial):
        raise AnalysisError(f"the initial value must be a number, not {initial}")
    count, total = len(curves), np.sum(curves, axis=0)
    if np.ptp(total) == 0:
        raise AnalysisError("the signal is constant: fit the dipole, or a charge that is free")

    values = _fit(t, total / count, tau2, initial)
    errors = np.full(len(values), math.inf)
    if count >= _FEWEST_TRAJECTORIES:
        partial = [_fit(t, (total - curve) / (count - 1), tau2, initial) for curve in curves]
        errors = np.std(partial, axis=0) * math.sqrt(count - 1)
    else:
        note(f"errors need at least {_FEWEST_TRAJECTORIES} independent trajectories")
    final, fraction, fast, slow, first = range(len(values))
    if initial is not None:
        errors[first] = 0.0
    if values[fast] < np.diff(t).min() / 2:
        note("tau1 is too short for the sampling: write more often")
        errors[fast] = math.inf
    if tau2 is not None:
        errors[slow] = 0.0
    elif values[slow] > t[-1]:
        note(
            "tau2 exceeds the run, so it, the fraction and the final value are not determined: "
            "run longer, or hold tau2 fixed"
        )
        errors[[final, fraction, slow]] = math.inf
    return ChargingFit(*(Estimate(float(v), float(e)) for v, e in zip(values, errors, strict=True)))


def sketch_rows(count: int) -> NDArray[np.int64]:
    """Return a few thousand rows that show a curve of any length, and more of its start."""
    spread = np.linspace(1, count, _ROWS_OF_SKETCH), np.geomspace(1, count, _ROWS_OF_SKETCH)
    return np.unique(np.rint(spread).astype(np.int64)) - 1


def _rises(t: Array, taus: Sequence[float]) -> Array:
    return np.asarray(-np.expm1(-t[..., np.newaxis] / np.array(taus)))


def _fit(t: Array, curve: Array, held: float | None, initial: float | None) -> Array:
    """Return the values of a ChargingFit. Only the times are searched: the rest is linear."""
    from scipy.optimize import least_squares  # slow to import, and needed here alone

    # Taking the mean from the curve and from the rises is the same as fitting a constant too.
    level = curve.mean() if initial is None else initial
    y = curve - level
    scale = np.abs(y).max()

    def shapes(taus: Sequence[float]) -> Array:
        rises = _rises(t, taus)
        return rises - rises.mean(axis=0) if initial is None else rises

    def times(logs: Sequence[float]) -> list[float]:
        return sorted(np.exp(logs)) + ([] if held is None else [held])

    def amplitudes(rises: Array) -> Array:
        return np.asarray(np.linalg.lstsq(rises, y, rcond=None)[0], dtype=np.float64)

    def residuals(logs: Sequence[float]) -> Array:
        rises = shapes(times(logs))
        return np.asarray((rises @ amplitudes(rises) - y) / scale)

    bounds = math.log(np.diff(t).min() / 10), math.log(100 * t[-1])
    grid = np.linspace(*bounds, _GRID_POINTS + 2)[1:-1]
    starts: Iterator[Sequence[float]] = itertools.combinations(grid, 2 if held is None else 1)
    if len(t) > 2 * _ROWS_OF_SKETCH:
        rows = sketch_rows(len(t))
        found = np.log(_fit(t[rows], curve[rows], held, initial)[2:4])
        starts = iter([tuple(np.clip(found[: 2 if held is None else 1], grid[0], grid[-1]))])
    start = min(starts, key=lambda logs: float(np.sum(residuals(logs) ** 2)))
    taus = times(least_squares(residuals, start, bounds=bounds, gtol=1e-12).x)
    parts = amplitudes(shapes(taus))
    first = level + (shapes(taus)[0] - _rises(t[0], taus)) @ parts
    return np.array([first + parts.sum(), parts[0] / parts.sum(), *taus, first])
