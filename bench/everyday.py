"""Times the whole step of unchanged scripts, beside the built-in package of the same LAMMPS wheel.

Prints Markdown tables. Run it on an idle machine; everything takes about a quarter of an hour.
"""

import argparse
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from measure import DEFAULT_DATA, Run, data_folder, measure, print_header, print_row
from systems import GAPS, MOVING, POROUS, SYSTEMS, TIP4P, WATER, SmallWater, System
from turns import take_turns

STRIDE = 10


def whole_steps(runs: Sequence[Run], data: Path) -> list[float]:
    return [team[0].step_of_turns for team in take_turns([[run] for run in runs], data, STRIDE)]


def rival_of(system: System, data: Path, folder: str) -> System:
    """The built-in refuses TIP4P water. Elsewhere it reads our inverse, to spare its set-up."""
    if system == TIP4P:
        return replace(system, fixed_charges="pppm/tip4p")
    inverse = f'"{folder}/inverse"'
    measure(Run(replace(system, keywords=f"write_inv {inverse}", steps=0)), data)
    return replace(system, keywords=f"read_inv {inverse}")


def compare(system: System, data: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            Run(rival_of(system, data, folder), ours=False),
            Run(system),
            Run(system, settings={"LAMMPS_ELECTRODE_SIMD": "avx2"}),
            Run(system, ranks=2),
        ]
        theirs, *ours = whole_steps(runs, data)
    print_row([system.name, theirs, ours[0], *(theirs / time for time in ours)])


def beside_water(variants: Sequence[System], data: Path) -> None:
    print_header("Water", "ms per step", "Times the time of plain water")
    systems = [replace(system, steps=300) for system in (WATER, *variants)]
    times = whole_steps([Run(system) for system in systems], data)
    for system, time in zip(systems, times, strict=True):
        print_row([system.name, time, time / times[0]])


def setup(data: Path) -> None:
    print_header("The porous cell, to the end of `run 0`", "Seconds", "Peak MB")
    inverse = replace(POROUS, keywords="algo mat_inv")
    for name, system in {
        "unchanged": POROUS,
        "`algo mat_inv`": inverse,
        "`algo mat_inv`, `amat twostep`": replace(inverse, commands="kspace_modify amat twostep"),
    }.items():
        result = measure(Run(replace(system, steps=0)), data)
        print_row([name, result.setup, result.megabytes])


def drift(data: Path) -> None:
    """The slope of the conserved energy, pe + ke + f_cap, in 20,000 steps without a thermostat."""
    print_header("Energy drift of water", "kcal/mol per atom and ns", "Its standard error")
    for name, switch in ("our kernels", "on"), ("the stock style", "off"):
        run = Run(SmallWater(f"kspace_modify takeover {switch}"))
        log = measure(run, data).log
        rows = np.array(re.findall(r"^ENERGY (\S+) (\S+)$", log, re.MULTILINE), dtype=float)
        # The energy wanders, so the rises over eight stretches are what is independent.
        means = np.array([part.mean(axis=0) for part in np.array_split(rows, 9)])
        slopes = np.diff(means[:, 1]) / np.diff(means[:, 0])
        print_row([name, float(slopes.mean()), float(slopes.std(ddof=1) / np.sqrt(len(slopes)))])


def main() -> None:
    others: dict[str, Callable[[Path], None]] = {
        "moving": partial(beside_water, MOVING),
        "gap": partial(beside_water, GAPS),
        "setup": setup,
        "drift": drift,
    }
    known = [*(system.name for system in SYSTEMS), *others]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(known)}; default all")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of the data files")
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    data = data_folder(parser, arguments.data, ("au-aq", "graph-il"))
    if systems := [system for system in SYSTEMS if system.name in parts]:
        print_header("Script", "Built-in (ms)", "Ours (ms)", "Ratio", "AVX2 alone", "Two ranks")
        for system in systems:
            compare(system, data)
    for name, part in others.items():
        if name in parts:
            part(data)


if __name__ == "__main__":
    main()
