"""Which rows count, in a file that a restarted run has written over."""

import numpy as np
from numpy.typing import NDArray

from ._base import AnalysisError, Array, FilePath, note

_MOST_NOTES = 3


def current_rows(step: Array, path: FilePath) -> NDArray[np.bool_]:
    """Mark the rows that no later, restarted run has written again."""
    if not np.isfinite(step).all() or (step != np.rint(step)).any():
        raise AnalysisError(f"{path}: the steps are not whole numbers: use the original file")
    keep = np.ones(len(step), dtype=np.bool_)
    keep[:-1] = step[:-1] < np.minimum.accumulate(step[::-1])[-2::-1]
    for index in np.flatnonzero(np.diff(step) < 0)[:_MOST_NOTES]:
        note(
            f"{path}: the step goes back from {step[index]:.0f} to {step[index + 1]:.0f}; "
            "the later rows replace the earlier ones"
        )
    return keep


def from_start(step: Array, path: FilePath, start: int | None) -> NDArray[np.bool_]:
    """Mark the rows from step `start` on."""
    if start is not None and step[-1] < start:
        raise AnalysisError(f"{path} ends at step {step[-1]:.0f}: choose a start before {start}")
    return step >= (-np.inf if start is None else start)
