"""Repeats the reorganisation energy of an iron ion at graphene from leo-coe/TBG_Electrochem.

    python bench/outside_iron.py FOLDER

The folder is a clone of that repository. Its input gives the cell and the force field. The
reorganisation energy is half the difference of the mean energy gaps of Fe(II) and Fe(III).
"""

import argparse
import math
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import Run, measure, print_header, print_row
from numpy.typing import NDArray

from lammps_electrode import analysis

Gaps = list[NDArray[np.float64]]
KT = 0.0019872 * 300
LENGTHS = {"0": 0, "2": 2, "5": 5, "inf": 1000}  # Å, by the name in their folders
SETTLING = 4000  # steps


@dataclass(frozen=True)
class Ion:
    """Their input up to its computes, with a cutoff of 10 Å and not 15, and steps of 2 fs."""

    charge: int
    length: float
    steps: int

    def model(self, data: Path) -> str:
        folder = data / "LAMMPS_input_example"
        theirs = re.split(r"\nvariable\s", (folder / "input.in").read_text())[0]
        theirs = re.sub(r"\nread_data\s+(\S+)", lambda m: f'\nread_data "{folder / m[1]}"', theirs)
        return f"""{theirs.replace(" 15.0", " 10.0")}
            kspace_style pppm/electrode 1e-5
            timestep 2
            group top union eletop
            set group cation charge {self.charge}
            fix cap eletop electrode/conp 0 1.979 couple elebot 0 qtotal {2 - self.charge} ffield on
            fix_modify cap tf 3 {self.length} 9.0
            fix move solution nve
            fix heat solution langevin 300 300 2000 {self.charge}
            fix tether cation spring tether 25 NULL NULL -30 0
            fix rigid water shake 1e-5 20 0 b 1 a 1
            fix changes all property/atom d_change
            set group cation d_change {5 - 2 * self.charge}
            compute gap cation electrode/gap d_change
            run {SETTLING} post no
            fix watch all print 10 "GAP $(c_gap[1]) $(c_gap[2])"
        """


def their_gaps(folder: Path, name: str) -> Gaps:
    """Their gap is the energy of the oxidation in both states, and rises with the charge."""
    runs = folder / "FreeEnergy_ReorgEnergy" / "ferrous_ferric" / f"lTF_{name}" / "Egap_data"
    ferrous, ferric = (np.loadtxt(runs / f"lambda{n}" / "time_series.txt")[:, 1] for n in (0, 5))
    return [-ferrous, ferric]


def summary(gaps: Gaps) -> list[object]:
    """Return the reorganisation energy from the means, and from the variances."""
    first, second = map(analysis.block_average, gaps)
    mean = (first.value + second.value) / 2, math.hypot(first.error, second.error) / 2
    return [analysis.Estimate(*mean), float(sum(map(np.var, gaps)) / (4 * KT))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--lengths", nargs="+", choices=LENGTHS, default=[*LENGTHS])
    parser.add_argument("--steps", type=int, default=15000, help="of 2 fs, for each state")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    if not (folder / "LAMMPS_input_example" / "input.in").is_file():
        parser.error(f"{folder} has no LAMMPS_input_example/input.in")
    print_header(
        *("Screening length (Å)", "Theirs (kcal/mol)", "From their variance"),
        *("Ours", "From our variance", "Ours, with frozen electrodes"),
    )
    for name in arguments.lengths:
        logs = [measure(Run(Ion(q, LENGTHS[name], arguments.steps)), folder).log for q in (2, 3)]
        rows = [np.array(re.findall(r"^GAP (\S+) (\S+)$", log, re.M), float) for log in logs]
        relaxed, frozen = (summary([state[:, n] for state in rows]) for n in (0, 1))
        print_row([name, *summary(their_gaps(folder, name)), *relaxed, frozen[0]])


if __name__ == "__main__":
    main()
