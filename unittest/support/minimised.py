"""The energy that the electrodes minimise, from the lattice sums, for any state of the atoms."""

from dataclasses import replace

import numpy as np
from exact import Exact

ENERGY_YES = "fix_modify e energy yes\n"
BOLTZMANN = 0.0019872067  # kcal / (mol K)


def changed(state, **columns):
    """The same record with other per-atom columns."""
    return replace(state, atoms=state.atoms | columns)


def with_atom(state, kind, x, q):
    new = {"id": state.atoms["id"].max() + 1, "type": kind, "q": q}
    new |= dict(zip("xyz", x, strict=True))
    return replace(state, atoms={name: np.append(state.atoms[name], new[name]) for name in new})


def electrostatic(exact, q):
    return exact.case.coulomb * q @ (exact.points + exact.gaussians + exact.bonded)[0] @ q / 2


def minimised_energy(case, state):
    """With the electrode charges found anew."""
    exact = Exact(case, state)
    q = state.q.copy()
    q[exact.metal] = exact.solution[0]
    energy = electrostatic(exact, q)
    if case.electronegativity:
        energy += case.electronegativity(exact.ids)[exact.metal] @ q[exact.metal]
    work = exact.field * (q @ exact.x[:, 2])
    if case.mode == "conp":
        work += np.dot(case.values, q[exact.metal] @ exact.problem.indicator)
    else:
        work /= 2
    return energy - case.constants.qe2f * work
