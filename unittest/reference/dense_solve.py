"""Electrode charges from one dense linear system, with the constraints as Lagrange multipliers."""

from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class Problem:
    """Minimise q.A.q / 2 + q.phi - q.V. Potentials are in charge / length."""

    elastance: np.ndarray
    phi: np.ndarray
    electrode: np.ndarray  # the index of each atom's electrode
    height: np.ndarray | None = None  # z / Lz of each atom, for a finite field
    uniform: bool = False

    @property
    def indicator(self):
        return np.eye(self.electrode.max() + 1)[self.electrode]

    @property
    def top_minus_bottom(self):
        """Weights of the electrode potentials in the voltage of the finite field."""
        outer = np.arange(self.indicator.shape[1]) < 2
        return outer * (2 * self.indicator[np.argmax(self.height - 9 * (self.electrode > 1))] - 1)

    def _solve(self, conditions, targets):
        """Each condition is a row of weights on (electrode charges, potentials, common shift)."""
        indicator = self.indicator
        count = indicator.shape[1]
        drive = np.column_stack([indicator, np.ones(len(self.phi))])
        if self.height is not None:
            drive[:, :count] -= np.outer(self.height, self.top_minus_bottom)
        basis = indicator if self.uniform else np.eye(len(self.phi))
        system = np.block(
            [
                [basis.T @ self.elastance @ basis, -basis.T @ drive],
                [conditions[:, :count] @ indicator.T @ basis, conditions[:, count:]],
            ]
        )
        solution = np.linalg.solve(system, np.concatenate([-basis.T @ self.phi, targets]))
        return basis @ solution[: -count - 1], solution[-count - 1 : -1], solution[-1]

    def at_potentials(self, potentials, total=None, floating=()):
        """Charges, potentials and the common shift that makes the charges sum to `total`. The
        electrodes in `floating` are given a charge in place of a potential."""
        count = len(potentials)
        conditions = np.eye(2 * count + 1)[
            [e + count * (e not in floating) for e in range(count + 1)]
        ]
        if total is not None:
            conditions[-1] = np.arange(2 * count + 1) < count
        return self._solve(conditions, [*potentials, total or 0])

    def at_charges(self, charges, neutral=False):
        """As above. If `neutral`, the last charge cancels the rest and the potentials sum to 0."""
        count = len(charges)
        conditions = np.eye(2 * count + 1)[[*range(count), -1]]
        if neutral:
            charges = [*charges[:-1], -sum(charges[:-1])]
            conditions[-1] = np.repeat([0, 1, 0], [count, count, 1])
        return self._solve(conditions, [*charges, 0])

    def totals(self, potentials, total=None):
        return self.indicator.T @ self.at_potentials(potentials, total)[0]

    def capacitance(self, total=None):
        vacuum = replace(self, phi=np.zeros_like(self.phi))
        units = np.eye(self.indicator.shape[1])
        return np.column_stack([vacuum.totals(unit, total) for unit in units])
