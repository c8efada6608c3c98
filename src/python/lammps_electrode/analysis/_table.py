"""Tables under a title: from `fix ave/time` as text or YAML, from `fix print`, and CSV."""

import csv
import re

from ._base import AnalysisError, note
from ._rows import (
    NO_YAML_ROW,
    ROW_START,
    YAML_ROW,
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

_NO_ROW = re.compile(rf"\n(?!\d|{ROW_START}|\Z)")
_THOUSANDS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:\.\d{3})+(?![\d.])")
_BANNERS = ("# Time-averaged data", "# Fix print output")
_EMPTY = ' \t,;"'


def table_runs(text: Text) -> list[Run]:
    """Return the file's tables: each title, as a restart appends it, starts another."""
    runs: list[Run] = []
    titles: list[tuple[int, str]] = []  # the lines since the last row
    delimiter = None
    while (line := text.peek()) is not None:
        if line.startswith("keywords:"):
            runs.append(Run(yaml_names(line, text.path, text.number)))
            titles.clear()
            text.pop()
        elif runs and line.lstrip().startswith(YAML_ROW):
            titles = [title for title in titles if title[1] != "data:"]
            _refuse_text(titles, runs[-1], text)
            for number, block in text.blocks(NO_YAML_ROW):
                runs[-1].add(yaml_rows(block, len(runs[-1].names), text.path, number))
        elif looks_like_row(line) and (titles or runs):
            if titles:
                delimiter = next((mark for mark in ";," if mark in line), None)
                _start(runs, titles, _split(line, delimiter), delimiter, text)
                titles.clear()
            for number, block in text.blocks(_NO_ROW):
                _add(runs[-1], block.split("\n"), delimiter, text, number)
        elif looks_like_row(line):
            raise _untitled(text)
        else:
            if line.strip(_EMPTY) and line.strip() not in ("---", "..."):
                titles.append((text.number, line.strip(" ")))
            text.pop()
    if runs and delimiter and looks_like_row(text.unended):
        # CSV may end without a line end.
        last = numbers(
            _tidy([text.unended], delimiter), len(runs[-1].names), delimiter, runs[-1].text
        )
        if last is not None and not titles:
            runs[-1].add(last)
            note(f"{text.path}: the last row has no line end; check that it is not cut off")
            text.unended = ""
    if runs and any(not line.startswith("#") for _, line in titles):
        note(f"{text.path}: left out the text after the last row, from line {titles[0][0]} on")
    return runs


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None or delimiter not in line:
        return line.split()
    cells = next(csv.reader([line.rstrip(_EMPTY[:-1])], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _start(
    runs: list[Run],
    titles: list[tuple[int, str]],
    cells: list[str],
    delimiter: str | None,
    text: Text,
) -> None:
    """Start a table if one of the lines above this row names its columns."""
    candidates: list[tuple[int, Run]] = []
    for number, title in reversed(titles):
        if title.startswith(_BANNERS):
            break
        bare = title.lstrip("# ")
        for names in _split(bare, delimiter), _split(bare, "\t"):
            if len(names) == len(cells):
                candidates.append((number, Run([name.strip('"') for name in names])))
    if candidates:
        # The nearest line may be one of units.
        number, run = max(candidates, key=lambda candidate: "Step" in candidate[1].names)
        if not runs or set(run.names) & set(runs[-1].names) or _follows_banner(titles):
            for index, cell in enumerate(cells):
                if delimiter and not any(map(str.isdigit, cell)) and not is_number(cell):
                    run.text.append(index)
                    run.notes.append(
                        f"{text.path}: left out the column '{run.names[index]}', which starts "
                        f"with {cell!r}"
                    )
            runs.append(run)
            return
        _refuse_text(titles, runs[-1], text)
        note(f"{text.path}, line {number}: took this for a comment, not for a new title")
    if not runs or _follows_banner(titles):
        raise _untitled(text)
    _refuse_text(titles, runs[-1], text)


def _follows_banner(titles: list[tuple[int, str]]) -> bool:
    return any(title.startswith(_BANNERS) for _, title in titles)


def _untitled(text: Text) -> AnalysisError:
    if text.head.startswith(_BANNERS[1]):
        return AnalysisError(
            f"{text.path} is the output of `fix print` without names for its columns: "
            'add them, as in `title "Step v_q"`'
        )
    return AnalysisError(
        f"{text.path}, line {text.number}: no title above this row has a name for each of its "
        "numbers: add one, such as 'Step v_q'"
    )


def _refuse_text(titles: list[tuple[int, str]], run: Run, text: Text) -> None:
    for number, line in titles:
        if not line.startswith("#"):
            raise damaged(text.path, number, line, len(run.names))


def _tidy(lines: list[str], delimiter: str | None) -> list[str]:
    """Undo what spreadsheets add: empty cells, and decimal commas between semicolons.

    Beside those commas, points stand between the thousands.
    """
    lines = [line.rstrip(_EMPTY[:-1]) for line in lines]
    if delimiter != ";" or not any("," in line for line in lines):
        return lines
    block = _THOUSANDS.sub(lambda number: number[0].replace(".", ""), "\n".join(lines))
    return block.replace(",", ".").split("\n")


def _add(run: Run, lines: list[str], delimiter: str | None, text: Text, first: int) -> None:
    width = len(run.names)
    rows = numbers(lines, width, delimiter, run.text)
    if rows is None:
        tidy = _tidy(lines, delimiter)
        rows = numbers(tidy, width, delimiter, run.text)
        if rows is None:
            bad = first_bad(tidy, width, delimiter, run.text)
            raise damaged(text.path, first + bad, lines[bad], width)
    run.add(rows)
