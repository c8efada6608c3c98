"""The cell in GROMACS, with fixed electrode charges. Its setting is the mesh spacing in nm."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from measure import ONE_CORE
from snapshot import BOND, BOTTOM, CUTOFF, KILOJOULES, OXYGEN, SPAN, Array, Snapshot
from systems import AU_AQ


def _topology(cell: Snapshot) -> str:
    def atoms(indices: Sequence[int]) -> str:
        rows = (
            f"{n} T{cell.types[i]} 1 R A {n} {cell.q[i]:.9f} {cell.mass[i]}\n"
            for n, i in enumerate(indices, 1)
        )
        return "[ atoms ]\n" + "".join(rows)

    waters = int(np.sum(cell.types == OXYGEN))
    kinds = "".join(f"T{t} 1 0 A {s / 10} {e * KILOJOULES}\n" for t, (e, s) in AU_AQ.items())
    return (
        f"[ defaults ]\n1 2\n[ atomtypes ]\n{kinds}"
        f"[ moleculetype ]\nwater 0\n{atoms(range(3))}"
        f"[ settles ]\n1 1 {BOND} {SPAN}\n[ exclusions ]\n1 2 3\n2 3\n"
        f"[ moleculetype ]\nrest 0\n{atoms(range(3 * waters, len(cell.q)))}"
        f"[ system ]\ncell\n[ molecules ]\nwater {waters}\nrest 1\n"
    )


def _configuration(cell: Snapshot) -> str:
    def block(name: str, rows: Array) -> str:
        lines = ("".join(f"{value:15.9f}" for value in row) + "\n" for row in rows)
        return f"{name}\n{''.join(lines)}END\n"

    return (
        "TITLE\ncell\nEND\n"
        + block("POSITIONRED", cell.x / 10)
        + block("VELOCITYRED", cell.v * 100)
        + block("BOX", cell.box[None] / 10)
    )


class Gromacs:
    settings: Sequence[float] = (0.24, 0.22, 0.2, 0.18, 0.16, 0.14, 0.12, 0.1)
    tightest = 0.04

    def __init__(self, cell: Snapshot, folder: Path) -> None:
        self.folder = folder
        (folder / "topol.top").write_text(_topology(cell))
        (folder / "conf.g96").write_text(_configuration(cell))
        groups = {"liquid": cell.types < BOTTOM, "gold": cell.types >= BOTTOM}
        (folder / "index.ndx").write_text(
            "".join(
                f"[ {name} ]\n" + "".join(f"{i + 1}\n" for i in np.flatnonzero(members))
                for name, members in groups.items()
            )
        )
        version = re.findall(r"GROMACS version:\s*(\S+)", self._gmx("--version"))[0]
        self.name = f"GROMACS {version}, fixed charges"

    def _gmx(self, words: str) -> str:
        command = [*ONE_CORE, "gmx", "-nobackup", *words.split()]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, errors="replace")
        if done.returncode != 0:
            raise SystemExit(f"GROMACS failed:\n{done.stderr[-2000:]}")
        return done.stdout + done.stderr

    def _run(self, spacing: float, steps: int) -> str:
        # A coarser mesh does best with less screening, at which the real-space error stays smaller.
        (self.folder / "grompp.mdp").write_text(f"""
            nsteps = {steps}
            dt = 0.002
            continuation = yes
            nstfout = {int(steps == 0)}
            coulombtype = PME
            rcoulomb = {CUTOFF}
            rvdw = {CUTOFF}
            fourierspacing = {spacing}
            pme-order = {8 if spacing == self.tightest else 4}
            ewald-rtol = {1e-7 if spacing == self.tightest else 1e-4}
            freezegrps = gold
            freezedim = Y Y Y
            comm-mode = none
            tcoupl = v-rescale
            tc-grps = liquid gold
            tau-t = 0.2 -1
            ref-t = 298 298
        """)
        self._gmx("grompp -c conf.g96 -n index.ndx -maxwarn 3")
        return self._gmx("mdrun -nt 1 -notunepme -noconfout" + " -resethway" * (steps > 0))

    def forces(self, setting: float) -> Array:
        self._run(setting, 0)
        rows = re.findall(r"f\[ *\d+\]=\{(.*)\}", self._gmx("dump -f traj.trr"))
        return np.array([row.split(",") for row in rows], dtype=float) / (10 * KILOJOULES)

    def step(self, setting: float) -> float:
        nanoseconds_a_day = float(re.findall(r"Performance:\s*(\S+)", self._run(setting, 800))[0])
        return 86400e3 * 2e-6 / nanoseconds_a_day
