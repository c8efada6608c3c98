"""Times ReaxFF and shells beside LAMMPS's own ways, and shows what the long range does to water.

Prints Markdown tables. Everything takes about half an hour.
"""

import argparse
import re
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from everyday import whole_steps
from measure import DEFAULT_DATA, Run, measure, print_header, print_row
from numpy.typing import NDArray

from lammps_electrode import analysis

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
LONG_RANGE = "kspace_style pppm/electrode 1e-5\n"
OURS = "fix q all electrode/conq 0 pair reaxff"
QEQ = "fix q all qeq/reaxff 1 0 10 {} reaxff"


@dataclass(frozen=True)
class Water:
    """A box of ReaxFF's water at 1 g/cm³, after `melt` steps."""

    charges: str
    side: int = 8
    melt: int = 60
    steps: int = 60
    commands: str = ""

    def model(self, data: Path) -> str:
        return f"""
            units real
            atom_style full
            lattice sc 3.104
            region cell block 0 {self.side} 0 {self.side} 0 {self.side}
            create_box 3 cell
            mass 1*2 15.999
            mass 3 1.008
            molecule water "{EXAMPLES / "reaxff" / "water.mol"}"
            create_atoms 0 box mol water 1
            group top type 2
            pair_style reaxff NULL checkqeq no
            pair_coeff * * ffield.reax.AuO O O H
            neighbor 1 bin
            {self.charges}
            velocity all create 300 1 mom yes loop geom
            fix move all nve
            fix heat all temp/csvr 300 300 10 1
            timestep 0.5
            run {self.melt} post no
            reset_timestep 0
            {self.commands}
        """


def charge_error(case: Water, tight: str, data: Path) -> float:
    """Return the root-mean-square change of the last charges when they are solved for tightly."""
    with tempfile.TemporaryDirectory() as folder:
        dump = f"write_dump all custom {folder}/{{}} id q modify sort id format float %.12g\n"
        commands = f"{dump.format('a')}unfix q\n{tight}\nrun 0 post no\n{dump.format('b')}"
        measure(Run(replace(case, commands=commands, steps=0), uses_ours(case)), data)
        loose, exact = (np.loadtxt(f"{folder}/{name}", skiprows=9)[:, 1] for name in "ab")
    return float(np.sqrt(np.mean((loose - exact) ** 2)))


def uses_ours(case: Water) -> bool:
    return "electrode" in case.charges


def speed(data: Path) -> None:
    print_header("ReaxFF water, 1,536 atoms", "Error of a charge (e)", "Step (ms)", "Charges (ms)")
    ways = {
        "`fix qeq/reaxff` at 1e-6": (QEQ.format(1e-6), QEQ.format(1e-12)),
        "`fix qeq/reaxff` at 1e-5": (QEQ.format(1e-5), QEQ.format(1e-12)),
        "ours": (OURS, OURS + " algo cg 1e-20"),
        "ours, with the long range": (LONG_RANGE + OURS, OURS + " algo cg 1e-20"),
    }
    cases = [Water(way) for way, _ in ways.values()]
    runs = [Run(case, uses_ours(case), pinned=True) for case in cases]
    for (name, (_, tight)), case, run, step in zip(
        ways.items(), cases, runs, whole_steps(runs, data), strict=True
    ):
        alone = measure(run, data)
        share = (
            alone.long_range if "\nKspace " in alone.log else alone.section("Modify")
        ) / alone.step
        print_row([name, charge_error(case, tight, data), step, share * step])


