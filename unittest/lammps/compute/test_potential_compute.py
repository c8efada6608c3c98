"""compute electrode/potential/atom against the lattice sum."""

import cells
import numpy as np
import pytest
from cases import GEOMETRIES, KSPACES, RECORD, RUN_0, SOLVERS, ByAtom, Case, capacitor, stirred
from exact import Exact
from judge import judge
from states import history, simulate, simulate_all

VOLTS = 1e-4


def probed(geometry="slab", kspace="ewald", **settings):
    """A capacitor whose four atoms of type 5 are uncharged probes."""
    return capacitor(geometry, kspace, {"middle": 4}, potentials=True, **settings)


def judge_potentials(case, state, free_shift=False):
    exact = Exact(case, state)
    found = state.atoms["c_potential"]
    error = found - exact.atom_potentials
    error -= error.mean() * free_shift
    print("largest error in volts:", np.abs(error).max())
    assert np.abs(error).max() < VOLTS, case.fix()
    for number in range(len(case.electrodes)):
        own = found[exact.electrode == number] - state[f"f_e[{number + 1}]"]
        assert np.abs(own.mean() if case.uniform else own).max() < VOLTS, case.fix()


def check_potentials(folder, cases, then=RUN_0, **options):
    for case, state in zip(cases, simulate_all(folder, cases, then, **options), strict=True):
        judge_potentials(case, state)
        judge(case, state)  # the compute must not disturb the forces


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_every_atom(tmp_path, kspace, geometry, ranks):
    base = probed(geometry, kspace)
    cases = [
        base,
        base.but(algo=SOLVERS[2], mode="conq", values=(-0.3, 0.3), symm=False),
        base.but(algo=SOLVERS[1], mode="thermo", eta=ByAtom(1.1, 0.17)),
        base.but(thomas_fermi=dict.fromkeys((1, 2, 3, 4), (0.8, 12.0)), units="metal"),
        base.but(uniform=True),
    ]
    cases += [] if base.ffield else [base.but(symm=False, qtotal=0.4)]
    check_potentials(tmp_path, cases, "run 1" + RECORD, ranks=ranks)


@pytest.mark.parametrize("kspace", ["ewald", pytest.param("pppm", marks=pytest.mark.sanitize)])
def test_water(tmp_path, kspace):
    base = capacitor("ffield", kspace, {"ions": 0}, potentials=True)
    base = base.but(cell=cells.with_water(base.cell))
    cases = [base, base.but(special=(0.3, 0.8)), base.but(tip4p=0.15)]
    check_potentials(tmp_path, cases, stirred() + "run 2" + RECORD, ranks=2)


def test_gaussian_pair_styles_and_hardness(tmp_path):
    widths = {1: 1.2, 2: 2.1, 3: 1.8, 4: 1.5, 6: 1.1}
    cases = [probed(eta=widths), probed(kspace=None, eta=widths, wolf=0.2)]
    check_potentials(tmp_path, [*cases, probed(hardness=ByAtom(150, 20), dielectric=2)])


@pytest.mark.parametrize("boundary", ["periodic", "slab", "ew2d", "wire"])
@pytest.mark.parametrize("kspace", KSPACES)
def test_without_the_fix(tmp_path, kspace, boundary):
    """The zero of the potential is then a convention in a padded cell."""
    case = Case(cells.melt(boundary), kspace, mode=None, potentials=True)
    state = simulate(tmp_path, case, ranks=2)
    judge_potentials(case, state, free_shift=boundary in ("slab", "wire"))


def test_it_follows_the_charges_and_not_the_input(tmp_path):
    """A solver that stops early leaves a residual, which the compute has to show."""
    case = probed(algo="cg 1e-2")
    state = simulate(tmp_path, case)
    exact = Exact(case, state)
    found = state.atoms["c_potential"]
    assert np.ptp(found[exact.electrode == 0]) > 100 * VOLTS
    assert np.ptp(found - exact.atom_potentials) < 2 * VOLTS


@pytest.mark.parametrize("kspace", KSPACES)
def test_rerun_and_displaced_atoms(tmp_path, kspace):
    case = probed("slab", kspace)
    then = f"""
        {RUN_0}
        write_dump all custom start.dump id x y z modify format float %.17g
        displace_atoms ions random 0.2 0.2 0.2 7
        {RUN_0}
        rerun start.dump dump x y z
        {RECORD}
    """
    for state in history(tmp_path, case, then):
        judge_potentials(case, state)


def test_atoms_outside_the_group_read_zero(tmp_path):
    case = probed()
    then = "uncompute potential\ncompute potential mid electrode/potential/atom\n" + RUN_0
    state = simulate(tmp_path, case, then, ranks=2)
    expected = Exact(case, state).atom_potentials * (case.cell.types == 5)
    assert np.abs(state.atoms["c_potential"] - expected).max() < VOLTS
