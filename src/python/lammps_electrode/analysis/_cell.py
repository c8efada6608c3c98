"""What `compute electrode/cell` with `bulk` has written of its first two electrodes."""

import re
from typing import NamedTuple

import numpy as np

from ._base import AnalysisError, Array, Estimate, FilePath
from ._blocks import block_errors
from ._frames import Layout, average_frames
from ._kinds import LOG, TABLE, VECTORS, identify
from ._series import read_series
from ._text import open_text

_EXPECTED = (
    "write it with `fix ave/time ... c_ID[*] mode vector` from `compute ID all electrode/cell "
    "bulk LOW HIGH`"
)
_CHARGE, _AGAINST_BULK = 1, 4


class CellSeries(NamedTuple):
    """Samples or block means, in rows, of each electrode's charge (e) and potential above the bulk
    (V). The charges are nan if they were not written."""

    charge: Array
    potential: Array


def mean_of(series: Array) -> Estimate:
    return Estimate(float(series.mean()), float(block_errors(series[np.newaxis])[0][0]))


def read_cell(path: FilePath, *, start: int | None = None) -> CellSeries:
    """Read the compute's whole array, or a series with the columns c_ID[1][4] and c_ID[2][4]."""
    with open_text(path) as text:
        kind = identify(text, (VECTORS, LOG, TABLE), "has no potentials", _EXPECTED)
    cell = _from_frames(path, start) if kind is VECTORS else _from_series(path, start)
    if cell.potential.shape[1] != 2:
        raise AnalysisError(f"{path} is not of two electrodes: {_EXPECTED}")
    if not cell.potential.any():
        raise AnalysisError(f"{path} is from a compute without `bulk`: {_EXPECTED}")
    return cell


def _source(names: list[str], row: str, path: FilePath) -> str:
    found = [
        m[1] for name in names if (m := re.fullmatch(rf"(c_\w+){row}\[{_AGAINST_BULK}\]", name))
    ]
    if len(found) != 1:
        raise AnalysisError(f"{path} has the columns {', '.join(names)}: {_EXPECTED}")
    return found[0]


def _from_frames(path: FilePath, start: int | None) -> CellSeries:
    def columns(names: list[str]) -> list[int]:
        wanted = (f"{_source(names, '', path)}[{column}]" for column in (_CHARGE, _AGAINST_BULK))
        return [names.index(name) for name in wanted if name in names]

    blocks = average_frames(path, Layout(VECTORS, "has no potentials", _EXPECTED, columns), start)
    series = blocks.series - blocks.series.mean(axis=0) + blocks.mean
    if series.shape[2] > 20:
        raise AnalysisError(f"{path} has {series.shape[2]} rows, so it is a profile: {_EXPECTED}")
    potential = series[:, -1, :2]
    return CellSeries(series[:, 0, :2] if series.shape[1] > 1 else potential * np.nan, potential)


def _from_series(path: FilePath, start: int | None) -> CellSeries:
    table = read_series(path, start=start)
    source = _source(list(table), r"\[1\]", path)
    potential = np.transpose([table[f"{source}[{row}][{_AGAINST_BULK}]"] for row in (1, 2)])
    missing = np.full(len(potential), np.nan)
    charges = [table.get(f"{source}[{row}][{_CHARGE}]", missing) for row in (1, 2)]
    return CellSeries(np.transpose(charges), potential)
