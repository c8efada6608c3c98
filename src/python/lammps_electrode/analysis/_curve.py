"""Charge and differential capacitance against voltage, by reweighting all runs together (MBAR).

A configuration has the charge Q0 + C0 V at the voltage V, and the energy U0 - Q0 V - C0 V² / 2.
So its zero-volt charge Q0 alone says how its weight changes with V.
"""

import itertools
import logging
import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ._base import AnalysisError, Array, Estimate, need, note, samples
from ._blocks import block_error, block_errors
from ._capacitance import fluctuating, per_area, require_vacuum, thermal_voltage

_FEWEST_SAMPLES = 16
_POINTS = 60
_LEAST_OVERLAP = 0.03
_MOST_WEIGHTS = 4_000_000  # samples times voltages
_BATCH = 100_000  # weights that are worked on at once


@dataclass(frozen=True)
class CurvePoints:
    """Voltage (V), charge (µC/cm²) and differential capacitance (µF/cm²), with standard errors."""

    voltage: Array
    charge: Array
    capacitance: Array
    charge_error: Array
    capacitance_error: Array


@dataclass(frozen=True)
class Curve(CurvePoints):
    """The reweighted curve. Its errors are infinite where the runs overlap too little.

    `runs` has what each run gives by itself, and `overlap` a number for each gap between the
    voltages of the runs: 0 if no samples could have come from the other side, about 0.5 if all.
    """

    runs: CurvePoints
    overlap: Array

    @property
    def slope(self) -> Estimate:
        """Of the runs' own mean charges, from the lowest voltage to the highest, in µF/cm²."""
        runs = self.runs
        ends = [runs.voltage.argmin(), runs.voltage.argmax()]
        span = float(np.ptp(runs.voltage))
        rise = float(np.diff(runs.charge[ends])[0])
        return Estimate(rise / span, math.hypot(*runs.charge_error[ends]) / span)


