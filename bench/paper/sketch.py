"""Draws the picture of doc/method.md: the charges that two ions induce on plates at 2 V."""

import argparse
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

SCRIPT = """
units real
atom_style charge
boundary p p f
region cell block 0 40 0 20 -4 18
create_box 3 cell
mass * 1
lattice sc 2
region low block INF INF INF INF -2.1 0.1 units box
region high block INF INF INF INF 13.9 16.1 units box
create_atoms 1 region low
create_atoms 2 region high
create_atoms 3 single 12 10 3.5 units box
set type 3 charge 1
group cation type 3
create_atoms 3 single 28 10 9 units box
group ions type 3
group anion subtract ions cation
set group anion charge -1
group bottom type 1
group top type 2
pair_style coul/long 9
pair_coeff * *
kspace_style pppm/electrode 1e-6
kspace_modify slab ew2d
fix cap bottom electrode/conp -1 1.8 couple top 1 symm on
run 0
write_dump all custom atoms.dump type x y z q
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    picture = parser.parse_args().picture
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(["lmp", "-screen", "none"], input=SCRIPT, text=True, cwd=folder, check=True)
        kind, x, y, z, q = np.loadtxt(Path(folder) / "atoms.dump", skiprows=9).T
    figure = Figure(figsize=(7, 3.4), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlim=(-2, 47), ylim=(-4, 18))
    axes.set_axis_off()
    metal, ions = (kind < 3) & np.isclose(y, 10), kind == 3
    atoms = axes.scatter(
        x[metal], z[metal], 190, q[metal], cmap="RdBu_r", vmin=-0.06, vmax=0.06, edgecolors="0.4"
    )
    for across, height, charge in zip(x[ions], z[ions], q[ions], strict=True):
        axes.scatter(across, height, 420, "C3" if charge > 0 else "C0", edgecolors="0.2")
        axes.text(across, height, f"{charge:+.0f}", ha="center", va="center", color="white")
    for height, label in (-1, "held at\n-1 V"), (15, "held at\n+1 V"):
        axes.text(40.5, height, label, va="center")
    figure.colorbar(atoms, label="charge of an electrode atom (e)", shrink=0.85)
    figure.savefig(picture, dpi=100)


if __name__ == "__main__":
    main()
