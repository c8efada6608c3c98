"""Holds what LAMMPS recorded against the exact answer."""

import numpy as np
from cases import RUN_0
from exact import Exact
from states import simulate_all

# The largest error over the largest value, for ewald at 1e-8 and pppm at 1e-7. Each is about twice
# what is measured.
TOLERANCES = {
    "ewald": {
        "charge": 2e-7,
        "force": 8e-7,
        "energy": 4e-7,
        "virial": 3e-6,
        "zero-volt charge": 1.2e-6,
    },
    "pppm": {
        "charge": 2e-6,
        "force": 3e-5,
        "energy": 2e-6,
        "virial": 3e-5,
        "zero-volt charge": 9e-6,
    },
}


def tolerance(case, quantity="charge"):
    """The outputs of the fix follow from the charges, and have their limit."""
    limits = TOLERANCES[case.kspace or "ewald"]
    return limits.get(quantity.removeprefix("atom "), limits["charge"])


def relative(found, expected, scale=None):
    """The largest error over the largest expected value, or over `scale`."""
    return np.max(np.abs(np.subtract(found, expected))) / (scale or np.max(np.abs(expected)))


def global_virial(case, state):
    pressure = np.array([state[f"c_virial[{i}]"] for i in range(1, 7)])
    return pressure * state["vol"] / case.constants.nktv2p


def rms_force_error(case, state):
    """The whole error, the pair style's included, in units of the force between two charges."""
    exact = Exact(case, state)
    error = state.force - exact.mechanics[1] + exact.pair_error_per_atom[1]
    return np.sqrt((error**2).sum(axis=1).mean()) / case.constants.qqr2e


def mechanical_errors(case, state, energy, force, virial):
    stress = state.columns(*(f"c_stress[{i}]" for i in range(1, 7))) / -case.constants.nktv2p
    errors = {
        "force": relative(state.force, force),
        "energy": relative(state["pe"] - state["evdwl"], energy.sum(), np.abs(energy).sum()),
        "virial": relative(
            global_virial(case, state), virial.sum(axis=0), np.abs(virial).sum(axis=0).max()
        ),
    }
    if case.tip4p:  # how a charge site shares its part among the atoms is a convention
        return errors | {
            "atom energy": relative(state.atoms["c_energy"].sum(), state["pe"]),
            "atom virial": relative(stress.sum(axis=0), global_virial(case, state)),
        }
    return errors | {
        "atom energy": relative(state.atoms["c_energy"], energy),
        "atom virial": relative(stress, virial),
    }


def electrode_errors(exact):
    case, state = exact.case, exact.state
    q, potentials = exact.solution
    count = len(potentials)
    found = [state[f"f_e[{i + 1}]"] for i in range(count)]
    array = np.reshape([state[name] for name in case.array_columns], (count, -1))
    at_zero, capacitance, inverse = exact.array
    # Sums that may cancel are judged on the scale of their terms.
    charge = np.abs(q).sum()
    voltage = max(np.abs(potentials).max(), np.abs(exact.problem.phi).max() / case.volt)
    work = -(q @ exact.problem.indicator) @ potentials
    return {
        "charge": relative(state.q[exact.metal], q),
        "potential": relative(found, potentials, voltage),
        "scalar": relative(state["f_e"] / case.constants.qe2f, work, charge * voltage),
        "zero-volt charge": relative(array[:, 0], at_zero, charge),
        "capacitance": relative(array[:, 1 : count + 1], capacitance),
        "elastance": relative(array[:, count + 1 :], np.column_stack([inverse, np.zeros(count)])),
    }


def faults(case, errors):
    """A line for the errors above the tolerance, if any. NaN counts as above."""
    above = [f"{k} {error:.1e}" for k, error in errors.items() if not error <= tolerance(case, k)]
    title = " ".join((case.kspace_style() + case.fix()).split())
    return [f"{title}: {', '.join(above)}"] if above else []


def judge_all(cases, states, mechanics=True):
    found = []
    for case, state in zip(cases, states, strict=True):
        exact = Exact(case, state)
        errors = electrode_errors(exact) if case.mode else {}
        if mechanics:
            errors |= mechanical_errors(case, state, *exact.mechanics)
        assert errors
        found += faults(case, errors)
    if found:
        raise AssertionError("\n".join(found))


def judge(case, *states, mechanics=True):
    """Charges and outputs of the fix; and forces, energy and virial, unless `mechanics` is off."""
    assert states
    judge_all([case] * len(states), states, mechanics)


def check(folder, *cases, then=RUN_0, mechanics=True, **options):
    """Run the cases in one process and judge the last state of each."""
    states = simulate_all(folder, cases, then, **options)
    judge_all(cases, states, mechanics)
    return states
