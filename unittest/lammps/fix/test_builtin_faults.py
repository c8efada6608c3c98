"""Inputs that the built-in package gets wrong or refuses, against the lattice sum.

Matrix files, TIP4P and refusals have their own modules.
"""

from dataclasses import replace

import cells
import numpy as np
import pytest
from cases import KSPACES, RECORD, RUN_0, SOLVERS, Case, capacitor, stirred
from exact import Exact
from judge import check, judge, relative, tolerance
from states import history, simulate

pytestmark = pytest.mark.parametrize("kspace", KSPACES)
REPELLING = "pair_style lj/cut/coul/long 10\npair_coeff * * 1.0 1.9\npair_modify table 0 shift yes"


def test_etypes_never_changes_a_result(tmp_path, kspace):
    hints = ["", "etypes on", "etypes off", "etypes 1*4", "etypes 1*4 symm on"]
    plain, *hinted = check(tmp_path, *(capacitor("slab", kspace, keywords=hint) for hint in hints))
    assert all(np.array_equal(state.q, plain.q) for state in hinted)


def test_finite_field_with_conjugate_gradients(tmp_path, kspace):
    check(tmp_path, *(capacitor("ffield", kspace, algo=algo) for algo in SOLVERS[1:]))


@pytest.mark.parametrize("gap", [0.6, 0.01, 40.0])
def test_the_planar_sum_for_any_gap(tmp_path, kspace, gap):
    cell = cells.capacitor("ew2d")
    origin, vectors = cell.origin.copy(), cell.vectors.copy()
    origin[2], vectors[2, 2] = cell.x[:, 2].min() - gap, np.ptp(cell.x[:, 2]) + 2 * gap
    case = Case(replace(cell, origin=origin, vectors=vectors), kspace)
    check(tmp_path, case, case.but(symm=True))


def test_the_planar_sum_in_a_box_much_wider_than_high(tmp_path, kspace):
    check(tmp_path, capacitor("ew2d", kspace, {"size": (31.0, 27.0, 5.0)}))


@pytest.mark.parametrize("excluded", ["group bot bot", "type 3 4", "group top ions"])
def test_exclusions_leave_the_charges(tmp_path, kspace, excluded):
    cases = [capacitor("slab", kspace, algo=algo) for algo in SOLVERS]
    check(tmp_path, *cases, then=f"neigh_modify exclude {excluded}\n" + RUN_0, mechanics=False)


@pytest.mark.parametrize(
    ("geometry", "mode", "style"),
    [
        ("slab", "conp", "cg"),
        ("slab", "conq", "sd"),
        ("ffield", "conp", "cg"),
        ("slab", "conp", "fire"),
    ],
)
def test_minimize_updates_the_charges(tmp_path, kspace, geometry, mode, style):
    case = capacitor(geometry, kspace, {"ions": 8}, mode=mode, values=(-1, 1), pair=REPELLING)
    then = f"""
        fix hold conp_group setforce 0 0 0
        min_style {style}
        minimize 0 0 8 40
        {RECORD}
        unfix hold
        {RUN_0}
    """
    minimised, fresh = history(tmp_path, case, then, ranks=2)
    assert np.abs(minimised.x - case.cell.x).max() > 0.01
    judge(case, minimised, mechanics=False)
    assert relative(minimised["pe"], fresh["pe"]) < tolerance(case)


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_minimize_converges_at_a_high_voltage(tmp_path, kspace, geometry):
    """A line search fails unless its energy includes the work of the source, and of the field."""
    case = capacitor(geometry, kspace, {"ions": 4}, values=(-4, 4), pair=REPELLING)
    then = """
        fix hold conp_group setforce 0 0 0
        fix tether ions spring/self 20
        fix_modify tether energy yes
        min_modify line backtrack
        minimize 0 1e-2 200 2000
    """
    state = simulate(tmp_path, case, then + RECORD)
    assert state.logged("Stopping criterion = (.*)") == "force tolerance"
    judge(case, state, mechanics=False)


def test_atoms_that_move_without_a_new_timestep(tmp_path, kspace):
    case = capacitor("slab", kspace)
    shake = "displace_atoms ions random 0.2 0.2 0.2 7\n"
    judge(case, *history(tmp_path, case, RUN_0 + shake + RUN_0 + shake + RUN_0))


@pytest.mark.parametrize("algo", SOLVERS)
def test_rerun(tmp_path, kspace, algo):
    case = capacitor("slab", kspace, algo=algo)
    frames = "dump frames all custom 5 frames id x y z\ndump_modify frames format float %.17g\n"
    original = simulate(tmp_path, case, stirred() + frames + "thermo 5\nrun 15" + RECORD)
    replayed = simulate(tmp_path, case, "thermo 5\nrerun frames dump x y z" + RECORD, ranks=2)
    judge(case, replayed)
    assert relative(replayed.table["f_e"], original.table["f_e"]) < tolerance(case)


@pytest.mark.parametrize("geometry", ["slab", "ew2d", "wire", "ffield"])
def test_plates_in_vacuum_from_zero_charge(tmp_path, kspace, geometry):
    vacuum = capacitor(geometry, kspace, {"ions": 0})
    charged = vacuum.but(mode="conq", values=(-0.2, 0.2))
    check(tmp_path, vacuum, vacuum.but(algo=SOLVERS[2]), charged)


def test_small_starting_charges_do_not_coarsen_the_sum(tmp_path, kspace):
    """At 1e-5 the charges may be a hundred times worse than at 1e-7."""
    case = capacitor("slab", kspace, {"ions": 0}, accuracy=1e-5)
    start = "set group bot charge 1e-4\nset group top charge $(-1e-4*count(bot)/count(top))\n"
    state = simulate(tmp_path, case, start + RUN_0)
    assert relative(state.q, Exact(case, state).solution[0]) < 100 * 3e-5


def test_a_voltage_that_starts_from_zero(tmp_path, kspace):
    """Nothing is charged at set-up, yet the accuracy must hold when the ramp has ended."""
    case = capacitor("slab", kspace, {"ions": 0}, values=(0, "v_ramp"))
    state = simulate(tmp_path, case, "variable ramp equal ramp(0,2)\nrun 4" + RECORD)
    judge(case.but(values=(0, 2)), state)


@pytest.mark.parametrize(
    ("geometry", "tilt"),
    [
        ("slab", (3.1, 0, 0)),
        ("ew2d", (-4.4, 0, 0)),
        ("periodic", (2.2, -3.9, 4.6)),
        ("ffield", (-3.0, 2.5, 1.8)),
    ],
)
def test_triclinic_boxes(tmp_path, kspace, geometry, tilt):
    case = capacitor(geometry, kspace, {"tilt": tilt})
    cases = [case, case.but(algo=SOLVERS[2]), case.but(modify="amat twostep" * (kspace == "pppm"))]
    check(tmp_path, *cases, then=stirred() + "run 2" + RECORD, ranks=3)
