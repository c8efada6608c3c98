"""The exact answer for a case, at the positions and in the box that LAMMPS recorded."""

from functools import cached_property, lru_cache

import cells
import lattice_sums as sums
import numpy as np
from cases import ByAtom
from dense_solve import Problem
from scipy.special import erfc


@lru_cache(maxsize=32)
def _coulomb(vectors, boundary, factor, x):
    lattice = sums.Lattice(np.reshape(vectors, (3, 3)), boundary, factor)
    return sums.coulomb(lattice, np.reshape(x, (-1, 3)))


def erfc_error_of_lammps(lattice, x, g, cutoff):
    """The kernel of what LAMMPS's own pair styles get wrong with `pair_modify table 0`.

    They take erfc from Abramowitz and Stegun 7.1.26, which is good to 1.5e-7, and put that
    value into the exact formula for the force.
    """
    series = [1.061405429, -1.453152027, 1.421413741, -0.284496736, 0.254829592, 0]

    def radial(r, i, j):
        error = np.polyval(series, 1 / (1 + 0.3275911 * g * r)) * np.exp(-((g * r) ** 2))
        error -= erfc(g * r)
        return error / r, error / r**2

    return sums.pair_sum(lattice, x, radial, cutoff)


class Exact:
    def __init__(self, case, state):
        self.case, self.state = case, state
        self.ids, self.types = (state.atoms[name].astype(int) for name in ("id", "type"))
        self.lattice = sums.Lattice(state.vectors, case.cell.boundary, case.factor)
        self.electrode = case.electrode_of(self.types)
        self.metal = self.electrode >= 0
        # Row i gives the site of charge i as a mixture of atoms; forces go back the same way.
        self.mixture = np.eye(len(self.ids))
        self.x = state.x
        if case.tip4p:
            self._move_oxygen_charges()

    def _index(self, ids):
        return tuple(np.searchsorted(self.ids, ids))

    def _move_oxygen_charges(self):
        share = self.case.tip4p / (2 * cells.BOND * np.cos(np.radians(cells.ANGLE) / 2))
        for first, oxygen, second in map(self._index, self.case.cell.angles):
            arms = self.lattice.nearest(self.x[[first, second]] - self.x[oxygen])
            self.x[oxygen] += share * arms.sum(axis=0)
            self.mixture[oxygen, [first, oxygen, second]] = share, 1 - 2 * share, share

    def _on_metal(self, rule):
        return self.metal * rule(self.ids) if rule else np.zeros(len(self.ids))

    @cached_property
    def eta(self):
        eta = self.case.eta
        if isinstance(eta, dict):
            return np.array([eta.get(kind, np.inf) for kind in self.types])
        return np.where(self.metal, eta(self.ids) if isinstance(eta, ByAtom) else eta, np.inf)

    @cached_property
    def gaussians(self):
        """The kernel of the Gaussian, Thomas-Fermi and hardness terms."""
        case = self.case
        kernel = sums.gaussians(self.lattice, self.x, self.eta, case.wolf and case.cutoff)
        local = self._on_metal(case.hardness) / case.coulomb
        for kind, (length, volume) in case.thomas_fermi.items():
            local += (self.types == kind) * self.metal * 4 * np.pi * length**2 / volume
        kernel[0] += np.diag(local)
        return kernel

    @cached_property
    def points(self):
        case = self.case
        if case.wolf:
            return sums.wolf(self.lattice, self.x, case.wolf, case.cutoff)
        return _coulomb(
            tuple(self.lattice.vectors.flat), case.cell.boundary, case.factor, tuple(self.x.flat)
        )

    @cached_property
    def bonded(self):
        cell, (near, far) = self.case.cell, self.case.special
        weights = {self._index(pair): near for pair in cell.bonds}
        weights |= {self._index(triple[::2]): far for triple in cell.angles}
        return sums.special_bonds(self.lattice, self.x, weights)

    @cached_property
    def pair_error(self):
        if self.case.gauss_style or self.state.taken_over:
            return np.zeros_like(self.points)
        return erfc_error_of_lammps(self.lattice, self.x, self.state.g, self.case.cutoff)

    @cached_property
    def pair_error_per_atom(self):
        return sums.per_atom(self.pair_error * self.case.coulomb, self.state.q)

    @cached_property
    def operator(self):
        """A and phi in one matrix, over all atoms."""
        matrix = self.points[0] + self.gaussians[0]
        if self.case.wolf:
            return matrix
        return matrix + sums.matrix_convention(self.lattice, self.x, self.state.g)

    @cached_property
    def problem(self):
        case, metal = self.case, self.metal
        phi = self.operator[metal][:, ~metal] @ self.state.q[~metal]
        phi += self._on_metal(case.electronegativity)[metal] / case.coulomb
        height = self.x[metal, 2] / self.state["lz"] if case.ffield else None
        elastance = self.operator[metal][:, metal]
        return Problem(elastance, phi, self.electrode[metal], height, case.uniform)

    @cached_property
    def totals(self):
        """The charge of each electrode, as LAMMPS has it."""
        return self.state.q[self.metal] @ self.problem.indicator

    @cached_property
    def solution(self):
        """The charges of the electrode atoms, and the potentials of the electrodes."""
        case = self.case
        if case.mode == "conp" or "potential" in case.kinds:
            total = 0 if case.neutral else case.qtotal
            floating = [e for e, kind in enumerate(case.kinds) if kind == "charge"]
            values = [v * (1 if e in floating else case.volt) for e, v in enumerate(case.values)]
            q, potentials, shift = self.problem.at_potentials(values, total, floating)
            return q, (potentials + (0 if case.neutral else shift)) / case.volt
        charges = case.values
        if case.mode == "thermo":  # the second charge is random; the first must balance it
            charges = ((case.qtotal or 0) - self.totals[1], self.totals[1])
        q, potentials, _ = self.problem.at_charges(charges, case.neutral)
        return q, potentials / case.volt

    @cached_property
    def array(self):
        """The zero-volt charges, the capacitance matrix and its inverse."""
        total = 0 if self.case.neutral else None
        capacitance = self.problem.capacitance(total) * self.case.volt
        if self.case.neutral:
            capacitance[-1] = capacitance[0, 0]
        at_zero = self.problem.totals(np.zeros(len(capacitance)), total)
        return at_zero, capacitance, np.linalg.inv(capacitance)

    @cached_property
    def field(self):
        """The applied field along z."""
        if not self.case.ffield:
            return 0.0
        return -self.problem.top_minus_bottom @ self.solution[1] / self.state["lz"]

    @cached_property
    def mechanics(self):
        """Per-atom energy, force and virial of the charges that LAMMPS has."""
        kernel = self.points + self.gaussians + self.bonded + self.pair_error
        energy, force, virial = sums.per_atom(kernel * self.case.coulomb, self.state.q)
        force[:, 2] += self.state.q * self.field * self.case.constants.qe2f
        return energy, self.mixture.T @ force, virial

    @cached_property
    def atom_potentials(self):
        among_ions = np.outer(~self.metal, ~self.metal)
        felt = (self.operator + among_ions * self.bonded[0]) @ self.state.q / self.case.volt
        felt -= self.field * self.x[:, 2]
        if self.metal.any():
            felt += np.mean(self.solution[1][self.problem.electrode] - felt[self.metal])
        return felt
