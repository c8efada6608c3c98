"""Time series by column name, from whichever file holds them."""

import math
from itertools import pairwise
from typing import Literal, NoReturn

import numpy as np

from ._base import AnalysisError, Array, FilePath, note
from ._kinds import LOG, TABLE, identify
from ._log import log_runs
from ._rows import Run
from ._steps import current_rows, from_start
from ._table import table_runs
from ._text import open_text

_Columns = dict[str, Array]

_FORMS = "give a log, a file of `fix ave/time` or `fix print`, or CSV"


class _MissingColumn(AnalysisError, KeyError):
    __str__ = AnalysisError.__str__


class Series(dict[str, Array]):
    """Columns by name. `runs` maps the number of each run that is in them to its rows."""

    path: FilePath
    runs: dict[int, slice]

    def __missing__(self, name: str) -> NoReturn:
        advice = ": write the step too" if name == "Step" else ""
        raise _MissingColumn(
            f"{self.path} has no column '{name}'; it has {', '.join(self)}{advice}"
        )


def read_series(
    path: FilePath, *, run: int | Literal["all"] | None = None, start: int | None = None
) -> Series:
    """Return the columns of a log, a scalar `fix ave/time` file, a `fix print` file or CSV.

    `run` picks a log's run, counted from 1, or joins "all" of them; the default is the last.
    Rows before step `start` are left out. The column of the steps is always called `Step`.
    """
    with open_text(path) as text:
        kind = identify(text, (LOG, TABLE), "holds no table", _FORMS)
        runs = dict(enumerate(log_runs(text) if kind is LOG else table_runs(text), start=1))
        text.drop_unended()
    if not any(len(each) or each.problem for each in runs.values()):
        raise AnalysisError(
            f"{path} holds no table with a row of numbers: run until LAMMPS has written one"
        )
    if run is None and kind is LOG:
        run = len(runs)
        if run > 1:
            note(f"{path} holds {run} runs; reading the last")
    if isinstance(run, int):
        if run not in runs:
            raise AnalysisError(f"{path} has no run {run}: choose from 1 to {len(runs)}")
        runs = {run: runs[run]}
    return _joined(_readable(runs, path), path, start)


def _readable(runs: dict[int, Run], path: FilePath) -> dict[int, Run]:
    for number, run in runs.items():
        if run.problem:
            raise AnalysisError(run.problem)
        if not len(run) and len(runs) == 1:
            raise AnalysisError(f"{path}: run {number} has no row that can be read: choose another")
        if not len(run):
            note(f"{path}: left out run {number}, which has no row that can be read")
        for message in run.notes:
            note(message)
    return {number: run for number, run in runs.items() if len(run)}


def _columns(run: Run, path: FilePath) -> _Columns:
    columns: _Columns = {}
    for index, (name, column) in enumerate(zip(run.names, run.rows.T, strict=True)):
        if index in run.text:
            continue
        if columns.setdefault(name, column) is not column and not np.array_equal(
            columns[name], column, equal_nan=True
        ):
            raise AnalysisError(f"{path} has two different columns called '{name}': rename one")
    return columns


def _joined(runs: dict[int, Run], path: FilePath, start: int | None) -> Series:
    parts = {number: _columns(run, path) for number, run in runs.items()}
    (first_number, first), *_ = parts.items()
    for number, part in parts.items():
        if part.keys() != first.keys():
            raise AnalysisError(
                f"{path}: run {number} has other columns than run {first_number}: choose one run"
            )
    _note_changed_settings(parts, path)
    edges = np.cumsum([len(run) for run in runs.values()])
    keep = np.ones(edges[-1], dtype=np.bool_)
    if "Step" in first:
        step = np.concatenate([part["Step"] for part in parts.values()])
        keep = current_rows(step, path)
        _note_replaced(parts, [bool(mask.any()) for mask in np.split(keep, edges[:-1])], path)
        keep &= from_start(step, path, start)
    elif start is not None:
        raise AnalysisError(f"{path} has no column of steps: write one, or give no start")
    kept = dict(zip(parts, np.split(keep, edges[:-1]), strict=True))

    series = Series()
    series.path, series.runs = path, {}
    end = 0
    for number, mask in kept.items():
        if count := int(mask.sum()):
            series.runs[number] = slice(end, end + count)
            end += count
    begin = int(keep.argmax())
    for name in first:
        if len(parts) == 1 and keep[begin:].all():
            series[name] = first[name][begin:]  # no copy
        else:
            series[name] = np.concatenate([parts[n][name][kept[n]] for n in series.runs])
    return series


def _note_replaced(parts: dict[int, _Columns], kept: list[bool], path: FilePath) -> None:
    """Name the runs of which no row is left, unless the next one starts with just that row."""
    lost = [
        str(number)
        for ((number, part), (_, after)), some in zip(pairwise(parts.items()), kept, strict=False)
        if not some and not all(np.array_equal(part[name], after[name][:1]) for name in part)
    ]
    if lost:
        note(
            f"{path}: left out run {', '.join(lost)}, as a later run has the same steps: "
            "read each run by its number"
        )


def _note_changed_settings(parts: dict[int, _Columns], path: FilePath) -> None:
    """A column that is constant within each run, but not across them, is a setting that changed."""
    for name in next(iter(parts.values())):
        columns = [part[name] for part in parts.values() if len(part[name]) > 1]
        values = [column[0] for column in columns]
        if (
            len(values) > 1
            and all((column == column[0]).all() for column in columns)
            and not math.isclose(min(values), max(values), rel_tol=1e-6)
        ):
            note(
                f"{path}: joined runs in which {name} differs, from {min(values):g} to "
                f"{max(values):g}: choose one run if that is a setting"
            )
