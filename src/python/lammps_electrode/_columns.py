"""From the command's options to series, with the checks that they are of one voltage."""

import math
from argparse import Namespace
from collections.abc import Sequence

import numpy as np

from .analysis import AnalysisError, read_series
from .analysis._base import Array, note
from .analysis._blocks import block_error
from .analysis._series import Series

_SIGNIFICANT = 5  # standard errors
_MOST_PARTS = 8
_ROUNDING = 1e-5  # of a number with six digits, and of a few differences of such


def read(file: str, options: Namespace) -> Series:
    return read_series(file, run=options.run, start=options.start)


def column(table: Series, word: str) -> Array:
    """Return the column of this name, or this number in every row."""
    try:
        return np.full(len(next(iter(table.values()))), float(word))
    except ValueError:
        return table[word]


def vacuum(tables: Sequence[Series], word: str, *, constant: bool = False) -> float:
    """Return the mean capacitance of the empty cell, which must be the same in all files.

    With a density of states it changes with the charge. Its mean then serves, unless the analysis
    needs a `constant`.
    """
    columns = [column(table, word) for table in tables]
    means = [float(each.mean()) for each in columns]
    allowed = 0.02 * np.abs(means).max()
    if np.isfinite(means).all() and np.ptp(means) > allowed:
        raise AnalysisError(
            f"the vacuum capacitance is {min(means):g} in one file and {max(means):g} in another: "
            "give runs of the same cell or, with a density of states, use `capacitance` on each"
        )
    if constant and any(each.std() > allowed / 4 for each in columns):
        raise AnalysisError(
            f"{word} changes within a run, as it does with a density of states, so the runs cannot "
            "be reweighted: use `capacitance` on each"
        )
    return float(np.mean(means))


def constant_voltage(table: Series, word: str) -> float:
    voltage = column(table, word)
    if not np.ptp(voltage) <= 1e-5 * max(1, np.abs(voltage).max()):
        raise AnalysisError(
            f"{table.path}: {word} is not constant, but goes from {voltage.min():g} to "
            f"{voltage.max():g}: give one voltage in each file, and for electrode/thermo its target"
        )
    return float(np.median(voltage))


def interval(tables: Sequence[Series]) -> float:
    """Return the number of steps between rows, which must be the same throughout."""
    gaps = [np.diff(table["Step"]) for table in tables]
    first = next((float(own[0]) for own in gaps if len(own)), 1.0)
    for table, own in zip(tables, gaps, strict=True):
        if (odd := own != first).any():
            raise AnalysisError(
                f"{table.path}: step {table['Step'][odd.argmax()]:.0f} is followed by a gap of "
                f"{own[odd.argmax()]:.0f} steps, not {first:.0f}: write the charge at equal "
                "intervals, as `fix ave/time` does"
            )
    return first


def differing(parts: Sequence[Array]) -> str:
    """Return the two means that are furthest apart, in words, if that is beyond their noise."""
    if len(parts) < 2 or not all(np.isfinite(part).all() for part in parts):
        return ""
    if many := len(parts) > _MOST_PARTS:
        # Many runs are short ones, whose own scatter says little about the noise.
        parts = np.array_split(np.concatenate(parts), _MOST_PARTS)
    spread = max(float(part.std()) for part in parts)
    means = np.array([part.mean() for part in parts])
    errors = np.array([min(block_error(part)[0], spread) for part in parts])
    if many:  # they are equally long, so a small error is a lucky one
        errors = np.maximum(errors, np.median(errors))
    allowed = _SIGNIFICANT * np.hypot.outer(errors, errors) + 1e-5 * np.abs(means).max()
    if (np.abs(np.subtract.outer(means, means)) <= allowed).all():
        return ""
    return f"{means.min():.4g} in one run and {means.max():.4g} in another"


def _is_swept(values: Array) -> bool:
    """Whether most rows follow from those before them, as on a ramp or a sine."""
    steps, size = np.diff(values), np.abs(values).max()
    if not np.isfinite(size) or np.ptp(values) <= 1e-3 * size:
        return False
    if np.count_nonzero(steps) < max(_MOST_PARTS, math.sqrt(len(values))):
        return False
    middle, around = steps[1:-1], steps[2:] + steps[:-2]
    misses = np.diff(steps), around - middle * (middle @ around) / (middle @ middle)
    return any(np.median(np.abs(miss)) <= _ROUNDING * size for miss in misses)


def require_one_voltage(table: Series, charge: str, voltage: str | None, joined: bool) -> None:
    """Refuse runs at different voltages. Without a column of those, the charge must tell."""
    known = voltage is not None and voltage in table
    charges = column(table, charge)
    if voltage is not None and known:
        volts = table[voltage]
        if np.ptp(charges) > _ROUNDING * np.abs(charges).max() and _is_swept(volts):
            raise AnalysisError(
                f"{table.path}: {voltage} is swept from {volts.min():g} to {volts.max():g}: "
                "use `voltammogram`, or a run at one voltage"
            )
        if means := differing([volts[rows] for rows in table.runs.values()]):
            raise AnalysisError(f"{table.path}: {voltage} is {means}: choose one with --run")
        # A noisy voltage changes in every row, and one that is stepped in a few.
        jumps = np.count_nonzero(np.abs(np.diff(volts)) > 1e-5 * np.abs(volts).max())
        if 0 < jumps < math.sqrt(len(volts)):
            note(
                f"{table.path}: averaged over voltages from {volts.min():g} to {volts.max():g}: "
                "write a file for each, or choose a later --start"
            )
    if means := differing([charges[rows] for rows in table.runs.values()]):
        message = f"{table.path}: {charge} is {means}"
        if joined and not known:
            raise AnalysisError(
                f"{message}, as if at another voltage: choose one with --run, or give --voltage "
                "a column"
            )
        note(f"{message}: choose one with --run, or leave out a start that drifts with --start")
