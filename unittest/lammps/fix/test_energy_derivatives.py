"""Forces and virial against finite differences of LAMMPS's own energy; energy conservation."""

from dataclasses import replace

import numpy as np
import pytest
from cases import GEOMETRIES, KSPACES, RECORD, ByAtom, capacitor, stirred
from exact import Exact
from judge import global_virial, relative, tolerance
from lattice_sums import VOIGT
from states import simulate, simulate_all

STEP = 1e-4
STRAINS = {"periodic": 6, "slab": 4, "ew2d": 4, "wire": 3, "ffield": 0}  # that the box allows


def minimised_energy(case, state):
    """What the charges minimise, without the error that LAMMPS's pair style makes in erfc."""
    exact = Exact(case, state)
    energy = state["pe"] - exact.pair_error_per_atom[0].sum()
    if case.mode == "conp":
        energy += state["f_e"] - exact.field * case.constants.qe2f * state.q @ state.x[:, 2]
    return energy


def deformed(case, move=0.0, strain=0.0):
    cell, change = case.cell, np.eye(3) + strain
    x = cell.origin + (cell.x - cell.origin) @ change + move
    return case.but(cell=replace(cell, x=x, vectors=cell.vectors @ change))


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kspace", KSPACES)
@pytest.mark.parametrize("mode", ["conp", "conq"])
def test_finite_differences(tmp_path, mode, kspace, geometry):
    if geometry == "ffield" or mode == "conp":
        settings = {"thomas_fermi": dict.fromkeys((1, 2, 3, 4), (0.5, 15.0)), "mode": "conp"}
        settings["uniform"] = mode == "conq"
    else:
        settings = {"mode": "conq", "values": (-0.4, 0.4), "eta": ByAtom(1.1, 0.17)}
    case = capacitor(geometry, kspace, modify="gewald 0.45", **settings)
    rng = np.random.default_rng(5)
    metal = case.electrode_of(case.cell.types) >= 0
    moves = [rng.normal(size=case.cell.x.shape) * part[:, None] for part in (metal, ~metal)]
    strains = [np.outer(np.eye(3)[b], np.eye(3)[a]) for a, b in VOIGT[: STRAINS[geometry]]]
    cases = [deformed(case, move=h * move) for move in moves for h in (STEP, -STEP)]
    cases += [deformed(case, strain=h * strain) for strain in strains for h in (STEP, -STEP)]
    centre, *states = simulate_all(tmp_path, [case, *cases])
    energies = np.array(list(map(minimised_energy, cases, states)))
    slopes = (energies[1::2] - energies[::2]) / (2 * STEP)

    _, force_error, virial_error = Exact(case, centre).pair_error_per_atom
    force = centre.force - force_error
    errors = [
        relative((force * move).sum(), slope, np.linalg.norm(force * move))
        for move, slope in zip(moves, slopes, strict=False)
    ]
    if strains:
        virial = global_virial(case, centre) - virial_error.sum(axis=0)
        errors.append(relative(virial[: len(strains)], slopes[2:]))
    assert np.max(errors[:2]) < tolerance(case, "force")
    assert np.max(errors) < tolerance(case, "virial")


@pytest.mark.parametrize(
    ("geometry", "kspace", "algo"),
    [
        ("slab", "ewald", "mat_inv"),
        ("ew2d", "pppm", "mat_inv"),
        ("wire", "ewald", "mat_cg 1e-16"),
        ("ffield", "pppm", "mat_inv"),
        ("periodic", "pppm", "cg 1e-16"),
    ],
)
def test_nve_conserves_energy_minus_the_work_of_the_source(tmp_path, geometry, kspace, algo):
    """Verlet's own error, which goes as the square of the step, is extrapolated away."""
    pair = "pair_style lj/cut/coul/long 10\npair_coeff * * 0.5 1.3\npair_modify table 0 shift yes"
    case = capacitor(geometry, kspace, algo=algo, pair=pair, values=(-3, 3))
    field = -6 / case.cell.vectors[2, 2] * case.constants.qe2f * case.ffield
    watch = f"""
        compute height all property/atom zu
        variable dipole atom q*c_height
        compute dipole all reduce sum v_dipole
        {case.thermo("c_dipole")}
        {stirred()}
    """
    if algo.startswith("cg"):
        watch += "fix plate top nve\n"
    conserved = []
    for split in (1, 2):
        then = watch + f"timestep {0.2 / split}\nthermo {5 * split}\nrun {30 * split}" + RECORD
        table = simulate(tmp_path, case, then).table
        work = table["f_e"] - field * table["c_dipole"]
        conserved.append(table["pe"] + table["ke"] + work)
    drift = np.ptp((4 * conserved[1] - conserved[0]) / 3)
    print("drift, work, kinetic:", drift, np.ptp(work), np.ptp(table["ke"]))
    assert drift < tolerance(case, "force") * np.ptp(table["ke"]) * 10
    assert drift < 0.01 * np.ptp(work)