def capacitance_curve(
    charges: Sequence[ArrayLike],
    voltages: ArrayLike,
    temperature: float,
    area: float,
    vacuum: float,
) -> Curve:
    """Return the curve between the lowest and the highest voltage.

    `charges` has one series for each run at constant voltage: the charge of the electrode that is
    higher by that voltage. `vacuum` is as for `capacitance_from_fluctuations`.
    """
    kt, scale = thermal_voltage(temperature), per_area(area)
    require_vacuum(vacuum)
    volts = samples(voltages, "the list of voltages", 0)
    if len(volts) != len(charges):
        raise AnalysisError(
            f"there are {len(charges)} runs and {len(volts)} voltages: give one each"
        )
    states = np.unique(volts)
    if len(states) < 2:
        raise AnalysisError(
            "a curve needs runs at two or more voltages: for one, use `capacitance`"
        )
    runs = [
        fluctuating(q, f"the charge at {v:g} V", _FEWEST_SAMPLES) - vacuum * v
        for q, v in zip(charges, volts, strict=True)
    ]
    if (stride := math.ceil(sum(map(len, runs)) * len(states) / _MOST_WEIGHTS)) > 1:
        note(f"used one sample in {stride}, to save memory")
        runs = [run[:: min(stride, len(run) // _FEWEST_SAMPLES)] for run in runs]

    def points(voltage: Array, moments: ArrayLike) -> CurvePoints:
        mean, variance, mean_error, variance_error = np.transpose(moments)
        values = mean + vacuum * voltage, variance / kt + vacuum, mean_error, variance_error / kt
        return CurvePoints(voltage, *(scale * value for value in values))

    own = points(volts, [_own_moments(run) for run in runs])
    _check_sign(own)
    pool = _Pool(runs, volts / kt)
    pieces = math.ceil(_POINTS / (len(states) - 1))
    between = [np.linspace(a, b, pieces, endpoint=False) for a, b in itertools.pairwise(states)]
    grid = np.concatenate([*between, states[-1:]])
    reweighted = points(grid, pool.moments(grid / kt))
    curve = Curve(**vars(reweighted), runs=own, overlap=pool.overlap())
    _mark_gaps(curve, states)
    _check_runs(curve, short=volts[[not block_error(run)[1] for run in runs]])
    return curve


def _own_moments(run: Array) -> tuple[float, float, float, float]:
    squares = (run - run.mean()) ** 2
    return run.mean(), squares.mean(), block_error(run)[0], block_error(squares)[0]


@contextmanager
def _quiet_pymbar() -> Iterator[None]:
    """It advertises JAX on every import, and seeds numpy's global generator anew."""
    logger = logging.getLogger("pymbar")
    level, state = logger.level, np.random.get_state()
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)
        np.random.set_state(state)


class _Pool:
    """All samples of Q0 together. A state is a voltage over kT.

    pymbar finds the weights. Its errors hold for independent samples only, and thinning the runs
    to those would waste most of them. So we find each sample's first-order effect on a result,
    through the free energies too, and take block averages of that along each run.
    """

    def __init__(self, runs: list[Array], run_states: Array) -> None:
        self.edges = np.cumsum([len(run) for run in runs])[:-1]
        self.q = np.concatenate(runs)
        states, index = np.unique(run_states, return_inverse=True)
        self.counts = np.bincount(index, [len(run) for run in runs])
        means = np.bincount(index, [run.sum() for run in runs]) / self.counts
        # Thermodynamic integration is a close start.
        guess = np.cumsum([0, *(-np.diff(states) * (means[1:] + means[:-1]) / 2)])
        with _quiet_pymbar():
            mbar = need("pymbar", "pymbar").MBAR(
                -np.outer(states, self.q) - guess[:, np.newaxis],
                self.counts.astype(int),
                solver_protocol=({"method": "adaptive", "options": {"min_sc_iter": 0}},),
                relative_tolerance=1e-9,
            )
        logs = np.asarray(mbar.Log_W_nk)
        self.weights = np.exp(logs)  # of each sample in each state
        if not np.allclose(self.weights.sum(axis=0), 1, atol=1e-5):
            raise AnalysisError("the reweighting did not converge: run at voltages closer together")
        self.log_weights = logs[:, 0] - states[0] * self.q  # at 0 V, up to a constant
        self.mixing = self.weights.T @ self.weights * self.counts
        self.response = np.linalg.pinv(np.eye(len(states)) - self.mixing.T, rcond=1e-7)

    def overlap(self) -> Array:
        """For each gap between states: the samples below it that could be from above it."""
        shared = self.counts[:, np.newaxis] * self.mixing
        across = [shared[:gap, gap:].sum() for gap in range(1, len(shared))]
        return np.asarray(across / np.minimum(self.counts[1:], self.counts[:-1]))

    def moments(self, states: Array) -> Array:
        """Return a row for each state: the mean and the variance of Q0, and their errors."""
        batches = np.array_split(states, min(len(states), len(states) * len(self.q) // _BATCH + 1))
        return np.concatenate([self._moments(batch) for batch in batches])

    def _moments(self, states: Array) -> Array:
        logs = self.log_weights + np.outer(states, self.q)
        weights = np.exp(logs - logs.max(axis=1, keepdims=True))
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ self.q
        deviations = self.q - mean[:, np.newaxis]
        of_mean = weights * deviations
        squares = of_mean * deviations
        variance = squares.sum(axis=1)
        of_variance = squares - weights * variance[:, np.newaxis]
        return np.transpose([mean, variance, self._errors(of_mean), self._errors(of_variance)])

    def _errors(self, direct: Array) -> Array:
        """`direct` has each sample's effect on a result while the free energies are held."""
        effects = direct + (direct @ self.weights * self.counts) @ self.response.T @ self.weights.T
        runs = np.split(effects, self.edges, axis=1)
        return np.asarray(np.hypot.reduce([run.shape[1] * block_errors(run)[0] for run in runs]))


def _check_sign(runs: CurvePoints) -> None:
    low, high = runs.voltage.argmin(), runs.voltage.argmax()
    if runs.charge[low] - runs.charge[high] > 3 * math.hypot(*runs.charge_error[[low, high]]):
        raise AnalysisError(
            "the charge falls as the voltage rises: give the charge of the other electrode"
        )


def _mark_gaps(curve: Curve, states: Array) -> None:
    for (low, high), overlap in zip(itertools.pairwise(states), curve.overlap, strict=True):
        if overlap < _LEAST_OVERLAP:
            note(
                f"the runs at {low:g} and {high:g} V overlap too little ({overlap:.3f}, for at "
                f"least {_LEAST_OVERLAP}), so the curve between them is not determined: "
                f"add a run at {(low + high) / 2:g} V"
            )
            gap = (low < curve.voltage) & (curve.voltage < high)
            curve.charge_error[gap] = curve.capacitance_error[gap] = math.inf


def _check_runs(curve: Curve, short: Array) -> None:
    def listed(voltages: Array) -> str:
        return ", ".join(f"{voltage:g}" for voltage in np.unique(voltages))

    if len(short):
        note(
            f"the runs at {listed(short)} V are too short for their correlation time, so the "
            "errors are lower bounds: run longer, or leave out a start that still drifts"
        )
    runs = curve.runs
    # The slope is the mean of the capacitance over the range.
    order = np.argsort(runs.voltage)
    gaps = np.diff(runs.voltage[order]) / np.ptp(runs.voltage) / 2
    weights = np.append(gaps, 0) + np.append(0, gaps)
    error = float(np.linalg.norm(weights * runs.capacitance_error[order]))
    fluctuations, slope = Estimate(float(weights @ runs.capacitance[order]), error), curve.slope
    if slope.value - fluctuations.value > max(
        3 * math.hypot(error, slope.error), 0.1 * slope.value
    ):
        note(
            f"the fluctuations give {fluctuations} µF/cm² on average, but the mean charges have "
            f"the slope {slope}: short runs miss slow motions, and few voltages miss a peak, "
            "so trust the slope"
        )
    misfit = np.abs(runs.charge - np.interp(runs.voltage, curve.voltage, curve.charge))
    if (off := misfit > 5 * runs.charge_error).any():
        note(
            f"the mean charge at {listed(runs.voltage[off])} V is off the curve: check the "
            "temperature, the vacuum capacitance, and that the file has single samples"
        )
