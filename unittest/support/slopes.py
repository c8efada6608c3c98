"""Forces against a finite difference of LAMMPS's own energy, along one random direction."""

import numpy as np
from cases import RUN_0
from judge import global_virial
from states import history

STEP = 1e-3
RATES = (1.7, 2.9, 4.3)  # atom `id` moves by sin(rate * id) along x, y and z

# Over the size of the sum's terms. The difference itself is off by 2e-5 on a Lennard-Jones wall,
# and by as much where a pair crosses the Coulomb cutoff.
TOLERANCE = 1e-4


def probe(group="all"):
    """Commands that record three states: as it is, and a step to either side."""
    script = RUN_0
    for steps in (1, -2):
        for axis, rate in zip("xyz", RATES, strict=True):
            script += f"variable d{axis} atom {steps * STEP}*sin({rate}*id)\n"
        script += f"displace_atoms {group} move v_dx v_dy v_dz units box\n{RUN_0}"
    return script


def energy(case, state, all_in_pe):
    """At constant potential, with the work of the source and of the field."""
    if all_in_pe or case.mode != "conp":
        return state["pe"]
    field = (state["f_e[1]"] - state["f_e[2]"]) / state["lz"] if case.ffield else 0
    return state["pe"] + state["f_e"] - case.constants.qe2f * field * state.q @ state.x[:, 2]


def mismatch(case, states, all_in_pe=False):
    """How far the forces are from minus the slope, in the last states, which `probe` recorded."""
    centre, ahead, behind = states[-3:]
    moved = np.abs(ahead.x - behind.x).max(axis=1) > 1e-9
    terms = centre.force * np.sin(np.outer(centre.atoms["id"], RATES)) * moved[:, None]
    slope = (energy(case, ahead, all_in_pe) - energy(case, behind, all_in_pe)) / (2 * STEP)
    return abs(terms.sum() + slope) / np.linalg.norm(terms)


def stretch(folder, case, commands, axis, step):
    """The virial along an axis, and the slope of pe as the box is stretched along it."""
    then = commands + RUN_0
    for scale in 1 + step, (1 - step) / (1 + step):
        then += f"change_box all {axis} scale {scale} remap\n{RUN_0}"
    centre, wide, narrow = history(folder, case, then)
    return global_virial(case, centre)["xyz".index(axis)], (wide["pe"] - narrow["pe"]) / (2 * step)
