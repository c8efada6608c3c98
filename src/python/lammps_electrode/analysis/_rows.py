"""Rows of numbers, which numpy parses, and the runs that they make up."""

import re
from array import array
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field

import numpy as np

from ._base import AnalysisError, Array, FilePath, need

ROW_START = r'[ \t]*"?[-+]?(?:\.?\d|(?i:nan|inf)\b)'
looks_like_row = re.compile(ROW_START).match
YAML_ROW = "- ["
NO_YAML_ROW = re.compile(rf"\n(?![ \t]*{re.escape(YAML_ROW)}|\Z)")


@dataclass
class Run:
    """One table. Its notes and its problem are reported only if it is asked for."""

    names: list[str]
    text: list[int] = field(default_factory=list)  # the columns that hold no numbers
    notes: list[str] = field(default_factory=list)
    problem: str = ""
    _numbers: "array[float]" = field(default_factory=lambda: array("d"))  # grows without a copy

    def __post_init__(self) -> None:
        steps = [name for name in self.names if name.lower() in ("step", "timestep")]
        if steps and "Step" not in steps:
            self.names = ["Step" if name == steps[0] else name for name in self.names]

    def add(self, rows: Array) -> None:
        self._numbers.frombytes(rows.tobytes())

    def __len__(self) -> int:
        return len(self._numbers) // max(1, len(self.names))

    @property
    def rows(self) -> Array:
        return np.frombuffer(self._numbers).reshape(len(self), len(self.names))


def is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def numbers(
    lines: Sequence[str], width: int, delimiter: str | None = None, text: Collection[int] = ()
) -> Array | None:
    """Return the lines as rows, or None unless each has `width` numbers. None may be blank.

    The columns in `text` may hold anything, and come back as zeros.
    """
    if not lines:
        return np.empty((0, width))
    ignored: dict[int | str, Callable[[str], float]] = dict.fromkeys(text, lambda _: 0.0)
    try:
        rows = np.loadtxt(lines, delimiter=delimiter, converters=ignored, quotechar='"', ndmin=2)
    except ValueError:
        return None
    return rows if rows.shape == (len(lines), width) else None


def first_bad(
    lines: Sequence[str], width: int, delimiter: str | None = None, text: Collection[int] = ()
) -> int:
    """Return the index of the first line that `numbers` refuses."""
    low, high = 0, len(lines)
    while high - low > 1:
        middle = (low + high) // 2
        if numbers(lines[low:middle], width, delimiter, text) is None:
            high = middle
        else:
            low = middle
    return low


def damaged(path: FilePath, number: int, line: str, width: int) -> AnalysisError:
    return AnalysisError(
        f"{path}, line {number}: expected {width} numbers as LAMMPS writes them, found "
        f"{' '.join(line.split())[:80]!r}: mend the line or use the original file"
    )


def filled_rows(
    block: str, width: int, path: FilePath, first: int, text: Collection[int] = ()
) -> Array:
    """Return the lines of a block that are not blank, or name the first that is damaged."""
    lines = block.split("\n")
    if block.strip() and (rows := numbers(lines, width, text=text)) is not None:
        return rows
    filled = [line for line in lines if line.strip()]
    rows = numbers(filled, width, text=text)
    if rows is None:
        bad = filled[first_bad(filled, width, text=text)]
        raise damaged(path, first + lines.index(bad), bad, width)
    return rows


def yaml_names(line: str, path: FilePath, number: int) -> list[str]:
    """Return the names in a line `keywords: [...]`."""
    yaml = need("yaml", "PyYAML")
    try:
        names = yaml.load(line, Loader=yaml.BaseLoader)["keywords"]
    except (yaml.YAMLError, TypeError, KeyError):
        names = None
    if not names or not isinstance(names, list):
        raise AnalysisError(
            f"{path}, line {number}: expected `keywords: [...]` on one line, as LAMMPS writes "
            "it: use the original file"
        )
    return [str(name) for name in names]


def yaml_rows(block: str, width: int, path: FilePath, first: int) -> Array:
    """Return the rows `- [a, b, ]` of a block. They are CSV in brackets, so numpy can read them."""
    lines = block.split("\n")
    at = [index for index, line in enumerate(lines) if line.lstrip().startswith(YAML_ROW)]
    inner = [lines[index].lstrip()[len(YAML_ROW) :].rstrip("], \t") or "?" for index in at]
    rows = numbers(inner, width, ",")
    if rows is None:
        bad = at[first_bad(inner, width, ",")]
        raise damaged(path, first + bad, lines[bad], width)
    return rows
