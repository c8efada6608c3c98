"""Bonded atoms: water with three and four sites, Drude pairs, and bonds within an electrode."""

from dataclasses import replace

import cells
import numpy as np
import pytest
from cases import GEOMETRIES, KSPACES, RECORD, RUN_0, SOLVERS, capacitor, stirred
from exact import Exact
from judge import check, judge, relative, tolerance
from states import simulate

pytestmark = pytest.mark.parametrize("kspace", KSPACES)


def wet(geometry, kspace, tilt=(0, 0, 0), **settings):
    case = capacitor(geometry, kspace, {"ions": 0, "tilt": tilt}, **settings)
    return case.but(cell=cells.with_water(case.cell))


def test_special_bonds(tmp_path, kspace):
    factors = [(0, 0), (0.3, 0.8)]
    check(tmp_path, *(wet("slab", kspace, special=special) for special in factors), ranks=2)


def test_bonds_within_an_electrode_leave_the_charges(tmp_path, kspace):
    """The bonds scale the point-charge term of the energy, and never the Gaussian correction."""
    case = wet("slab", kspace)
    cell = case.cell
    distance = np.linalg.norm(cell.lattice.nearest(cell.x[:, None] - cell.x), axis=-1)
    distance[~np.outer(cell.types == 1, cell.types == 2)] = np.inf
    bond = tuple(int(i) + 1 for i in np.unravel_index(distance.argmin(), distance.shape))
    case = case.but(cell=replace(cell, bonds=(*cell.bonds, bond)))
    check(tmp_path, *(case.but(algo=algo) for algo in SOLVERS))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_tip4p_equals_an_explicit_fourth_site(tmp_path, kspace, geometry, ranks):
    case = wet(geometry, kspace, tip4p=0.1546)
    cases = [case, case.but(algo=SOLVERS[2])]
    cases += [] if case.ffield else [case.but(mode=None)]
    check(tmp_path, *cases, then=stirred() + "run 2" + RECORD, ranks=ranks)


def test_tip4p_in_a_tilted_box_with_lennard_jones(tmp_path, kspace):
    pair = "pair_style lj/cut/tip4p/long 7 6 1 1 0.125 10\npair_coeff * * 0 1\npair_modify table 0"
    check(tmp_path, wet("periodic", kspace, (2.0, -1.5, 3.0), tip4p=0.125, pair=pair), ranks=2)


def test_tip4p_as_a_hybrid_sub_style(tmp_path, kspace):
    pair = """
        pair_style hybrid/overlay lj/cut 5 tip4p/long 7 6 1 1 0.15 10
        pair_coeff * * lj/cut 0 1
        pair_coeff * * tip4p/long
        pair_modify table 0
    """
    check(tmp_path, wet("slab", kspace, tip4p=0.15, pair=pair))


def test_rigid_water_under_shake(tmp_path, kspace):
    case = wet("ffield", kspace)
    then = stirred() + "fix rigid ions shake 1e-8 50 0 b 1 a 1\nrun 10" + RECORD
    check(tmp_path, case, then=then, mechanics=False, ranks=2)


def polarisable(kspace, stretch):
    """Each anion is a core with a Drude particle of type 5, `stretch` away."""
    case = capacitor("slab", kspace, {"ions": 8})
    cell = case.cell
    cores = np.flatnonzero(cell.types == cells.ANION)
    shells = len(cell.q) + np.arange(len(cores))
    offsets = np.random.default_rng(3).normal(scale=stretch, size=(len(cores), 3))
    cell = cell.plus([5] * len(cores), cell.x[cores] + offsets, [-1.5] * len(cores))
    cell.q[cores] += 1.5
    return case.but(cell=replace(cell, bonds=tuple(zip(cores + 1, shells + 1, strict=True))))


DRUDE = """
    mass 5 0.4
    bond_style harmonic
    bond_coeff 1 500 0
    fix drude all drude N N N N D N C
    group fluid union ions mid
    comm_modify vel yes
    fix bath fluid langevin/drude 300 100 1 1 20 2
    fix move fluid nve
    timestep 0.2
    run 10
"""


@pytest.mark.parametrize("stretch", [0.05, 0.0])
def test_drude_oscillators(tmp_path, kspace, stretch):
    """Data files often start a Drude particle exactly on its core."""
    pair = """
        pair_style hybrid/overlay coul/long/cs 10 thole 2.6 8
        pair_coeff * * coul/long/cs
        pair_coeff 5 5 thole 1.0
        pair_coeff 5 7 thole 1.0
        pair_coeff 7 7 thole 1.0
    """
    if not stretch:
        pair = "pair_style coul/long/cs 10\npair_coeff * *"
    case = polarisable(kspace, stretch).but(pair=pair)
    judge(case, simulate(tmp_path, case, DRUDE + RECORD, ranks=2), mechanics=False)


def test_forces_on_drude_pairs(tmp_path, kspace):
    case = polarisable(kspace, 0.1)
    state = simulate(tmp_path, case, RUN_0)
    pairs = np.array(case.cell.bonds) - 1
    expected = Exact(case, state).mechanics[1]
    assert relative(state.force[pairs], expected[pairs]) < tolerance(case, "force")
