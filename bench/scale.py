"""Shows how a step scales with the ranks and with the size of the cell.

The ranks may outnumber the cores, so all times on more than one rank are estimates (tracing.py).
"""

import argparse
import re
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cells import Case
from everyday import rival_of
from measure import DEFAULT_DATA, Run, data_folder, measure, print_header, print_row
from systems import POROUS, WATER
from tracing import Estimate, estimate
from turns import take_turns

SINGLE = Case("au-aq", kspace="pppm/electrode 1e-5", keywords="algo cg 1e-8", cutoff=9)
LARGE, COPIES = replace(SINGLE, replicate="6 5 1"), 30
HUGE = replace(SINGLE, replicate="12 11 1", steps=2)
STEPS = 40


def _both_ways(runs: Sequence[Run], data: Path) -> list[tuple[Estimate, Estimate]]:
    alone, sharing = (estimate(runs, data, alone=alone) for alone in (True, False))
    return list(zip(alone, sharing, strict=True))


def node(data: Path) -> None:
    print_header(
        *("Script", "Ranks", "Estimated path, alone (ms)", "Waiting for messages too", "Gain"),
        *("Sharing the cores (ms)", "Gain", "Collective calls", "All-to-all", "Messages"),
    )
    for system in WATER, POROUS:
        runs = [Run(replace(system, steps=STEPS), ranks=ranks) for ranks in (1, 16, 32)]
        found = _both_ways(runs, data)
        for run, (alone, sharing) in zip(runs, found, strict=True):
            paths = [alone.path, alone.whole_path, found[0][0].path / alone.path]
            paths += [sharing.path, found[0][1].path / sharing.path]
            counts = [alone.collectives, alone.all_to_all, alone.messages]
            print_row([system.name, run.ranks, *paths, *counts])


def lead(data: Path) -> None:
    print_header(
        *("Ranks", "The built-in's estimated path, alone (ms)", "Ours", "Lead"),
        *("Sharing the cores (ms)", "Ours", "Lead"),
    )
    ours = replace(WATER, steps=STEPS)
    with tempfile.TemporaryDirectory() as folder:
        rival = replace(rival_of(ours, data, folder), steps=STEPS // 2)
        for ranks in 16, 32:
            found = _both_ways([Run(rival, False, ranks), Run(ours, True, ranks)], data)
            pairs = [(theirs.path, own.path) for theirs, own in zip(*found, strict=True)]
            print_row([ranks, *(number for a, b in pairs for number in (a, b, a / b))])


def threads(data: Path) -> None:
    """A rank that replays has real cores for its threads, and so as many as the machine has."""
    print_header("Script", "Cores", "Estimated path of ranks (ms)", "With two threads each")
    for system in WATER, POROUS:
        for cores in 16, 32:
            runs = [Run(replace(system, steps=STEPS), True, cores // n, n) for n in (1, 2)]
            found = estimate(runs, data, alone=True)
            print_row([system.name, cores, *(one.whole_path for one in found)])


def size(data: Path) -> None:
    print_header("One rank", "Single cell", "6 x 5 cells", "Ratio per atom")
    # The short run comes before and after the long one, as a shared machine's speed drifts.
    runs = [Run(replace(case, steps=100), pinned=True) for case in (SINGLE, LARGE, SINGLE)]
    (before,), (long,), (after,) = take_turns([[run] for run in runs], data, stride=20)
    one, many = (before.step_of_turns + after.step_of_turns) / 2, long.step_of_turns
    print_row(["whole step (ms)", one, many, many / one / COPIES])
    iterations = [timing.number("CG iterations per step:") for timing in (before, long)]
    print_row(["iterations per step", *iterations, ""])

    single, large = (measure(Run(replace(case, steps=2)), data) for case in (SINGLE, LARGE))
    charges = [timing.number("first charge") for timing in (single, large)]
    texts = [f"{value:.6f}" for value in (*charges, charges[1] / charges[0] / COPIES)]
    print_row(["charge on the top electrode (e)", *texts])
    for name, attribute in ("set-up (s)", "setup"), ("peak memory (MB)", "megabytes"):
        one, many = getattr(single, attribute), getattr(large, attribute)
        print_row([name, one, many, many / one / COPIES])


def traffic(data: Path) -> None:
    print_header(
        "Ranks", "Mesh (MB)", "Peak memory (MB)", "Sent per step (MB)", "Largest message (MB)"
    )
    for ranks in 4, 16, 64:
        (found,) = estimate([Run(HUGE, ranks=ranks)], data, alone=False, rounds=1)
        mesh = float(re.findall(r"Largest mesh of a rank: (\S+)", found.log)[-1])
        print_row([ranks, mesh, found.peak_memory, found.sent, found.largest_message])


def main() -> None:
    parts = {"node": node, "lead": lead, "threads": threads, "size": size, "traffic": traffic}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; default all")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of data.au-aq")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    data = data_folder(parser, arguments.data, ["au-aq"])
    for name in arguments.parts or parts:
        parts[name](data)


if __name__ == "__main__":
    main()
