"""Writes files so that nobody sees half of one."""

import csv
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ._base import AnalysisError, FilePath


@contextmanager
def replacing(path: FilePath) -> Iterator[Path]:
    """Give a name beside `path` to write to, and rename it once that has succeeded."""
    target = Path(path)
    temporary = target.parent / f".{target.name}.{os.getpid()}.tmp"
    try:
        try:
            yield temporary
            temporary.replace(target)
        finally:
            temporary.unlink(missing_ok=True)
    except OSError as error:
        raise AnalysisError(f"cannot write {path}: {error.strerror}") from error


def write_csv(columns: Mapping[str, ArrayLike], path: FilePath) -> None:
    """Write one row of names, and the columns below it.

    A name that a spreadsheet would take for a formula gets an apostrophe in front.
    """
    names = ["'" * name.lstrip().startswith(("=", "+", "-", "@")) + name for name in columns]
    with replacing(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(names)
        np.savetxt(file, np.column_stack(list(columns.values())), fmt="%.10g", delimiter=",")
