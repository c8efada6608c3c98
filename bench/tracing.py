"""Estimates a step on more ranks than the machine has cores, from a trace of its calls of MPI.

The counts are exact. The paths are sums of the times between the calls, so they leave out the
network. Ranks that share the cores evict each other's data from the caches at every wait. Ranks
that replay their messages (tape.h) each run alone, as they would on a node.
"""

import re
import subprocess
import tempfile
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from measure import PREFIX, Run, measure
from numpy.typing import NDArray

SUM, ALL_TO_ALL, END, SEND, RECEIVE = range(5)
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
    sources = [str(Path(__file__).with_name(name)) for name in ("trace.c", "tape.c")]
    command = ["cc", "-O", "-shared", "-fPIC", "-I", f"{PREFIX}/include", *sources, "-o"]
    subprocess.run([*command, f"{folder.name}/trace.so"], check=True)
    return folder


def _path(traces: list[Calls]) -> float:
    clocks = [np.cumsum(calls[:, SECONDS])[calls[:, KIND] <= END] for calls in traces]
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
        if all(queue[0][KIND] <= END for queue in queues):
            last = max(c + q.popleft()[SECONDS] for c, q in zip(clocks, queues, strict=True))
            clocks = [last] * len(traces)
        elif sum(map(len, queues)) == before:
            raise SystemExit("The trace has a message that was never sent")
    return clocks[0]


def _trace(run: Run, data: Path, folder: Path, tape: str) -> tuple[str, list[Calls]]:
    settings = {
        **run.settings,
        **({"TRACE_TAPE": tape} if tape else {}),
        **({} if tape == "replay" else {"OMP_WAIT_POLICY": "passive"}),
        "LD_PRELOAD": f"{_tracer().name}/trace.so",
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
    }
    (folder / "ready").unlink(missing_ok=True)
    log = measure(replace(run, settings=settings), data, folder).log
    return log, [np.fromfile(folder / f"trace.{rank}").reshape(-1, 4) for rank in range(run.ranks)]


def _thermo_of(log: str) -> list[str]:
    return re.findall(r"^ +\d+ +[-\d][-+\d.e ]*$", log, re.MULTILINE)


def _summary(rounds: Sequence[tuple[str, list[Calls]]], steps: int) -> Estimate:
    """Every round makes the same calls. A rank's median time for each leaves out interruptions."""
    by_rank = zip(*(traces for _, traces in rounds), strict=True)
    traces = [np.median(np.array(calls), axis=0) for calls in by_rank]
    kinds = traces[0][:, KIND]
    return Estimate(
        rounds[0][0],
        path=1000 * _path(traces) / steps,
        whole_path=1000 * _whole_path(traces) / steps,
        collectives=float(np.sum(kinds < END) / steps),
        all_to_all=float(np.sum(kinds == ALL_TO_ALL) / steps),
        messages=max(float(np.sum(calls[:, KIND] == SEND)) for calls in traces) / steps,
        sent=max(float(calls[:-1, BYTES].sum()) for calls in traces) / steps / 2**20,
        largest_message=max(float(calls[:-1, BYTES].max()) for calls in traces) / 2**20,
        peak_memory=max(float(calls[-1, BYTES]) for calls in traces) / 2**20,
    )


def estimate(runs: Sequence[Run], data: Path, *, alone: bool, rounds: int = 3) -> list[Estimate]:
    """Do the runs under the tracer, by turns. With `alone`, their ranks replay one at a time."""
    with tempfile.TemporaryDirectory() as name:
        places = [(run, data, Path(tempfile.mkdtemp(dir=name))) for run in runs]
        recorded = [_thermo_of(_trace(*place, "record")[0]) for place in places if alone]
        found = [
            [_trace(*place, "replay" if alone else "") for place in places] for _ in range(rounds)
        ]
    if alone and any([_thermo_of(log) for log, _ in one] != recorded for one in found):
        raise SystemExit("A replay has other results than its recording")
    return [_summary([one[n] for one in found], run.case.steps) for n, run in enumerate(runs)]
