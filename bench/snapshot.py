"""One configuration of the gold and water cell, for other programs to start from."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
KILOJOULES = 4.184  # in a kilocalorie
OXYGEN, BOTTOM, TOP = 1, 6, 7
CUTOFF, BOND, SPAN = 1.0, 0.1, 0.163298  # nm; the last is from hydrogen to hydrogen
DUMP = (
    'write_dump all custom "{}" id mol type mass q xu yu zu vx vy vz fx fy fz '
    "modify sort id format float %.12g"
)


@dataclass(frozen=True)
class Snapshot:
    """In LAMMPS's real units, with the box at the origin and each water in the order O, H, H."""

    box: Array
    types: NDArray[np.int64]
    mass: Array
    q: Array
    x: Array
    v: Array
    force: Array

    @staticmethod
    def read(dump: Path) -> "Snapshot":
        """Read what the command DUMP has written."""
        bounds = np.loadtxt(dump, skiprows=5, max_rows=3)
        table = np.loadtxt(dump, skiprows=9)
        kind = np.where(table[:, 2] <= 3, OXYGEN, table[:, 2])
        table = table[np.lexsort((table[:, 0], table[:, 2], table[:, 1], kind))]
        x, v, force = np.split(table[:, 5:], 3, axis=1)
        size = bounds[:, 1] - bounds[:, 0]
        types = table[:, 2].astype(np.int64)
        for oxygen in np.flatnonzero(types == OXYGEN):
            arms = x[oxygen + 1 : oxygen + 3] - x[oxygen]
            x[oxygen + 1 : oxygen + 3] -= size * np.round(arms / size)
        return Snapshot(size, types, table[:, 3], table[:, 4], x - bounds[:, 0], v, force)

    def error(self, force: Array, exact: Array) -> float:
        """Return the root-mean-square difference on the atoms of the liquid."""
        return float(np.sqrt(((force - exact)[self.types < BOTTOM] ** 2).sum(axis=1).mean()))


class Peer(Protocol):
    """Another program, with one setting that decides its accuracy."""

    name: str
    settings: Sequence[float]  # the coarsest first
    tightest: float

    def forces(self, setting: float) -> Array:
        """Return them in kcal/mol/Å."""

    def step(self, setting: float) -> float:
        """Return the milliseconds of a step on one core."""
