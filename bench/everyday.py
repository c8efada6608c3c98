"""Times the whole step of unchanged scripts, beside the built-in package of the same LAMMPS wheel.

Prints Markdown tables. Run it on an idle machine; everything takes about ten minutes.
"""

import argparse
import re
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import peers
from force_fields import EXTRAS, FORCE_FIELDS, INSTRUMENTS
from measure import DEFAULT_DATA, Run, data_folder, measure, print_header, print_row
from systems import GAPS, MOVING, POROUS, SYSTEMS, TIP4P, WATER, SmallWater, System
from turns import take_turns

STRIDE = 10


def whole_steps(runs: Sequence[Run], data: Path) -> list[float]:
    teams = [[replace(run, pinned=True)] for run in runs]
    return [team[0].step_of_turns for team in take_turns(teams, data, STRIDE)]


def rival_of(system: System, data: Path, folder: str) -> System:
    """The built-in refuses TIP4P water. Elsewhere it reads our inverse, to spare its set-up."""
    if system == TIP4P:
        return replace(system, fixed_charges="pppm/tip4p")
    if "algo" in system.keywords:
        return system
    inverse = f'"{folder}/inverse"'
    measure(Run(replace(system, keywords=f"write_inv {inverse}", steps=0)), data)
    return replace(system, keywords=f"read_inv {inverse}")


def compare(system: System, data: Path) -> None:
    ours = Run(system, arguments=("-sf", system.suffix) if system.suffix else ())
    ours = replace(ours, threads=2) if system.suffix == "omp" else ours
    with tempfile.TemporaryDirectory() as folder:
        runs = [
            replace(ours, case=rival_of(system, data, folder), ours=False),
            ours,
            replace(ours, settings={"LAMMPS_ELECTRODE_SIMD": "avx2"}),
            replace(ours, ranks=2, threads=1),
            replace(ours, threads=2),
        ]
        theirs, *times = whole_steps(runs, data)
    print_row([system.name, theirs, times[0], *(theirs / time for time in times)])


def beside_build(plugin: Path, data: Path) -> None:
    print_header(
        "Against the other build", "Times faster", "On two ranks", "Peak memory, as a share"
    )
    other = {"LAMMPS_PLUGIN_PATH": str(plugin.resolve())}
    for system in SYSTEMS:
        runs = [
            Run(replace(system, steps=300), ranks=ranks, settings=settings)
            for ranks in (1, 2)
            for settings in (other, {})
        ]
        times = whole_steps(runs, data)
        before, now = (measure(replace(run, case=system), data).megabytes for run in runs[:2])
        print_row([system.name, times[0] / times[1], times[2] / times[3], now / before])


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
        "extras": partial(beside_water, EXTRAS),
        "instruments": partial(beside_water, INSTRUMENTS),
        "moving": partial(beside_water, MOVING),
        "gap": partial(beside_water, GAPS),
        "setup": setup,
        "drift": drift,
        "peers": peers.compare,
    }
    known = [*(system.name for system in (*SYSTEMS, *FORCE_FIELDS)), *others, "before"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(known)}; default all")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of the data files")
    parser.add_argument("--before", type=Path, help="folder of another build of the plugin")
    arguments = parser.parse_args()
    parts = arguments.parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    data = data_folder(parser, arguments.data, ("au-aq", "graph-il"))
    if "clandpol" in parts and not (data / "data.clandpol").is_file():
        print(f"{data} has no data.clandpol and pairs.clandpol, so that script is left out.")
        parts = [part for part in parts if part != "clandpol"]
    if systems := [system for system in (*SYSTEMS, *FORCE_FIELDS) if system.name in parts]:
        print_header(
            "Script",
            "Built-in (ms)",
            "Ours (ms)",
            "Ratio",
            "AVX2 alone",
            "Two ranks",
            "Two threads",
        )
        for system in systems:
            compare(system, data)
    for name, part in others.items():
        if name in parts:
            part(data)
    if arguments.before and "before" in parts:
        beside_build(arguments.before, data)


if __name__ == "__main__":
    main()
