"""Estimates a step on more ranks than the machine has cores, from a trace of its calls of MPI.

The counts are exact. The paths are sums of processor time: they leave out the network, and they
include the cold caches of ranks that share a core.
"""

import subprocess
import tempfile
from collections import defaultdict, deque
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from measure import PREFIX, Run, measure
from numpy.typing import NDArray

SUM, ALL_TO_ALL, BARRIER, SEND, RECEIVE, END = range(6)
SECONDS, KIND, OTHER, BYTES = range(4)
Calls = NDArray[np.float64]


@dataclass(frozen=True)
class Estimate:
    """All per step. Bytes are the plugin's own, and those of the worst rank."""

    log: str
    path: float  # ms, if a rank waits for the others only in the collective calls
    whole_path: float  # ms, if it also waits for each message
    collectives: float
    all_to_all: float
    messages: float
    sent: float  # MB, like the next two
    largest_message: float
    peak_memory: float


@cache
def _tracer() -> tempfile.TemporaryDirectory[str]:
    folder = tempfile.TemporaryDirectory()
    source, library = Path(__file__).with_name("trace.c"), Path(folder.name) / "trace.so"
    command = ["cc", "-O", "-shared", "-fPIC", "-I", f"{PREFIX}/include", str(source), "-o"]
    subprocess.run([*command, str(library)], check=True)
    return folder


def _steps_of(calls: Calls) -> Calls:
    """LAMMPS has a barrier before and after the steps of a run, and one more as it ends."""
    first, last = np.flatnonzero(calls[:, KIND] == BARRIER)[-3:-1]
    return calls[first + 1 : last + 1]


def _path(traces: list[Calls]) -> float:
    clocks = [np.cumsum(calls[:, SECONDS])[calls[:, KIND] <= BARRIER] for calls in traces]
    return float(np.diff(clocks, prepend=0).max(axis=0).sum())


def _whole_path(traces: list[Calls]) -> float:
    """Replays the calls: a rank goes on until it needs a message that has not been sent."""
    queues = [deque(calls[:, :BYTES].tolist()) for calls in traces]
    clocks = [0.0] * len(traces)
    under_way: dict[tuple[int, int], deque[float]] = defaultdict(deque)
    while queues[0]:
        before = sum(map(len, queues))
        for rank, queue in enumerate(queues):
            while queue[0][KIND] == SEND or (
                under_way[int(queue[0][OTHER]), rank] and queue[0][KIND] == RECEIVE
            ):
                seconds, kind, other = queue.popleft()
                clocks[rank] += seconds
                if kind == SEND:
                    under_way[rank, int(other)].append(clocks[rank])
                else:
                    clocks[rank] = max(clocks[rank], under_way[int(other), rank].popleft())
        if all(queue[0][KIND] <= BARRIER for queue in queues):
            last = max(c + q.popleft()[SECONDS] for c, q in zip(clocks, queues, strict=True))
            clocks = [last] * len(traces)
        elif sum(map(len, queues)) == before:
            raise SystemExit("The trace has a message that was never sent")
    return clocks[0]


def estimate(run: Run, data: Path) -> Estimate:
    """Do `run` under the tracer."""
    settings = {
        **run.settings,
        "LD_PRELOAD": f"{_tracer().name}/trace.so",
        "OMP_WAIT_POLICY": "passive",
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
    }
    steps = run.case.steps
    with tempfile.TemporaryDirectory() as folder:
        log = measure(replace(run, settings=settings), data, Path(folder)).log
        whole = [np.fromfile(f"{folder}/trace.{r}").reshape(-1, 4) for r in range(run.ranks)]
    traces = [_steps_of(calls) for calls in whole]
    kinds = traces[0][:, KIND]
    return Estimate(
        log,
        path=1000 * _path(traces) / steps,
        whole_path=1000 * _whole_path(traces) / steps,
        collectives=float(np.sum(kinds < BARRIER) / steps),
        all_to_all=float(np.sum(kinds == ALL_TO_ALL) / steps),
        messages=max(float(np.sum(calls[:, KIND] == SEND)) for calls in traces) / steps,
        sent=max(float(calls[:, BYTES].sum()) for calls in traces) / steps / 2**20,
        largest_message=max(float(calls[:, BYTES].max()) for calls in traces) / 2**20,
        peak_memory=max(float(calls[-1, BYTES]) for calls in whole) / 2**20,
    )
