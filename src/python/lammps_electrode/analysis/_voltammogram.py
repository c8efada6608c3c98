"""Current against voltage, from runs in which the voltage is swept up and down."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._base import AnalysisError, Array, Estimate, note, samples
from ._capacitance import per_area

_FEWEST_ROWS = 8  # in one sweep
_MOST_BINS = 30
_AMPERES = 1e6  # in one µC/ps


@dataclass(frozen=True)
class Voltammogram:
    """The voltage (V), and the current (A/cm²) while it rises and falls, with standard errors.

    `rate` is the speed of the sweeps in V/ps. `capacitance` (µF/cm²) is half the difference of the
    two currents over that rate, in the middle third of the range.
    """

    voltage: Array
    current_up: Array
    current_down: Array
    current_up_error: Array
    current_down_error: Array
    rate: float
    capacitance: Estimate


@dataclass(frozen=True)
class _Sweep:
    """Its rows are in the order of their voltage, which is different in each."""

    voltage: Array
    time: Array
    charge: Array

    @property
    def rises(self) -> bool:
        return bool(self.time[-1] > self.time[0])

    def rates(self, of: Array, edges: Array) -> Array:
        """Return the mean rate of change in each bin that is at least half covered, or nan."""
        reached = np.clip(edges, self.voltage[0], self.voltage[-1])
        change, lapse = (np.diff(np.interp(reached, self.voltage, y)) for y in (of, self.time))
        return np.asarray(change / np.where(np.diff(reached) >= np.diff(edges) / 2, lapse, np.nan))


def voltammogram(
    times: Sequence[ArrayLike],
    voltages: Sequence[ArrayLike],
    charges: Sequence[ArrayLike],
    area: float,
) -> Voltammogram:
    """Return the mean over all sweeps of these runs, each of which has a series of each kind.

    Times are in ps. The voltage is that of the source, and the charge that of the electrode which
    it raises. The errors come from the scatter between the sweeps.
    """
    scale = per_area(area)
    if not len(times) == len(voltages) == len(charges):
        raise AnalysisError("give a time, a voltage and a charge for each run")
    sweeps = [
        sweep for run in zip(times, voltages, charges, strict=True) for sweep in _sweeps(*run)
    ]
    if not sweeps:
        raise AnalysisError("the voltage is constant: sweep it, or use `capacitance`")
    rows = int(np.median([len(sweep.time) for sweep in sweeps]))
    if rows < _FEWEST_ROWS:
        raise AnalysisError(
            f"the voltage turns round every {rows} rows: give that of the source, which has no "
            "noise, and write it more often"
        )
    low, high = min(s.voltage[0] for s in sweeps), max(s.voltage[-1] for s in sweeps)
    edges = np.linspace(low, high, min(_MOST_BINS, rows // 2) + 1)
    speeds = np.array([np.ptp(sweep.voltage) / np.ptp(sweep.time) for sweep in sweeps])
    if np.ptp(speeds) > 0.2 * speeds.max():
        note(
            f"averaged over sweeps of {speeds.min():.3g} to {speeds.max():.3g} V/ps: "
            "give runs at one rate"
        )

    ways = [[sweep for sweep in sweeps if sweep.rises == rises] for rises in (True, False)]
    if min(map(len, ways)) < 2:
        note("errors need at least two sweeps in each direction")
    up, down = (_mean([s.rates(s.charge, edges) for s in way], len(edges) - 1) for way in ways)
    middle = np.linspace(low, high, 4)[1:3]
    halves = [
        _mean([s.rates(s.charge, middle) / s.rates(s.voltage, middle) for s in way], 1)[:, 0]
        for way in ways
    ]
    (rising, rising_error), (falling, falling_error) = scale * np.array(halves) / 2
    capacitance = Estimate(float(rising + falling), math.hypot(rising_error, falling_error))
    if capacitance.value < -3 * capacitance.error:
        raise AnalysisError(
            "the charge falls as the voltage rises: give the charge of the other electrode"
        )
    currents = scale * _AMPERES * np.array([up[0], down[0], up[1], down[1]])
    return Voltammogram(
        (edges[1:] + edges[:-1]) / 2,
        currents[0],
        currents[1],
        currents[2],
        currents[3],
        float(np.median(speeds)),
        capacitance,
    )


def _sweeps(time: ArrayLike, voltage: ArrayLike, charge: ArrayLike) -> Iterator[_Sweep]:
    """A hold at either end belongs to no sweep."""
    named = {"the time": time, "the voltage": voltage, "the charge": charge}
    t, v, q = (samples(values, name, _FEWEST_ROWS) for name, values in named.items())
    if not len(t) == len(v) == len(q) or (np.diff(t) <= 0).any():
        raise AnalysisError(
            "time, voltage and charge must have the same rows, and the time must rise"
        )
    moves = np.flatnonzero(np.diff(v))
    turns = 1 + np.flatnonzero(np.diff(np.sign(np.diff(v)[moves])))
    for first, end in itertools.pairwise([0, *turns, len(moves)] if len(moves) else []):
        rows = np.append(moves[first], moves[first:end] + 1)
        rows = rows if v[rows[1]] > v[rows[0]] else rows[::-1]
        yield _Sweep(v[rows], t[rows], q[rows])


def _mean(rows: list[Array], width: int) -> Array:
    """Return the mean of each column, and its error. Entries that are nan do not count."""
    table = np.reshape(rows, (-1, width))
    count = np.isfinite(table).sum(axis=0)
    mean = np.divide(np.nansum(table, axis=0), count, out=np.full(width, np.nan), where=count > 0)
    squares = np.nansum((table - mean) ** 2, axis=0)
    variance = np.divide(squares, count * (count - 1), out=np.full(width, np.inf), where=count > 1)
    return np.array([mean, np.sqrt(variance)])
