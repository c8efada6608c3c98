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


def read(file: str, options: Namespace) -> Series:
    return read_series(file, run=options.run, start=options.start)


def column(table: Series, word: str) -> Array:
    """Return the column of this name, or this number in every row."""
    try:
        return np.full(len(next(iter(table.values()))), float(word))
    except ValueError:
        return table[word]


def setting(tables: Sequence[Series], word: str, name: str) -> float:
    """Return the mean of a value that must be the same in all files."""
    means = [float(column(table, word).mean()) for table in tables]
    if np.isfinite(means).all() and np.ptp(means) > 0.02 * np.abs(means).max():
        raise AnalysisError(
            f"{name} is {min(means):g} in one file and {max(means):g} in another: "
            "give runs of the same cell"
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
    spread = max(float(part.std()) for part in parts)
    means = np.array([part.mean() for part in parts])
    errors = np.array([min(block_error(part)[0], spread) for part in parts])
    allowed = _SIGNIFICANT * np.hypot.outer(errors, errors) + 1e-5 * np.abs(means).max()
    if (np.abs(np.subtract.outer(means, means)) <= allowed).all():
        return ""
    return f"{means.min():.4g} in one run and {means.max():.4g} in another"


def require_one_voltage(table: Series, charge: str, voltage: str | None, joined: bool) -> None:
    """Refuse runs at different voltages. Without a column of those, the charge must tell."""
    known = voltage is not None and voltage in table
    if voltage is not None and known:
        volts = table[voltage]
        if means := differing([volts[rows] for rows in table.runs.values()]):
            raise AnalysisError(f"{table.path}: {voltage} is {means}: choose one with --run")
        # A ramp or a noisy voltage changes in every row; a sweep in a few.
        jumps = np.count_nonzero(np.abs(np.diff(volts)) > 1e-5 * np.abs(volts).max())
        if 0 < jumps < math.sqrt(len(volts)):
            note(
                f"{table.path}: averaged over voltages from {volts.min():g} to {volts.max():g}: "
                "write a file for each, or choose a later --start"
            )
    charges = column(table, charge)
    if means := differing([charges[rows] for rows in table.runs.values()]):
        message = f"{table.path}: {charge} is {means}"
        if joined and not known:
            raise AnalysisError(
                f"{message}, as if at another voltage: choose one with --run, or give --voltage "
                "a column"
            )
        note(f"{message}: choose one with --run, or leave out a start that drifts with --start")