def _bulk_properties(charges: str, data: Path) -> list[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        commands = """
            fix heat all temp/csvr 300 300 100 1
            variable energy equal 3*pe/atoms
            variable oxygen equal 3*charge(top)/atoms
            variable pressure equal press
            fix series all ave/time 10 1 10 v_energy v_oxygen v_pressure file series
            compute pairs all rdf 120 2 2 cutoff 6
            fix pairs all ave/time 20 400 8000 c_pairs[*] mode vector file pairs
        """
        measure(Run(Water(charges, 6, 2000, 8000, commands)), data, folder)
        series = analysis.read_series(folder / "series")
        _, r, g, _ = np.loadtxt(folder / "pairs", skiprows=4).T
    means = [analysis.block_average(series[f"v_{n}"]) for n in ("energy", "oxygen", "pressure")]
    return [*map(str, means), _peak(r, g), _peak(r[r > 3.6], g[r > 3.6])]


def _peak(r: NDArray[np.float64], g: NDArray[np.float64]) -> str:
    return f"{g.max():.2f} at {r[g.argmax()]:.2f} Å"


def bulk(data: Path) -> None:
    print_header(
        *("216 waters at 300 K, 4 ps", "Energy (kcal/mol per molecule)", "Charge of O (e)"),
        *("Pressure (atm)", "First peak of O-O", "Second peak"),
    )
    for name, charges in ("as fitted", OURS), ("with the long range", LONG_RANGE + OURS):
        print_row([name, *_bulk_properties(charges, data)])


@dataclass(frozen=True)
class Example:
    """An example up to the words `end`, and then other commands."""

    name: str
    end: str
    commands: str
    steps: int
    settings: str = ""

    def model(self, data: Path) -> str:
        script = (EXAMPLES / self.name / f"in.{self.name}").read_text()
        watch = 'fix watch all print 20 "ENERGY $(time) $(etotal/atoms:%.12g) $(ke/atoms)"'
        return f"""{self.settings}\n{script.partition(self.end)[0]}{self.commands}
            fix_modify plates energy yes
            thermo_style custom step etotal
            {watch}
        """


def drift_of(case: Example, data: Path) -> list[float]:
    """Return the rise of the energy over the run, and its scatter, as shares of the kinetic one."""
    log = measure(Run(case), data).log
    time, energy, kinetic = np.array(re.findall(r"^ENERGY (\S+) (\S+) (\S+)$", log, re.M), float).T
    line = np.polyfit(time, energy, 1)
    scatter = np.std(energy - np.polyval(line, time))
    return [float(line[0] * np.ptp(time) / kinetic.mean()), float(scatter / kinetic.mean())]


def drift(data: Path) -> None:
    print_header("Water between gold at 2 V, 20,000 steps", "Rise of the energy", "Its scatter")
    settings = "variable cells index 2\nvariable sheets index 6"
    end, melt = "# By Gauss", "neighbor 1 bin\nrun 1500 post no\nunfix heat"
    print_row(["ReaxFF", *drift_of(Example("reaxff", end, melt, 20000, settings), data)])


def shells(data: Path) -> None:
    print_header(
        "Rock salt at 1 V, 2 ps", "Time, in plain steps", "Rise of the energy", "Its scatter"
    )
    start = "velocity cores create 1200 1 mom yes loop geom\n"
    light = """
        unfix dipoles
        mass 3*4 1
        mass 1 21.99
        mass 2 34.45
        group ions union cores shells
        fix move ions nve
        comm_modify vel yes
        compute centres ions temp/cs cores shells
        thermo_style custom step c_centres
        run 0 post no
        velocity ions create 1200 1 mom yes bias yes temp centres
        timestep 0.0005
    """
    cases = {"shells with a mass, at 0.5 fs": Example("shells", "# Now the", light, 4000)}
    for tolerance, fs in (1e-3, 0.5), (1e-2, 2), (3e-3, 2), (1e-3, 2):
        relaxed = f"fix dipoles shells electrode/shells {tolerance}\n{start}"
        relaxed += f"fix move cores nve\ntimestep {fs / 1000}"
        cases[f"`electrode/shells {tolerance}`, at {fs} fs"] = Example(
            "shells", "# Now the", relaxed, round(2000 / fs)
        )
    times = whole_steps([Run(replace(case, steps=600)) for case in cases.values()], data)
    for (name, case), time in zip(cases.items(), times, strict=True):
        print_row([name, time / times[0], *drift_of(case, data)])


def main() -> None:
    parts = {"speed": speed, "bulk": bulk, "drift": drift, "shells": shells}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(parts)}; default all")
    names = parser.parse_args().parts
    if unknown := set(names) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    for name in names or parts:
        parts[name](DEFAULT_DATA)


if __name__ == "__main__":
    main()
