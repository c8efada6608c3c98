"""Liquids of fluctuating charges, and an electronegativity from a variable."""

from dataclasses import replace

import cells
import numpy as np
import pytest
import runner
import slopes
from cases import GEOMETRIES, RECORD, RUN_0, ByAtom, capacitor, stirred
from exact import Exact
from judge import judge, relative, tolerance
from states import history, run_scripts, simulate

WATERS = 5
NUMBERS = "variable water atom ceil((id-39)/3)+1\nset group ions mol v_water\n"
SPRINGS = "bond_style harmonic\nbond_coeff 1 450 0.96\nangle_style harmonic\nangle_coeff 1 55 104\n"


def wet(geometry="slab", net=0.0, **settings):
    """The first water has the charge `net`."""
    case = capacitor(geometry, cell={"ions": 0}, keywords="molecules ions", algo="cg 1e-19")
    cell = cells.with_water(case.cell, WATERS)
    cell.q[39] += net
    chemistry = {"hardness": ByAtom(150, 9), "electronegativity": ByAtom(-60, 20), "eta": 1.5}
    return case.but(cell=cell, **chemistry | settings)


def dense(case, state):
    """Each molecule is an electrode that holds a charge."""
    exact = Exact(case.but(values=(*case.values, 0), groups=("bot", "top", "ions")), state)
    number = np.where(exact.electrode < 2, exact.electrode, 2 + (exact.ids - 40) // 3)
    problem = replace(exact.problem, electrode=number)
    held = case.cell.q[39:].reshape(-1, 3).sum(axis=1)
    if case.mode == "conq":
        return problem.at_charges([*case.values, *held])[0]
    values = [*np.multiply(case.values, case.volt), *held]
    total = 0 if case.neutral else case.qtotal
    return problem.at_potentials(values, total, range(2, 2 + WATERS))[0]


@pytest.mark.sanitize
@pytest.mark.parametrize("ranks", [1, 4])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_a_dense_solve(tmp_path, geometry, ranks):
    cases = [wet(geometry, 0.3), wet(geometry, -0.2, symm=False, qtotal=0)]
    if geometry != "ffield":
        cases += [wet(geometry, symm=False), wet(geometry, mode="conq", values=(-1, 1), symm=False)]
    then = NUMBERS + RUN_0 + stirred() + SPRINGS + "run 3" + RECORD
    jobs = [(case.script(tmp_path, then), case.styles) for case in cases]
    for case, states in zip(cases, run_scripts(tmp_path, jobs, ranks=ranks), strict=True):
        for state in states:
            assert relative(state.q, dense(case, state)) < tolerance(case)
            totals = (state.q - case.cell.q)[39:].reshape(-1, 3).sum(axis=1)
            assert np.abs(totals).max() < 1e-13
        assert not (case.symm and states[-1].warnings)


@pytest.mark.parametrize(
    "case", [wet("ew2d", 0.3), wet("ffield"), wet(mode="thermo", special=(0, 1))]
)
def test_forces_are_the_slope_of_pe(tmp_path, case):
    states = history(tmp_path, case, f"{NUMBERS}fix_modify e energy yes\n{slopes.probe()}", ranks=2)
    assert slopes.mismatch(case, states, all_in_pe=True) < slopes.TOLERANCE
    assert not states[-1].warnings


def test_the_pressure_is_the_slope_of_pe(tmp_path):
    commands = f"{NUMBERS}fix_modify e energy yes\n"
    virial, slope = slopes.stretch(tmp_path, wet("periodic"), commands, "y", 1e-4)
    assert virial == pytest.approx(-slope, rel=1e-4)


def test_the_chosen_tolerance_conserves_the_energy(tmp_path):
    pair = "pair_style lj/cut/coul/long 9\npair_coeff * * 0.2 1\npair_coeff 1*4 7 0.2 2.4\n"
    pair += "pair_coeff 7 7 0.2 2.6\npair_modify shift yes"
    case = wet("ew2d", kspace="pppm", accuracy=1e-6, algo="mat_inv", pair=pair, cutoff=9)
    then = f"{NUMBERS}{SPRINGS}{stirred()}fix_modify e energy yes\ntimestep 0.1\nthermo 20\n"
    table = simulate(tmp_path, case, f"{then}run 1000{RECORD}", ranks=2).table
    assert np.ptp(table["pe"] + table["ke"]) < 2e-3 * np.ptp(table["ke"])


@pytest.mark.parametrize("algo", ["mat_inv", "cg 1e-19"])
def test_an_electronegativity_that_changes_with_time(tmp_path, algo):
    case = capacitor(algo=algo, keywords="electronegativity v_chi")
    state = simulate(tmp_path, case, "variable chi atom (id%7-3)*step\nrun 2" + RECORD, ranks=2)
    judge(case.but(electronegativity=ByAtom(-6, 2)), state)
    assert state.builds == (algo == "mat_inv")


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        ("", "molecule 1 is split"),
        (
            NUMBERS + "set atom 54 mol 0",
            "atom 54 is in a group of molecules, but has no molecule ID",
        ),
        (NUMBERS + "group ions clear\ngroup ions id 40:53", "molecule 6 is split"),
        (NUMBERS + "group ions id 1", "overlap in atom 1"),
        (NUMBERS + "set group ions d_hardness -900", "have run away"),
    ],
)
def test_bad_molecules(tmp_path, commands, words):
    script = wet(accuracy=1e-4).script(tmp_path, commands + "\nrun 0")
    assert words in runner.refused(tmp_path, script, ranks=2)
