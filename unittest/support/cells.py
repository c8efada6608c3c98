"""Small seeded cells. Lengths are in angstroms and charges in e, until `scaled` says otherwise."""

import itertools
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from lattice_sums import Lattice

# Each plate mixes two types. With `wire`, the plates lie across x, not z.
ELECTRODE_TYPES = {"bot": (1, 2), "top": (3, 4), "mid": (5,)}
CATION, ANION = 6, 7  # also hydrogen and oxygen
TYPES = 7
BOND, ANGLE = 0.9572, 104.52


@dataclass(frozen=True, eq=False)
class Cell:
    boundary: str
    origin: np.ndarray
    vectors: np.ndarray
    types: np.ndarray  # in ID order, from 1
    x: np.ndarray
    q: np.ndarray
    bonds: tuple = ()  # atom IDs
    angles: tuple = ()

    @property
    def lattice(self):
        return Lattice(self.vectors, self.boundary)

    def first(self, kind):
        """The lowest ID of a type."""
        return int(np.argmax(self.types == kind)) + 1

    def only(self, keep):
        return replace(self, types=self.types[keep], x=self.x[keep], q=self.q[keep])

    def plus(self, types, x, q):
        return replace(
            self,
            types=np.append(self.types, types),
            x=np.vstack([self.x, x]),
            q=np.append(self.q, q),
        )

    def scaled(self, length=1.0, charge=1.0):
        origin, vectors, x = (length * item for item in (self.origin, self.vectors, self.x))
        return replace(self, origin=origin, vectors=vectors, x=x, q=self.q * charge)

    def data_file(self):
        lines = ["cell", "", f"{len(self.q)} atoms", f"{TYPES} atom types"]
        if self.bonds:
            lines += [f"{len(self.bonds)} bonds", f"{len(self.angles)} angles"]
            lines += ["1 bond types", "1 angle types"]
        for axis, low, size in zip("xyz", self.origin, np.diag(self.vectors), strict=True):
            lines.append(f"{low} {low + size} {axis}lo {axis}hi")
        tilt = self.vectors[np.tril_indices(3, -1)]
        if tilt.any():
            lines.append("{} {} {} xy xz yz".format(*tilt))
        lines += ["", "Atoms", ""]
        molecule = " 1" if self.bonds else ""
        for i, (kind, q, x) in enumerate(zip(self.types, self.q, self.x, strict=True), 1):
            lines.append(f"{i}{molecule} {kind} {q} {x[0]} {x[1]} {x[2]}")
        for title, rows in (("Bonds", self.bonds), ("Angles", self.angles)):
            lines += ["", title, ""] if rows else []
            lines += [f"{i} 1 {' '.join(map(str, row))}" for i, row in enumerate(rows, 1)]
        return "\n".join(lines) + "\n"


def _sprinkle(cell, rng, types, charges, span, spacing):
    """Add atoms at random, within a span of fractions along the axis that crosses the plates."""
    across = 0 if cell.boundary == "wire" else 2
    lattice = cell.lattice
    low, high = np.zeros(3), np.ones(3)
    low[lattice.open_axes], high[lattice.open_axes] = 0.08, 0.92
    low[across], high[across] = span
    for kind, q in zip(types, charges, strict=True):
        for _ in range(10000):
            point = cell.origin + rng.uniform(low, high) @ cell.vectors
            if (np.linalg.norm(lattice.nearest(cell.x - point), axis=1) > spacing).all():
                break
        else:
            raise ValueError("the cell is too full")
        cell = cell.plus(kind, point, q)
    return cell


def _empty(boundary, size, tilt):
    vectors = np.diag(size)
    vectors[np.tril_indices(3, -1)] = tilt
    origin = np.array([-1.7, 0.9, -4.3])
    return Cell(boundary, origin, vectors, np.zeros(0, dtype=int), np.zeros((0, 3)), np.zeros(0))


def _add_ions(cell, rng, count, net, span, spacing):
    if not count:
        return cell
    charges = rng.uniform(0.4, 1.0, count) * (-1) ** np.arange(count)
    charges += (net - charges.sum()) / count
    return _sprinkle(cell, rng, np.where(charges > 0, CATION, ANION), charges, span, spacing)


