"""Electrodes that move and boxes that change during a run."""

import numpy as np
import pytest
from cases import KSPACES, RECORD, SOLVERS, capacitor, stirred
from exact import Exact
from judge import check, judge, relative
from states import simulate

CG = SOLVERS[2]
MODES = {"conp": {}, "conq": {"values": (-0.3, 0.3)}, "thermo": {}}


@pytest.mark.parametrize("geometry", ["slab", "ew2d", "wire", "ffield"])
@pytest.mark.parametrize("kspace", KSPACES)
def test_a_plate_that_slides_through_the_periodic_faces(tmp_path, kspace, geometry):
    velocity = "-0.05 0 0.9" if geometry == "wire" else "0.9 -0.6 -0.05"
    cases = [capacitor(geometry, kspace, algo=CG, mode=m, **more) for m, more in MODES.items()]
    then = f"fix slide top move linear {velocity}\nrun 4" + RECORD
    check(tmp_path, *cases, then=then, ranks=2)


@pytest.mark.parametrize(
    ("geometry", "how"),
    [
        ("periodic", "x scale 1.1 y scale 0.95 z scale 1.2 xy final 2 xz final -1 yz final 1"),
        ("ffield", "x scale 0.95 z scale 1.15"),
        ("slab", "x scale 1.1 xy final -2"),
        ("ew2d", "x scale 1.1 y scale 0.93"),
        ("wire", "z scale 1.12"),
    ],
)
@pytest.mark.parametrize("kspace", KSPACES)
def test_fix_deform(tmp_path, kspace, geometry, how):
    """The box changes after the forces of a step, so the last step must leave it alone."""
    tilt = (0.5, 0, 0) if "xy" in how else (0, 0, 0)
    case = capacitor(geometry, kspace, {"tilt": tilt}, algo=CG)
    cases = [case] if case.ffield else [case, case.but(mode=None)]
    for state in check(tmp_path, *cases, then=f"fix pull all deform 2 {how}\nrun 5" + RECORD):
        assert relative(state.vectors, case.cell.vectors) > 0.01


@pytest.mark.parametrize("kspace", KSPACES)
def test_a_shear_that_flips_the_box(tmp_path, kspace):
    case = capacitor("periodic", kspace, {"tilt": (4.4, 0, 0)}, algo=CG)
    then = "fix shear all deform 2 xy final 5.4\nrun 7" + RECORD
    (state,) = check(tmp_path, case, then=then, ranks=2)
    assert state["xy"] < 0


@pytest.mark.parametrize(("geometry", "axes"), [("ffield", "aniso"), ("slab", "x")])
@pytest.mark.parametrize("kspace", KSPACES)
def test_fix_npt(tmp_path, kspace, geometry, axes):
    case = capacitor(geometry, kspace, algo=CG)
    then = f"velocity all create 300 5\nfix press all npt temp 300 300 50 {axes} 1 1 50\nrun 6"
    (state,) = check(tmp_path, case, then=then + RECORD, ranks=2)
    assert relative(state.vectors, case.cell.vectors) > 1e-4


def test_a_permitted_drift_keeps_the_old_matrix(tmp_path):
    case = capacitor("slab", "pppm")
    then = "fix_modify e drift 0.2\nfix creep top move linear 0 0 0.01\nrun 5" + RECORD
    state = simulate(tmp_path, case, then, ranks=2)
    now = Exact(case, state)
    start = Exact(case, simulate(tmp_path, case))
    frozen = type(now.problem)(start.problem.elastance, now.problem.phi, now.problem.electrode)
    expected = frozen.at_potentials(np.multiply(case.values, case.volt), 0)[0]
    assert state.builds == 1
    assert relative(state.q[now.metal], expected) < 3e-5


def test_wrapping_through_a_periodic_face_is_no_drift(tmp_path):
    """A fixed atom that sits just outside the box is wrapped when the lists are rebuilt."""
    case = capacitor("slab", "pppm")
    atom = case.cell.first(1)
    case.cell.x[atom - 1, 0] = case.cell.origin[0] + 1e-10
    then = f"""
        group edge id {atom}
        fix creep edge move linear -1e-10 0 0
        neigh_modify every 1 delay 0 check no
        {stirred()}
        run 6
    """
    state = simulate(tmp_path, case, then + RECORD, ranks=2)
    assert state.x[atom - 1, 0] > case.cell.origin[0] + 1
    judge(case, state)
