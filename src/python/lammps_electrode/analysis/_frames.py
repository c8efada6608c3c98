"""The mean of a file of frames, from `fix ave/time` with `mode vector` or from `fix ave/chunk`.

The frames are streamed, so the length of the file does not matter.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from ._base import AnalysisError, Array, FilePath, note
from ._blocks import Blocks
from ._kinds import CHUNKS, Kind, identify
from ._rows import NO_YAML_ROW, damaged, filled_rows, is_number, yaml_names, yaml_rows
from ._steps import current_rows, from_start
from ._text import Text, open_text

_YAML_STEP = re.compile(r"\s*(\d+):\s*")


@dataclass(frozen=True)
class Layout:
    """What a reader wants: the kind of file, and the indices of its columns among given names."""

    kind: Kind
    wanted: str
    advice: str
    choose: Callable[[list[str]], list[int]]


def average_frames(path: FilePath, layout: Layout, start: int | None) -> Blocks:
    """Average the frames from step `start` on; a frame has a row for each chosen column."""
    steps = array("d")
    blocks, problem = _average(path, layout, steps, lambda _, step: start is None or step >= start)
    if not steps:
        raise AnalysisError(f"{path} holds no whole frame: run until the fix writes one")
    keep = current_rows(np.frombuffer(steps), path) & from_start(np.frombuffer(steps), path, start)
    if problem or keep.sum() != blocks.count:
        # Only now is it known which frames a restart has replaced.
        blocks, problem = _average(
            path, layout, array("d"), lambda index, _: index < len(keep) and bool(keep[index])
        )
    if problem:
        raise AnalysisError(problem)
    return blocks


def _average(
    path: FilePath, layout: Layout, steps: "array[float]", wanted: Callable[[int, float], bool]
) -> tuple[Blocks, str]:
    blocks, problem, previous = Blocks(), "", 0.0
    with open_text(path) as text:
        identify(text, (layout.kind,), layout.wanted, layout.advice)
        for index, (step, frame) in enumerate(_frames(text, layout)):
            steps.append(step)
            if problem or not wanted(index, step):
                continue
            if blocks.count and frame.shape != blocks.total.shape:
                problem = (
                    f"{path}: the number of bins changes after step {previous:.0f}: "
                    "choose a later start"
                )
            elif not np.isfinite(frame).all():
                problem = f"{path}: step {step:.0f} is not finite: check the run"
            else:
                blocks.add(frame)
                previous = step
        text.drop_unended()
    return blocks, problem


def _frames(text: Text, layout: Layout) -> Iterator[tuple[float, Array]]:
    # A frame starts with the step, the number of rows and, from ave/chunk, the number of atoms.
    heading = 3 if layout.kind is CHUNKS else 2
    atoms = r"[ \t]+\S+" if layout.kind is CHUNKS else ""
    next_frame = re.compile(rf"\n[ \t]*(?:[0-9]+[ \t]+[0-9]+{atoms}[ \t]*\n|#)")
    names: list[str] = []
    chosen: list[int] = []
    size = 0
    while (line := text.pop()) is not None:
        words, number = line.split(), text.number - 1
        if words[:2] in (["#", "Row"], ["#", "Chunk"]):
            names = words[2:]
            chosen = layout.choose(names)
        elif line.startswith("keywords:"):
            names = yaml_names(line, text.path, number)
            chosen, size = layout.choose(names), 0
        elif not words or words[0][0] == "#" or words[0] in ("---", "data:", "..."):
            continue
        elif not names:
            raise AnalysisError(
                f"{text.path} {layout.wanted}, as it lacks the fix's own title with the names of "
                f"the columns: {layout.advice}"
            )
        else:
            if yaml := _YAML_STEP.fullmatch(line):
                step, found = float(yaml[1]), text.blocks(NO_YAML_ROW)
                parts = [yaml_rows(block, len(names), text.path, at) for at, block in found]
                # YAML does not state the number of rows, but only the last frame can be cut off.
                size = size or sum(map(len, parts))
            elif len(words) == heading and all(map(is_number, words)):
                step, size, found = float(words[0]), int(float(words[1])), text.blocks(next_frame)
                parts = [
                    filled_rows(block, 1 + len(names), text.path, at)[:, 1:] for at, block in found
                ]
            else:
                raise damaged(text.path, number, line, heading)
            count = sum(map(len, parts))
            if count == size > 0:
                yield step, np.concatenate(parts)[:, chosen].T
            else:
                note(f"{text.path}: left out step {step:.0f}, which has {count} of its {size} rows")
