"""The error of the mean of a correlated series."""

import copy
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._base import Array, Estimate, note, samples

FEWEST_BLOCKS = 4
_MOST_BLOCKS, _MOST_NUMBERS = 256, 2_000_000


def block_average(values: ArrayLike) -> Estimate:
    """Return the mean of equally spaced samples, with its error from block averages.

    Warns if the series is too short for its blocks to be independent.
    """
    series = samples(values, "the series", FEWEST_BLOCKS)
    if np.ptp(series) == 0:
        return Estimate(float(series[0]), 0.0)
    error, settled = block_error(series)
    if not settled:
        note(
            "the series is too short for its correlation time, so the error is a lower bound: "
            "run longer, or leave out a start that still drifts"
        )
    return Estimate(float(series.mean()), error)


def block_error(series: Array) -> tuple[float, bool]:
    """Return the error of the mean, and whether the blocks became independent."""
    error, settled = block_errors(series[np.newaxis])
    return float(error[0]), bool(settled[0])


def block_errors(rows: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Do that for many series at once, one in each row."""
    count = rows.shape[1]
    if count < FEWEST_BLOCKS:
        return np.full(len(rows), math.inf), np.zeros(len(rows), dtype=np.bool_)
    naive = rows.var(axis=1, ddof=1) / count
    squared, settled = naive, naive == 0
    means, size = rows, 1
    while not settled.all() and means.shape[1] >= 2 * FEWEST_BLOCKS:
        odd = means.shape[1] % 2
        means, size = (means[:, odd::2] + means[:, odd + 1 :: 2]) / 2, 2 * size
        now = means.var(axis=1, ddof=1) * size / count
        largest = np.maximum(squared, now)
        # Blocks of B samples bias the squared error by about s / B, where s is the number of
        # samples per independent one, and leave it a noise of sqrt(2 B / N). Stop once the bias
        # is below half the noise.
        enough = math.sqrt(size**3 / (2 * count)) * naive > largest
        squared = np.where(settled, squared, np.where(enough, now, largest))
        settled |= enough
    return np.sqrt(squared), settled


class Blocks:
    """The mean of a stream of arrays, and its errors. Blocks merge so that memory stays bounded."""

    def __init__(self) -> None:
        self.count = 0
        self.total: Array = np.zeros(0)
        self._size = 1  # frames in a block
        self._sums: list[Array] = []

    def add(self, frame: Array) -> None:
        self.total = self.total + frame if self.count else frame
        if self.count % self._size:
            self._sums[-1] = self._sums[-1] + frame
        else:
            most = 2 * max(FEWEST_BLOCKS, min(_MOST_BLOCKS, _MOST_NUMBERS // frame.size) // 2)
            if len(self._sums) == most:
                self._sums = [a + b for a, b in zip(self._sums[::2], self._sums[1::2], strict=True)]
                self._size *= 2
            self._sums.append(frame)
        self.count += 1

    def mapped(self, linear: Callable[[Array], Array]) -> "Blocks":
        """Return the blocks that the frames would give after a linear function."""
        other = copy.copy(self)
        other.total, other._sums = linear(self.total), [linear(each) for each in self._sums]
        return other

    @property
    def mean(self) -> Array:
        return self.total / self.count

    @property
    def series(self) -> Array:
        """The means of the full blocks, in order, along the first axis."""
        return np.array(self._sums[: self.count // self._size]) / self._size

    def errors(self, series: Array) -> Array:
        """Return the errors of the mean of something linear in `series`, along the first axis."""
        errors = block_errors(series.reshape(len(series), -1).T)[0].reshape(series.shape[1:])
        return np.asarray(errors * math.sqrt(len(series) * self._size / self.count))
