"""Water between gold plates with LAMMPS's ffield.reax.AuO, and its charges from a dense solve."""

import itertools
from dataclasses import dataclass, replace

import cells
import lattice_sums as sums
import numpy as np
import runner
from cases import Case
from dense_solve import Problem

FIELD = runner.POTENTIALS / "ffield.reax.AuO"
ELEMENTS = "Au Au Au Au Au H O"
COULOMB, EV = 332.06371, 23.02
PLAIN = f'pair_style reaxff NULL checkqeq no\npair_coeff * * "{FIELD}" {ELEMENTS}'
MASSES = "mass 1*5 197\nmass 6 1.008\nmass 7 16\n"


def parameters():
    """Gamma, chi and eta by type."""
    lines = [line.split() for line in FIELD.read_text().splitlines()]
    found = {
        words[0]: (words[6], *after[5:7])
        for words, after in itertools.pairwise(lines)
        if words[:1] in (["H"], ["O"], ["Au"])
    }
    return np.array([(1, 0, 0), *(found[name] for name in ELEMENTS.split())], dtype=float).T


def cell(boundary="ew2d", gap=9.0, waters=4, side=2):
    """Plates of two layers. The waters come last, and have no bonds."""
    width = 4.08 * side
    vectors = np.diag([width, width, gap + 11.0])
    empty = cells.Cell(
        boundary, np.zeros(3), vectors, np.zeros(0, int), np.zeros((0, 3)), np.zeros(0)
    )
    for (kind, z), a, b in itertools.product(
        [(1, 0), (1, 1), (3, 2), (3, 3)], range(2 * side), range(2 * side)
    ):
        if (a + b + z) % 2:
            empty = empty.plus(
                kind, [2.04 * a + 0.3, 2.04 * b + 0.2, 3 + 2.04 * (z - z // 2) + gap * (z // 2)], 0
            )
    rng = np.random.default_rng(5)
    for n in range(waters):
        oxygen = np.array([0.05 + n % 2 * 4, 0.1 + n // 2 % 2 * 4, 7.9 + n % 3 * (gap - 5.7) / 2])
        arms = (
            np.array([[0.59, 0.76, 0], [0.59, -0.76, 0]]) @ np.linalg.qr(rng.normal(size=(3, 3)))[0]
        )
        empty = empty.plus([7, 6, 6], [oxygen, *oxygen + arms], np.zeros(3))
    return empty


@dataclass(frozen=True, eq=False)
class Reactive(Case):
    """The liquid is `molecules`, one group with a `charge`, or absent."""

    liquid: str = "molecules"

    def atoms(self, folder):
        gold = np.sum(self.cell.types < 6)
        return (
            f"{super().atoms(folder)}{MASSES}fix mol all property/atom mol ghost yes\n"
            f"variable water atom ceil((id-{gold})/3)\nset group ions mol v_water\n"
        )

    def fix(self):
        liquid = {"molecules": "molecules ions", "charge": "charge ions 0", "": ""}[self.liquid]
        return Case.fix(replace(self, eta="pair reaxff", keywords=f"{self.keywords} {liquid}"))

    @property
    def array_columns(self):
        return []


def reactive(geometry="ew2d", kspace="ewald", shape=None, **settings):
    ffield = geometry == "ffield"
    made = cell("periodic" if ffield else geometry, **shape or {})
    defaults = {"symm": True, "ffield": ffield, "pair": PLAIN, "algo": "cg 1e-19"}
    return Reactive(made, kspace, **defaults | settings)


def taper(r):
    x = r / 10
    return 1 - 35 * x**4 + 84 * x**5 - 70 * x**6 + 20 * x**7


def matrix(case, state, own_constant=EV):
    """A and the electronegativities, in e and angstroms."""
    types, x = state.atoms["type"].astype(int), state.x
    gamma, chi, eta = (row[types] for row in parameters())
    lattice = sums.Lattice(state.vectors, case.cell.boundary, case.factor)

    def tapered(r, i, j):
        shielded = (r**3 + (gamma[i] * gamma[j]) ** -1.5) ** (-1 / 3)
        return taper(r) * (shielded - bool(case.kspace) / r), 0 * r

    whole = sums.pair_sum(lattice, x, tapered, 10)[0] + np.diag(2 * eta * own_constant / COULOMB)
    if case.kspace:
        whole += sums.coulomb(lattice, x)[0] + sums.matrix_convention(lattice, x, state.g)
    return whole, chi * own_constant / COULOMB


def charges(case, state):
    types, gold = state.atoms["type"], np.sum(case.cell.types < 6)
    water = (np.arange(len(types)) - gold) // 3 * (case.liquid == "molecules")
    number = np.where(types < 6, types > 2, 2 + water).astype(int)
    z = state.x[:, 2] / state["lz"]
    problem = Problem(*matrix(case, state), number, z if case.ffield else None)
    liquid = range(2, number.max() + 1)
    if case.mode == "conq":
        return problem.at_charges([*case.values, *(0 for _ in liquid)])[0]
    values = [*np.multiply(case.values, case.volt), *(0 for _ in liquid)]
    return problem.at_potentials(values, 0, liquid)[0]
