"""The two kspace styles as Coulomb solvers, with no fix."""

import cells
import lattice_sums as sums
import numpy as np
import pytest
from cases import BOUNDARIES, KSPACES, RUN_0, Case
from exact import Exact
from judge import check, faults, judge, mechanical_errors, relative, rms_force_error, tolerance
from states import simulate, simulate_all

TILTS = {"periodic": (2.9, -3.3, 4.1), "slab": (-4.2, 0, 0), "ew2d": (3.7, 0, 0)}


def melt(boundary="periodic", kspace="pppm", cell=None, **settings):
    return Case(cells.melt(boundary, **(cell or {})), kspace, mode=None, **settings)


def real_space_only(case, state):
    """The kernel that remains without the kspace style."""
    exact = Exact(case, state)
    return sums.real_space(exact.lattice, exact.x, state.g) + exact.pair_error


def judge_kernel(case, state, kernel, held_axes=()):
    energy, force, virial = sums.per_atom(kernel * case.coulomb, state.q)
    near = sums.per_atom(real_space_only(case, state) * case.coulomb, state.q)[1]
    force[:, held_axes] = near[:, held_axes]
    assert not faults(case, mechanical_errors(case, state, energy, force, virial))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_neutral_charged_and_tilted_cells(tmp_path, kspace, boundary, ranks):
    shapes = [{}, {"net": 1.7}, {"net": -0.8, "tilt": TILTS.get(boundary, (0, 0, 0))}]
    routes = ["diff ik", "diff ad"] if kspace == "pppm" else [""]
    cases = [melt(boundary, kspace, shape, modify=route) for shape in shapes for route in routes]
    check(tmp_path, *cases, ranks=ranks)


@pytest.mark.sanitize
@pytest.mark.parametrize("kspace", KSPACES)
def test_vacuum_factors(tmp_path, kspace):
    shapes = [("slab", 2.0), ("slab", 4.7), ("wire", 2.3)]
    check(tmp_path, *(melt(boundary, kspace, factor=factor) for boundary, factor in shapes))


@pytest.mark.parametrize("kspace", KSPACES)
def test_the_energy_splits_into_ecoul_and_elong(tmp_path, kspace):
    case = melt("slab", kspace, {"net": 0.9}, modify="gewald 0.43")
    state = simulate(tmp_path, case)
    assert state.g == 0.43
    expected = state.q @ sums.long_range(case.cell.lattice, state.x, 0.43)[0] @ state.q / 2
    assert relative(state["elong"], expected * case.coulomb) < tolerance(case)


@pytest.mark.parametrize("diff", ["ik", "ad"])
def test_each_order_meets_the_accuracy(tmp_path, diff):
    orders = {2: 3e-3, 3: 1e-4, 4: 1e-5, 5: 1e-6, 6: 1e-6, 7: 1e-7}
    cases = [
        melt(boundary, accuracy=accuracy, modify=f"order {order} diff {diff}")
        for order, accuracy in orders.items()
        for boundary in ("periodic", "slab")
    ]
    for case, state in zip(cases, simulate_all(tmp_path, cases, ranks=2), strict=True):
        assert f"order {state.logged(r'stencil order = (.)')} " in case.modify
        assert rms_force_error(case, state) < 3 * case.accuracy, case.modify


@pytest.mark.parametrize(("diff", "lost"), [("ik", 0), ("ad", 1)])
@pytest.mark.parametrize("order", range(2, 8))
def test_the_error_falls_with_the_power_of_the_order(tmp_path, order, diff, lost):
    """Halving the spacing gains 2^order with ik; ad loses one power to the derivative."""
    meshes = ["10 12 12", "20 24 24"]
    settings = f"gewald 0.42 order {order} diff {diff}"
    cases = [melt(modify=f"{settings} mesh {mesh}") for mesh in meshes]
    states = simulate_all(tmp_path, cases)
    assert [state.logged(r"grid = (\d+ \d+ \d+)") for state in states] == meshes
    coarse, fine = map(rms_force_error, cases, states)
    assert -0.5 < np.log2(coarse / fine) - (order - lost) < 2.5


