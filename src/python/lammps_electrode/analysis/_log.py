"""The runs of a log, with `thermo_modify line` one, multi or yaml."""

import re

import numpy as np

from ._base import AnalysisError
from ._rows import (
    Run,
    damaged,
    first_bad,
    is_number,
    looks_like_row,
    numbers,
    yaml_names,
    yaml_rows,
)
from ._text import Text

_OPENING, _CLOSING = ("Per MPI rank memory", "Memory usage per processor"), "Loop time of"
_END = re.compile(rf"\n(?:{'|'.join(_OPENING)}|{_CLOSING}|LAMMPS \(\d|ERROR(?::| on proc))")
_BANNER = r"-{4,} Step +(\d+) -+ CPU = +\S+ \(sec\) -+ *"
_PAIRS = re.compile(r"(?:\S+ += +\S+(?: +|$)){1,3}")
_STEP_WIDTH = 10
_NO_PRINT = "give `fix print` a file and `screen no`"


def log_runs(text: Text) -> list[Run]:
    """Return every run, also those without a table that can be read."""
    runs: list[Run] = []
    run: Run | None = None  # the one that has not been closed yet
    while (line := text.pop()) is not None:
        announced = run is not None and not run.names
        if line.startswith(_OPENING):
            runs.append(run := Run([]))
        elif line.startswith(_CLOSING):
            if run is None:
                runs.append(Run([]))
            run = None
        elif line.startswith("LAMMPS ("):
            run = None
        elif (table := _table(line, text)) is not None:
            if announced:
                runs[-1] = run = table
            elif _stands_alone(table, text.peek() or ""):
                runs.append(run := table)
    return runs


def _stands_alone(table: Run, following: str) -> bool:
    """Tell the table of a `run ... pre no`, which nothing announces, from printed text."""
    if following.startswith(_CLOSING):
        return True
    return "Step" in table.names and not following.startswith(_OPENING)


def _table(line: str, text: Text) -> Run | None:
    """Read the table that starts with `line`, if one does."""
    if re.match(_BANNER, line):
        return _multi(line, text)
    if line.startswith("keywords:"):
        run = Run(yaml_names(line, text.path, text.number - 1))
        for number, block in text.blocks(_END):
            try:
                run.add(yaml_rows(block, len(run.names), text.path, number))
            except AnalysisError as error:
                run.problem = run.problem or str(error)
        return run
    while (text.peek() or "").startswith(("WARNING", "For more information see")):
        text.pop()
    names, first = line.split(), text.peek() or ""
    if (
        looks_like_row(first)
        and len(names) == len(first.split())
        and all(map(is_number, first.split()))
        and not any(map(is_number, names))
        and not names[0].startswith("#")
    ):
        return _one_line(line, first, text)
    return None


def _one_line(header: str, first: str, text: Text) -> Run:
    """Other commands may print between the rows. The layout of the first row tells them apart."""
    run, foreign = Run(header.split()), 0
    width = len(run.names)
    fixed = len(first) == len(header) and first.endswith("  ")
    padded = run.names[0] == "Step" and first[:_STEP_WIDTH] == first.split()[0].rjust(_STEP_WIDTH)
    shortest = len(first) if fixed else 1

    def laid_out(lines: list[str]) -> list[str]:
        long = [line for line in lines if len(line) >= shortest and not line.isspace()]
        if not padded:
            return long
        return [line for line in long if line[0] == " " or line[:_STEP_WIDTH].isdigit()]

    for number, block in text.blocks(_END):
        lines = block.split("\n")
        own = laid_out(lines)
        if "#" in block or (rows := numbers(own, width)) is None:
            own = [line for line in own if looks_like_row(line) and len(line.split()) == width]
            rows = numbers(own, width)
        if rows is None:
            bad = own[first_bad(own, width)]
            error = damaged(text.path, number + lines.index(bad), bad, width)
            run.problem = run.problem or str(error)
            continue
        run.add(rows)
        if len(own) < len(lines) and not foreign:
            left = set(filter(looks_like_row, set(lines) - set(own)))
            foreign = next((n for n, line in enumerate(lines, number) if line in left), 0)
    if foreign:
        run.notes.append(
            f"{text.path}: left out lines of numbers that are not laid out as the table's "
            f"{width} columns, from line {foreign} on"
        )
    if not fixed and "Step" in run.names:
        _check_steps(run, text, even=not padded)
    return run


def _check_steps(run: Run, text: Text, *, even: bool) -> None:
    """Where the layout says little, foreign lines still show in the steps."""
    steps = run.rows[:, run.names.index("Step")]
    gaps = np.diff(steps)
    # A minimisation may print its last step twice.
    if (gaps[:-1] <= 0).any() or (gaps[-1:] < 0).any():
        run.problem = run.problem or (
            f"{text.path}: the steps of a run do not rise after {steps[np.argmax(gaps <= 0)]:.0f}, "
            f"so other output looks just like its rows: {_NO_PRINT}"
        )
    elif even and len(set(gaps[1:-1])) > 1:
        run.notes.append(
            f"{text.path}: the steps are uneven; if other output looks like the rows, {_NO_PRINT}"
        )


def _multi(banner: str, text: Text) -> Run:
    """Each record is a banner with the step, and then `name = value`, three to a line."""
    number, pending = text.number - 1, banner + "\n"
    names: list[str] = []
    while len(names) % 3 == 0 and _PAIRS.fullmatch(line := text.peek() or ""):
        pending += f"{text.pop()}\n"
        names += line.split()[::3]
        # All lines of a record but the last end in a space, unless an editor has removed them.
        if " \n" in pending and not line.endswith(" "):
            break
    fields = "".join(rf"\s+{re.escape(name)} += +(\S+)" for name in names)
    record = re.compile(_BANNER + fields + r"(?=\s)")
    run = Run(["Step", *names])

    def take(records: str) -> None:
        found = [" ".join(words) for words in record.findall(records)] if names else []
        rows = numbers(found, len(run.names))
        if rows is not None and len(rows) == records.count(" CPU = "):
            run.add(rows)
        else:
            run.problem = run.problem or (
                f"{text.path}: a record of the run at line {number} is damaged, or lacks one of "
                f"{', '.join(names)}: mend it or use the original file"
            )

    for _, block in text.blocks(_END):
        pending += block + "\n"
        last = pending.rfind("\n", 0, pending.rfind(" CPU = ")) + 1
        take(pending[:last])
        pending = pending[last:]
    if record.match(pending):
        take(pending)
    else:
        run.notes.append(f"{text.path}: left out a last record that is cut off")
    return run