@cache
def _plates_and_ions(boundary, seed, ions, net, tilt, middle, size):
    rng = np.random.default_rng(seed)
    size = size or ((13.0, 11.2, 9.1) if boundary == "wire" else (9.3, 10.1, 19.0))
    cell = _empty(boundary, size, tilt)
    cell = _sprinkle(cell, rng, [1, 2] * 9, np.zeros(18), (0.06, 0.2), 1.5)
    cell = _sprinkle(cell, rng, [3, 4, 4] * 7, np.zeros(21), (0.78, 0.94), 1.5)
    cell = _sprinkle(cell, rng, [5] * middle, np.zeros(middle), (0.45, 0.55), 1.5)
    cell = _add_ions(cell, rng, ions, net, (0.2, 0.78), 1.3)
    return cell, rng.permutation(len(cell.q))


def capacitor(boundary="slab", seed=1, *, ions=20, net=0.0, tilt=(0, 0, 0), middle=0, size=None):
    """Two rough plates of unequal size with ions between them, and the IDs in random order.

    Some ions come close enough to a plate for the Gaussian terms to matter.
    """
    cell, order = _plates_and_ions(boundary, seed, ions, net, tilt, middle, size)
    return cell.only(order)  # a copy, which a test may change


def melt(boundary, seed=1, *, ions=60, net=0.0, tilt=(0, 0, 0), size=(11.0, 12.3, 13.1), fill=0.9):
    """Ions alone, in the central part `fill` of the box."""
    rng = np.random.default_rng(seed)
    span = (0.5 - fill / 2, 0.5 + fill / 2)
    return _add_ions(_empty(boundary, size, tilt), rng, ions, net, span, 1.5)


def with_water(cell, count=5, seed=1):
    """Add waters between the plates. The first straddles a periodic face of the box."""
    rng = np.random.default_rng(seed)
    half = np.radians(ANGLE) / 2
    arms = BOND * np.array([[np.cos(half), side * np.sin(half), 0] for side in (1, -1)])
    along = 2 if cell.boundary == "wire" else 0
    for number in range(count):
        if number:
            oxygen = _sprinkle(cell, rng, [ANION], [0], (0.3, 0.68), 2.3).x[-1]
            oxygen[1] = np.clip(oxygen[1], cell.origin[1] + 1, cell.origin[1] + 9)
            turned = arms @ np.linalg.qr(rng.normal(size=(3, 3)))[0]
        else:
            oxygen = cell.origin + np.where(np.arange(3) == along, 0.995, 0.5) @ cell.vectors
            turned = np.roll(arms, along, axis=1)
        o = len(cell.q) + 1
        cell = cell.plus([ANION, CATION, CATION], [oxygen, *oxygen + turned], [-1.04, 0.52, 0.52])
        cell = replace(
            cell,
            bonds=(*cell.bonds, (o, o + 1), (o, o + 2)),
            angles=(*cell.angles, (o + 1, o, o + 2)),
        )
    return cell


def crystal_plates(boundary, ions=8):
    """Two square crystals of four layers: thick enough to have an interior."""
    cell = _empty(boundary, (6.0, 6.0, 30.0), (0, 0, 0))
    for kind, base in ((1, 1.5), (3, 23.7)):
        for a, b, layer in itertools.product(range(3), range(3), range(4)):
            site = (2 * a + layer % 2 + 0.2, 2 * b + layer % 2 + 0.3, base + 1.6 * layer)
            cell = cell.plus(kind, cell.origin + site, 0)
    return _add_ions(cell, np.random.default_rng(1), ions, 0, (0.3, 0.7), 2.0)


def coaxial_tubes(inner=(1.0, 2.4, 3.8), outer=(7.0, 8.4, 9.8)):
    """Tubes round the axis of the box: `bot` inside, `top` outside."""
    cell = _empty("wire", (22.0, 22.0, 3.2), (0, 0, 0))
    for kind, radius in [(1, r) for r in inner] + [(3, r) for r in outer]:
        count = round(2 * np.pi * radius / 1.6)
        for step, ring in itertools.product(range(count), range(2)):
            angle = 2 * np.pi * (step + ring / 2) / count
            site = (11 + radius * np.cos(angle), 11 + radius * np.sin(angle), 0.3 + 1.6 * ring)
            cell = cell.plus(kind, cell.origin + site, 0)
    return cell
