"""The frames of a text dump, one at a time."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ._base import AnalysisError, Array, FilePath, note
from ._kinds import DUMP, identify
from ._rows import damaged, filled_rows, is_number
from ._steps import current_rows, from_start
from ._text import Text, open_text

_NEXT_ITEM = re.compile(r"\n[^\n]*ITEM: ")
_EXPECTED = "write it with `dump ID GROUP custom N FILE id x y z q`"
_Blocks = list[tuple[int, str]]


class Frame(NamedTuple):
    """The cell's corner and its three vectors, and the atoms' positions and charges."""

    origin: Array
    vectors: Array
    x: Array
    q: Array


def read_frames(path: FilePath, start: int | None) -> Iterator[Frame]:
    """Yield those from step `start` on that no restarted run has written again."""
    with open_text(path) as text:
        identify(text, (DUMP,), "is no dump", _EXPECTED)
        steps = np.array([_numbers(items, "TIMESTEP", 1, text)[0, 0] for items in _whole(text)])
    if not len(steps):
        raise AnalysisError(f"{path} holds no whole frame: run until the dump has written one")
    keep = current_rows(steps, path) & from_start(steps, path, start)
    with open_text(path) as text:
        for wanted, items in zip(keep, _whole(text, quiet=True), strict=False):
            if wanted:
                yield _frame(items, text)


class _Item(NamedTuple):
    words: list[str]  # of its heading, after its name
    blocks: _Blocks


_NAMES = ("TIMESTEP", "NUMBER OF ATOMS", "BOX BOUNDS", "ATOMS")


def _whole(text: Text, quiet: bool = False) -> Iterator[dict[str, _Item]]:
    """Yield the items of each frame that has all its atoms."""
    items: dict[str, _Item] = {}
    while (line := text.pop()) is not None:
        heading = line.partition("ITEM: ")[2]
        name = next((name for name in _NAMES if heading.startswith(name)), "")
        items[name] = _Item(heading[len(name) :].split(), list(text.blocks(_NEXT_ITEM)))
        if name != "ATOMS":
            continue
        size = _numbers(items, "NUMBER OF ATOMS", 1, text)[0, 0]
        count = sum(len(block.strip().splitlines()) for _, block in items[name].blocks)
        if count == size:
            yield items
        elif not quiet:
            step = _numbers(items, "TIMESTEP", 1, text)[0, 0]
            note(
                f"{text.path}: left out step {step:.0f}, which has {count} of its {size:.0f} atoms"
            )
        items = {}


def _numbers(items: dict[str, _Item], name: str, width: int, text: Text) -> Array:
    blocks = items[name].blocks if name in items else []
    rows = [filled_rows(block, width, text.path, number) for number, block in blocks]
    if not sum(map(len, rows)):
        raise AnalysisError(
            f"{text.path}: the frame before line {text.number} has no {name}: use the original file"
        )
    return np.concatenate(rows)


def _cell(items: dict[str, _Item], text: Text) -> tuple[Array, Array]:
    words = items["BOX BOUNDS"].words if "BOX BOUNDS" in items else []
    if "abc" in words:
        raise AnalysisError(
            f"{text.path} has a general triclinic cell: leave out triclinic/general"
        )
    bounds = _numbers(items, "BOX BOUNDS", 2 + ("xy" in words), text)
    if len(bounds) != 3 or not np.isfinite(bounds).all():
        raise damaged(text.path, *items["BOX BOUNDS"].blocks[0], bounds.shape[1])
    # The bounds of a tilted cell are those of the box round it.
    xy, xz, yz = bounds[:, 2] if "xy" in words else np.zeros(3)
    low = bounds[:, 0] - [min(0, xy, xz, xy + xz), min(0, yz), 0]
    size = bounds[:, 1] - [max(0, xy, xz, xy + xz), max(0, yz), 0] - low
    if (size <= 0).any():
        raise damaged(text.path, *items["BOX BOUNDS"].blocks[0], bounds.shape[1])
    return low, np.array([[size[0], 0, 0], [xy, size[1], 0], [xz, yz, size[2]]])


def _frame(items: dict[str, _Item], text: Text) -> Frame:
    origin, vectors = _cell(items, text)
    names, blocks = items["ATOMS"]
    ending = next((e for e in ("", "u", "s", "su") if {f"{a}{e}" for a in "xyz"} <= {*names}), None)
    if ending is None or "q" not in names:
        raise AnalysisError(f"{text.path} has only the columns {', '.join(names)}: {_EXPECTED}")
    wanted = [names.index(name) for name in (f"x{ending}", f"y{ending}", f"z{ending}", "q")]
    first = blocks[0][1].split(maxsplit=len(names))[: len(names)] if blocks else []
    words = [n for n, word in enumerate(first) if n not in wanted and not is_number(word)]
    parts = [
        filled_rows(block, len(names), text.path, at, words)[:, wanted] for at, block in blocks
    ]
    table = np.concatenate([np.empty((0, 4)), *parts])
    if not np.isfinite(table).all():
        raise AnalysisError(
            f"{text.path}: the frame at line {blocks[0][0]} is not finite: check the run"
        )
    x = origin + table[:, :3] @ vectors if "s" in ending else table[:, :3]
    return Frame(origin, vectors, x, table[:, 3])
