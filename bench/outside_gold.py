"""Repeats OpenMM's constant-potential tutorial: gold in salt water at 2 V, with screening.

    python bench/outside_gold.py FOLDER

The folder is notebooks/tutorials of github.com/openmm/openmm-cookbook, or any other that has its
constant_potential.pdb. With OpenMM installed, charges and forces are compared too.
"""

import argparse
import importlib.util
import re
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from measure import Run, measure, print_header, print_row
from snapshot import BOTTOM, DUMP, Snapshot

from lammps_electrode import analysis

PUBLISHED = 0.798  # µF/cm², from Scalfi and others, J. Chem. Phys. 153, 174704 (2020)
CUTOFF, ETA, LENGTH, VOLUME = 12.0017, 1.805132, 5.0, 16.85475
# The type, mass and charge, by the name of an atom or the chain of gold. The water is SPC/E, with
# the ions of Joung and Cheatham.
KINDS = {
    "O": (1, 15.9994, -0.8476),
    "H1": (2, 1.008, 0.4238),
    "H2": (3, 1.008, 0.4238),
    "NA": (4, 22.99, 1),
    "CL": (5, 35.45, -1),
    "C": (6, 196.97, 0),
    "D": (7, 196.97, 0),
}
LENNARD_JONES = {
    1: (0.1553, 3.16572),
    2: (0.0, 1.0),
    3: (0.0, 1.0),
    4: (0.3526418, 2.159538),
    5: (0.012785, 4.830453),
    6: (5.29, 2.951),
    7: (5.29, 2.951),
}
SETTLING = 20000  # steps, as long as the tutorial's


def data_file(pdb: Path) -> tuple[str, float]:
    """Return the text of a LAMMPS data file, and the area of the plates."""
    lines = pdb.read_text().splitlines()
    box = next(line.split()[1:4] for line in lines if line.startswith("CRYST1"))
    atoms, oxygens = [], []
    for n, line in enumerate((line for line in lines if line.startswith("HETATM")), 1):
        name = line[12:16].strip()
        kind, _, charge = KINDS[line[21] if name == "AU" else name]
        oxygens += [n] * (name == "O")
        molecule = len(oxygens) if kind <= 3 else 0
        atoms.append(f"{n} {molecule} {kind} {charge} {line[30:38]} {line[38:46]} {line[46:54]}")
    bonds = [f"{2 * n + h} 1 {o} {o + h}" for n, o in enumerate(oxygens) for h in (1, 2)]
    angles = [f"{n} 1 {o + 1} {o} {o + 2}" for n, o in enumerate(oxygens, 1)]
    parts = {"Atoms": atoms, "Bonds": bonds, "Angles": angles}
    head = [f"{len(rows)} {name.lower()}" for name, rows in parts.items()]
    head += ["7 atom types", "1 bond types", "1 angle types"]
    head += [f"0 {size} {axis}lo {axis}hi" for size, axis in zip(box, "xyz", strict=True)]
    parts = {"Gold and salt water": head, **parts}
    parts["Masses"] = [f"{kind} {mass}" for kind, mass, _ in KINDS.values()]
    text = "".join(f"{name}\n\n" + "\n".join(rows) + "\n\n" for name, rows in parts.items())
    return text, float(box[0]) * float(box[1])


@dataclass(frozen=True)
class Cell:
    accuracy: float
    commands: str
    steps: int

    def model(self, data: Path) -> str:
        rows = (f"pair_coeff {t} {t} {eps} {sigma}\n" for t, (eps, sigma) in LENNARD_JONES.items())
        return f"""
            units real
            atom_style full
            read_data "{data / "data"}"
            pair_style lj/cut/coul/long {CUTOFF}
            pair_modify mix arithmetic
            {"".join(rows)}
            bond_style zero
            bond_coeff 1 1.0
            angle_style zero
            angle_coeff 1 109.47
            group liquid type <= 5
            group bottom type 6
            group top type 7
            kspace_style pppm/electrode {self.accuracy}
            fix cap bottom electrode/conp -1 {ETA} couple top 1 ffield on
            fix_modify cap tf 6*7 {LENGTH} {VOLUME}
            {self.commands}
        """


def beside_openmm(folder: Path) -> None:
    from peer_openmm import Model, OpenMM

    commands = f"run 0 post no\n{DUMP.format(folder / 'dump')}"
    measure(Run(Cell(1e-8, commands, 0)), folder)
    cell = Snapshot.read(folder / "dump")
    peer = OpenMM(cell, Model(LENNARD_JONES, CUTOFF, ETA, LENGTH**2 / VOLUME))
    charges, forces = peer.charges_and_forces(peer.tightest)
    metal = cell.types >= BOTTOM
    print_header("Root mean square", "Of ours", f"Of the difference from {peer.name}")
    sizes = [float(np.sqrt(np.mean(q[metal] ** 2))) for q in (cell.q, cell.q - charges)]
    print_row(["charge of a gold atom (e)", *sizes])
    sizes = [cell.error(cell.force, other) for other in (0 * forces, forces)]
    print_row(["force on an atom of the liquid (kcal/mol/Å)", *sizes])


def capacitance(folder: Path, area: float, steps: int) -> None:
    commands = f"""
        timestep 2
        velocity liquid create 298 1 mom yes
        fix move liquid nve
        fix heat liquid langevin 298 298 1000 1
        fix rigid liquid shake 1e-5 20 0 b 1 a 1
        run {SETTLING} post no
        fix watch all print 25 "CHARGE $(charge(top))"
    """
    log = measure(Run(Cell(1e-5, commands, steps)), folder).log
    charges = np.array(re.findall(r"^CHARGE (\S+)$", log, re.MULTILINE), dtype=float)
    print_header("Capacitance (µF/cm²)", "Published")
    print_row([analysis.capacitance_from_mean(charges, 2.0, area), PUBLISHED])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--steps", type=int, default=60000, help="of 2 fs; 0 leaves out the run")
    arguments = parser.parse_args()
    pdb = arguments.folder / "constant_potential.pdb"
    if not pdb.is_file():
        parser.error(f"there is no {pdb}")
    text, area = data_file(pdb)
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "data").write_text(text)
        if importlib.util.find_spec("openmm"):
            beside_openmm(Path(name))
        if arguments.steps:
            capacitance(Path(name), area, arguments.steps)


if __name__ == "__main__":
    main()