@pytest.mark.parametrize("mesh", ["29 31 37", "32 35 33"])
@pytest.mark.parametrize("diff", ["ik", "ad"])
def test_meshes_of_odd_and_prime_sizes(tmp_path, mesh, diff):
    case = melt(modify=f"mesh {mesh} order 7 gewald 0.4 diff {diff}")
    (state,) = check(tmp_path, case, ranks=3)
    assert state.logged(r"grid = (\d+ \d+ \d+)") == mesh


def test_ik_conserves_momentum_on_a_coarse_mesh_and_ad_is_the_default(tmp_path):
    coarse = "mesh 8 8 8 order 3 gewald 0.35"
    cases = [melt(modify=f"{coarse} {diff}") for diff in ("diff ik", "diff ad", "")]
    ik, ad, default = (state.force for state in simulate_all(tmp_path, cases))
    assert np.abs(ik.sum(axis=0)).max() < 1e-9 < np.abs(ad.sum(axis=0)).max()
    assert np.array_equal(default, ad)


@pytest.mark.parametrize("kspace", KSPACES)
def test_an_absolute_force_accuracy_beats_the_relative_one(tmp_path, kspace):
    case = melt("periodic", kspace, accuracy=1e-2, modify="force 1e-4")
    assert rms_force_error(case, simulate(tmp_path, case)) * case.coulomb < 3e-4


def test_kmax_sets_the_wave_vectors(tmp_path):
    """As in `ewald`: those inside both the box of indices and the sphere of its longest edge."""
    limits = np.array([3, 3, 4])
    case = melt(kspace="ewald", modify="gewald 0.42 kmax/ewald 3 3 4")
    state = simulate(tmp_path, case)
    lattice = case.cell.lattice
    reach = (2 * np.pi * limits / np.diag(lattice.vectors)).max() * 1.000001
    waves = sums.wave_sum(lattice, state.x, 0.42, sums.wave_vectors(lattice.vectors, reach, limits))
    judge_kernel(case, state, real_space_only(case, state) + waves)


@pytest.mark.parametrize("kspace", KSPACES)
def test_compute_no_leaves_the_real_space_sum(tmp_path, kspace):
    case = melt("slab", kspace, modify="compute no")
    state = simulate(tmp_path, case)
    judge_kernel(case, state, real_space_only(case, state))


@pytest.mark.parametrize(("boundary", "word"), [("slab", "nozforce"), ("wire", "noxyforce")])
@pytest.mark.parametrize("kspace", KSPACES)
def test_no_force_across_the_open_axes(tmp_path, kspace, boundary, word):
    """There is no dipole term either. The vacuum factor stays as it was last set."""
    case = melt(boundary, kspace, modify=f"{boundary} {word}")
    state = simulate(tmp_path, case)
    lattice = case.cell.lattice
    kernel = real_space_only(case, state) + sums.wave_sum(lattice, state.x, state.g)
    judge_kernel(case, state, kernel, lattice.open_axes)


@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_atoms_on_the_faces_of_the_box(tmp_path, kspace, boundary):
    cell = cells.melt(boundary, ions=20, fill=0.6)
    corners = np.array([[0, 0, 0], [1 - 1e-12, 0.4, 1 - 1e-12], [0.5, 1 - 1e-12, 0]])
    cell = cell.plus([6, 7, 7], cell.origin + corners @ cell.vectors, [1, -0.5, -0.5])
    case = Case(cell, kspace, mode=None)
    judge(case, simulate(tmp_path, case, ranks=2))


def test_the_tip4p_name_is_the_mesh_style(tmp_path):
    water = cells.with_water(cells.melt("slab", ions=0))
    case = Case(water, "pppm", mode=None, tip4p=0.15)
    rename = "kspace_style pppm/electrode/tip4p 1e-7\nkspace_modify slab 3\n"
    judge(case, simulate(tmp_path, case, rename + RUN_0))
