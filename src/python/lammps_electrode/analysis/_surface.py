"""The charge of a flat electrode over its plane."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ._base import MICROCOULOMB_PER_CM2, AnalysisError, Array, Estimate, FilePath, require_positive
from ._blocks import Blocks
from ._dump import Frame, read_frames

_POINTS_PER_WIDTH, _MOST_POINTS = 1.5, 512
_WIDEST_SPACING = 6.0  # Å between the layers of one electrode
_MOST_BARS, _FINEST_BAR = 128, 2.0**-20  # e
_BATCH = 4096  # atoms


@dataclass(frozen=True)
class Surface:
    """The mean charge (µC/cm²) and its standard error, on a grid of x and y (Å), and over all.

    `share` is the histogram of the atoms' charges (e), whose bars lie between the `edges`.
    """

    x: Array
    y: Array
    charge: Array
    charge_error: Array
    mean: Estimate
    edges: Array
    share: Array


def surface(
    paths: Sequence[FilePath],
    *,
    between: tuple[float, float] | None = None,
    width: float = 1.5,
    start: int | None = None,
) -> Surface:
    """Return the mean over the frames of these dumps, of the atoms whose z is `between` two values.

    Each atom's charge is spread out as a Gaussian with the standard deviation `width`. The default
    hides the lattice of graphene or gold.
    """
    require_positive(width, "the width")
    maps, bars = Blocks(), _Histogram()
    corners, shape = np.zeros((3, 2)), (0, 0)
    for path in paths:
        for whole in read_frames(path, start):
            frame = _one_electrode(whole, between, path)
            if not maps.count:
                lengths = np.linalg.norm(frame.vectors[:2], axis=1)
                points = np.minimum(lengths * _POINTS_PER_WIDTH / width, _MOST_POINTS) // 2 * 2 + 1
                shape = int(points[0]), int(points[1])
            maps.add(_smeared(frame, shape, width))
            bars.add(frame.q)
            corners += [frame.origin[:2], *frame.vectors[:2, :2]]
    if not maps.count:
        raise AnalysisError("give one or more dumps")
    origin, along, across = corners / maps.count
    a, b = np.meshgrid(*(np.arange(count) / count for count in shape), indexing="ij")
    x, y = (origin[d] + a * along[d] + b * across[d] for d in (0, 1))
    mean = Estimate(float(maps.mean.mean()), float(maps.errors(maps.series.mean(axis=(1, 2)))))
    return Surface(x, y, maps.mean, maps.errors(maps.series), mean, *bars.result())


def _one_electrode(frame: Frame, between: tuple[float, float] | None, path: FilePath) -> Frame:
    z = frame.x[:, 2]
    inside = np.full(len(z), True) if between is None else (between[0] <= z) & (z <= between[1])
    if not inside.any():
        where = f", but only from z = {z.min():.2f} to {z.max():.2f}" if len(z) else ""
        raise AnalysisError(
            f"{path} has no atoms there{where}: choose other heights or another group"
        )
    heights = np.sort(z[inside])
    gaps = np.diff(heights)
    if between is None and (gaps > _WIDEST_SPACING).any():
        raise AnalysisError(
            f"{path} has atoms at separate heights, from z = {heights[0]:.2f} to {heights[-1]:.2f}"
            ": dump one electrode's group, or choose it with --between LOW HIGH"
        )
    return frame._replace(x=frame.x[inside], q=frame.q[inside])


def _smeared(frame: Frame, shape: tuple[int, int], width: float) -> Array:
    """Sum the waves of the cell that the grid holds. Binning would show the lattice as a moiré."""
    inverse = np.linalg.inv(frame.vectors[:2, :2])
    turns = -2j * math.pi * (frame.x - frame.origin)[:, :2] @ inverse
    m, n = (np.fft.fftfreq(count, 1 / count) for count in shape)
    waves = np.zeros(shape, dtype=np.complex128)
    for first in range(0, len(frame.q), _BATCH):
        part = slice(first, first + _BATCH)
        waves += (np.exp(np.outer(m, turns[part, 0])) * frame.q[part]) @ np.exp(
            np.outer(turns[part, 1], n)
        )
    k2 = sum(np.add.outer(m * inverse[d, 0], n * inverse[d, 1]) ** 2 for d in (0, 1))
    density = np.fft.ifft2(waves * np.exp(-2 * (math.pi * width) ** 2 * k2), norm="forward").real
    return np.asarray(density * np.linalg.det(inverse) * MICROCOULOMB_PER_CM2)


class _Histogram:
    """Its bars double in width whenever there would be too many."""

    def __init__(self) -> None:
        self.width, self.low, self.high = _FINEST_BAR, math.inf, -math.inf
        self.counts: Counter[int] = Counter()

    def add(self, values: Array) -> None:
        self.low, self.high = min(self.low, values.min()), max(self.high, values.max())
        while self.high - self.low > _MOST_BARS * self.width:
            finer, self.counts, self.width = self.counts, Counter(), 2 * self.width
            for bar, count in finer.items():
                self.counts[bar // 2] += count
        bars, counts = np.unique(values // self.width, return_counts=True)
        self.counts.update({int(bar): int(n) for bar, n in zip(bars, counts, strict=True)})

    def result(self) -> tuple[Array, Array]:
        bars = range(min(self.counts), max(self.counts) + 2)
        counts = np.array([self.counts[bar] for bar in bars[:-1]])
        return self.width * np.array(bars, dtype=np.float64), counts / counts.sum()
