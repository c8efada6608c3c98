"""A random script from a seed, and the same with things put in that must not matter."""

import random
from dataclasses import dataclass, replace

import numpy as np
from cases import GEOMETRIES, KSPACES, RECORD, SOLVERS, Case, capacitor, stirred

STEPS = 8
PAIR = "pair_style lj/cut/coul/long 6 9\npair_coeff * * 0.05 1.1"

# Each defines something, and names what to read of it.
READINGS = {
    "potential": (
        "compute phi all electrode/potential/atom\ncompute sum_phi all reduce sum c_phi",
        "c_sum_phi",
    ),
    "profile": ("compute profile all electrode/profile 7", "c_profile[3][4]"),
    "gap": (
        "set type 6 d_change 0.1\nset atom {anion} d_change $(-0.1*{cations})\n"
        "compute gap ions electrode/gap d_change",
        "c_gap[1]",
    ),
    "array": ("", "f_e+f_e[1]+f_e[1][1]+f_e[2][3]"),
    "energies": ("", "c_thermo_pe+c_thermo_press+c_tally[1]+c_tally[2]"),
    "groups": ("compute between ions group/group top", "c_between"),
    "fep": ("variable dq equal 0.01\ncompute fep all fep 300 atom charge 6 v_dq", "c_fep[1]"),
}
# Those that can be read between runs, whatever the last step has tallied.
AT_ANY_TIME = ("potential", "profile", "gap", "array")
BETWEEN_RUNS = (
    "write_restart aside.restart",
    "write_data aside.data nocoeff",
    "write_dump all atom aside.dump",
    "TRY fix e2 ions electrode/conq 0 1.8",
    "TRY fix_modify e tf 1 -1 9",
    "TRY compute bad all electrode/profile 0",
)


@dataclass
class Story:
    seed: int
    case: Case
    motion: str  # "", "piston", "deform" or "swap"
    energy: bool
    readings: list
    every: int
    cut: int  # the step at which the run is cut, or 0
    between: list
    resume: str  # "", "pre no" or "restart"
    shifted: bool
    drifting: bool

    @property
    def ranks(self):
        return 1 + self.seed % 2

    @property
    def only_reads(self):
        """Then not one bit may change."""
        return not (self.cut or self.shifted or self.drifting)

    def _dynamics(self, drifting, fresh=True):
        along = "z" if self.case.ffield or self.case.cell.boundary == "wire" else "x"
        speed = np.array([1.2 * drifting * (axis == along) for axis in "xyz"])
        words = " ".join(map(str, speed))
        pushed = " ".join(map(str, speed + np.array([0, 0.02, 0]) * (self.motion == "piston")))
        script = "fix_modify e energy yes\n" * self.energy + "neigh_modify delay 0\n"
        script += stirred().replace("geom", "all") if fresh else "fix move ions nve\n"
        script += f"velocity ions set {words} sum yes units box\n" * fresh
        script += f"fix lower bot move linear {words} units box\n" * drifting
        if drifting or self.motion == "piston":
            script += f"fix upper top move linear {pushed} units box\n"
        if self.motion == "deform":
            script += "fix stretch all deform 1 y vel 0.03 units box\n"
        if self.motion == "swap":
            script += "set type 6 charge 0.6\nset type 7 charge -0.6\n" * fresh
            script += "fix swap ions atom/swap 3 2 17 1e5 types 6 7\n"
        return script

    def _reading(self):
        types = self.case.cell.types
        known = {"anion": self.case.cell.first(7), "cations": np.sum(types == 6)}
        script = "".join(READINGS[name][0].format(**known) + "\n" for name in self.readings)
        total = "+".join(READINGS[name][1] for name in self.readings)
        return (
            f"{script}variable read equal {total}\nfix read all ave/time {self.every} 1 "
            f"{self.every} v_read\n"
        )

    def _start(self, folder, case):
        return case.atoms(folder) + "fix change all property/atom d_change\n" + case.forces()

    def plain(self, folder):
        return self._start(folder, self.case) + self._dynamics(False) + f"run {STEPS}" + RECORD

    def meddled(self, folder):
        cell, far = self.case.cell, np.array([310.0, -170.0, 2300.0]) * self.shifted
        case = self.case.but(cell=replace(cell, x=cell.x + far, origin=cell.origin + far))
        script = self._start(folder, case) + self._dynamics(self.drifting) + self._reading()
        span = f"start 0 stop {STEPS}"
        if self.cut:
            look = "".join(
                f'print "$({READINGS[name][1]})"\n' for name in self.readings if name in AT_ANY_TIME
            )
            script += f"run {self.cut} {span}\n" + "".join(f"{c}\n{look}" for c in self.between)
        if self.resume == "restart":
            script += (
                f"write_restart cut.restart\nclear\n{case.prologue}\nread_restart cut.restart\n"
            )
            script += case.forces() + self._dynamics(self.drifting, fresh=False)
        again = "pre no" * (self.resume == "pre no")
        return script + f"run {STEPS - self.cut} {span} {again}" + RECORD


def draw(seed):
    rng = random.Random(seed)
    case = capacitor(rng.choice(GEOMETRIES), rng.choice(KSPACES), {"seed": rng.randint(1, 4)})
    mode = rng.choice(["conp", "conp", "conq", "thermo"])
    motions = ["", "piston"] + ["deform"] * (case.cell.boundary != "wire")
    # Which atoms are swapped depends on their order on each rank.
    motion = rng.choice(motions + ["swap"] * (seed % 2 == 0))
    cut = rng.choice([0, 0, 3, 4])
    shifted, drifting = rng.random() < 0.2, rng.random() < 0.25
    drifting &= motion != "deform"  # fix move would undo the stretching
    still = motion in ("", "swap") and not drifting
    case = case.but(
        mode=mode,
        algo=rng.choice([*SOLVERS, "mat_inv"] if still else ["mat_inv", SOLVERS[2]]),
        uniform=rng.random() < 0.1,
        pair=PAIR,
        cutoff=9,
        prologue="atom_modify map yes sort 0 0",
    )
    if mode == "conq":
        case = case.but(values=(-0.4, 0.4), symm=False)
    elif rng.random() < 0.3:
        case = case.but(symm=False, qtotal=0)
    if not (cut or shifted or drifting) and rng.random() < 0.7:
        case = case.but(accuracy=1e-5)  # for single precision
    energy = motion == "swap" or rng.random() < 0.5
    names = [name for name in READINGS if energy or name != "fep"]
    if motion == "swap":
        names.remove("gap")  # its changes would no longer sum to zero
    between = rng.sample(BETWEEN_RUNS, rng.randint(0, 3))
    resumptions = ["", ""] + ["restart"] * (motion != "deform") + ["pre no"] * (not between)
    resume = rng.choice(resumptions) if cut else ""
    readings = rng.sample(names, rng.randint(1, 4))
    every = rng.choice([1, 1, 2])
    return Story(
        seed, case, motion, energy, readings, every, cut, between, resume, shifted, drifting
    )
