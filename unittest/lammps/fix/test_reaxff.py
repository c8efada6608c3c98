"""The keyword pair reaxff, against a dense solve, finite differences and fix qeq/reaxff."""

import numpy as np
import pytest
import reaxff
import runner
import slopes
from cases import RECORD, RUN_0
from dense_solve import Problem
from judge import relative
from reaxff import ELEMENTS, FIELD, PLAIN, reactive
from states import State, history, run_scripts, simulate, simulate_all, thermo_table

pytestmark = pytest.mark.skipif(not FIELD.exists(), reason="this LAMMPS has no potentials")
ENERGY = "fix_modify e energy yes\n"
MOVE = "velocity all create 300 7 loop geom\nfix move all nve\ntimestep 0.25\n"
LIMITS = {"ewald": 4e-8, "pppm": 4e-7, None: 2e-9}
HELD = {"mode": "conq", "values": (-0.3, 0.3), "symm": False}


def assert_exact(case, state):
    error = relative(state.q, reaxff.charges(case, state))
    assert error < LIMITS[case.kspace]


@pytest.mark.sanitize
@pytest.mark.parametrize(("ranks", "simd"), [(1, "avx2"), (2, "baseline"), (3, "")])
def test_a_dense_solve_while_all_atoms_move(tmp_path, ranks, simd):
    cases = [
        reactive("slab", liquid="charge"),
        reactive("ew2d", "pppm", **HELD),
        reactive("ffield"),
        reactive("periodic", None),
    ]
    env = {"LAMMPS_ELECTRODE_SIMD": simd} if simd else {}
    states = simulate_all(tmp_path, cases, f"{MOVE}run 4{RECORD}", ranks=ranks, env=env)
    for case, state in zip(cases, states, strict=True):
        assert_exact(case, state)
        assert ["capacitance lacks" in text for text in state.warnings] == [True] * (
            not case.kspace
        )


def test_threads_a_growing_electrode_and_a_restart(tmp_path):
    case = reactive(liquid="charge")
    case = case.but(cell=case.cell.plus(5, [2.3, 2.2, 8.0], 0))
    groups = """
        variable plated atom "type == 1 || (type == 5 && step > 1)"
        variable dissolved atom "type > 5 || (type == 5 && step <= 1)"
        group bot dynamic all var plated
        group ions dynamic all var dissolved
    """
    script = case.atoms(tmp_path) + groups + case.forces() + MOVE + "run 3" + RECORD
    script += "group bot static\ngroup ions static\nwrite_restart cut\nclear\nread_restart cut\n"
    script += f"fix mol all property/atom mol ghost yes\n{case.forces()}run 0{RECORD}"
    options = {"args": ["-sf", "omp"], "env": {"OMP_NUM_THREADS": "2"}}
    ((before, after),) = run_scripts(tmp_path, [(script, case.styles)], **options)
    number = np.searchsorted([2, 4, 5], before.atoms["type"]) % 3
    number[before.atoms["type"] == 5], number[before.atoms["type"] > 5] = 0, 2
    problem = Problem(*reaxff.matrix(case, before), number)
    exact = problem.at_potentials([*np.multiply(case.values, case.volt), 0], 0, [2])[0]
    assert max(relative(state.q, exact) for state in (before, after)) < LIMITS["ewald"]
    assert after["pe"] == pytest.approx(before["pe"], rel=1e-9)


@pytest.mark.parametrize(
    "case",
    [reactive("slab"), reactive("ffield", "pppm", liquid="charge"), reactive(kspace=None, **HELD)],
)
def test_forces_are_the_slope_of_pe(tmp_path, case):
    states = history(tmp_path, case, ENERGY + slopes.probe(), ranks=2)
    assert slopes.mismatch(case, states, all_in_pe=True) < slopes.TOLERANCE


def test_the_pressure_is_the_slope_of_pe(tmp_path):
    virial, slope = slopes.stretch(tmp_path, reactive("periodic"), ENERGY, "z", 1e-5)
    assert virial == pytest.approx(-slope, abs=2e-3)


def test_a_minimisation_ends_at_exact_charges(tmp_path):
    case = reactive(algo="mat_inv")
    start, end = history(tmp_path, case, f"{ENERGY}{RUN_0}minimize 0 0 15 60{RECORD}")
    assert end["pe"] < start["pe"] - 1
    assert_exact(case, end)


def test_fix_qeq_differs_by_its_constant_alone(tmp_path):
    case = reactive(
        "periodic", None, mode="conq", values=(0,), groups=("all",), symm=False, liquid=""
    )
    ours = simulate(tmp_path, case)
    stock = case.but(mode=None, pair=PLAIN + "\nfix qeq all qeq/reaxff 1 0 10 1e-12 reaxff")
    output = runner.launch(tmp_path, stock.script(tmp_path))
    theirs = output.frames("states.dump")[-1]["q"]
    for found, constant in (ours.q, reaxff.EV), (theirs, reaxff.COULOMB / 14.4):
        problem = Problem(*reaxff.matrix(case, ours, constant), np.zeros(len(found), int))
        assert relative(found, problem.at_charges([0])[0]) < 1e-8
    assert 1e-4 < relative(ours.q, theirs) < 5e-3
    assert not ours.warnings


def test_the_capacitance_of_empty_plates_follows_the_gap(tmp_path):
    gaps = (12, 24, 48)
    cases = [reactive(shape={"gap": gap, "waters": 0}, liquid="", values=(0, 1)) for gap in gaps]
    found = [state.q[16:].sum() for state in simulate_all(tmp_path, cases)]
    ideal = 0.00552635 * 8.16**2 / np.array(gaps)
    np.testing.assert_allclose(found / ideal, [1.09, 1.04, 1.02], atol=0.006)


def test_the_computes(tmp_path):
    case = reactive(potentials=True, shape={"gap": 14.0})
    then = "compute profile all electrode/profile 5\n"
    then += "compute behind all electrode/cell bulk 0 1\n"
    then += "compute beyond all electrode/cell bulk 24 25\n"
    more = "c_behind[1][4] c_beyond[1][4] c_profile[1][4] c_profile[5][4]"
    state = simulate(tmp_path, case, then + case.thermo(more) + RUN_0, ranks=2)
    potential = state.atoms["c_potential"]
    np.testing.assert_allclose(potential[:32], np.repeat(case.values, 16), atol=1e-6)
    assert np.ptp(potential[32:].reshape(-1, 3), axis=1).max() < 1e-6
    step = 4 * np.pi * state.q @ state.x[:, 2] / 8.16**2 / case.volt
    assert state["c_behind[1][4]"] - state["c_beyond[1][4]"] == pytest.approx(step, abs=1e-9)
    assert state["c_profile[5][4]"] - state["c_profile[1][4]"] == pytest.approx(step, abs=1e-9)
    lattice_mean = -2 * np.pi * state.q @ np.abs(state.x[:, 2] - 0.5) / 8.16**2
    matrix, chi = reaxff.matrix(case, state)
    expected = ((matrix @ state.q + chi)[0] - lattice_mean) / case.volt
    assert state["c_behind[1][4]"] == pytest.approx(expected, abs=1e-5)


def test_the_energy_of_water_between_gold_is_conserved(tmp_path):
    case = reactive(kspace="pppm", accuracy=1e-5, algo="mat_inv", values=(-1, 1))
    table = simulate(
        tmp_path, case, f"{ENERGY}{MOVE}timestep 0.1\nthermo 10\nrun 400{RECORD}"
    ).table
    assert np.ptp(table["pe"] + table["ke"]) < 0.01 * np.ptp(table["ke"])


OVERLAY = (
    "pair_style hybrid/overlay reaxff NULL checkqeq no coul/long 10\npair_coeff * * coul/long\n"
    f'pair_coeff * * reaxff "{FIELD}" {ELEMENTS}'
)
UNMAPPED = (
    "pair_style hybrid/overlay reaxff NULL checkqeq no zero 10\npair_coeff * * zero\n"
    f'pair_coeff * * reaxff "{FIELD}" Au Au NULL Au Au H O'
)
ACKS2 = PLAIN.replace(FIELD.name, "acks2_ff.water").replace("Au ", "O ")
LINES = "pair reaxff couple top 1"
BAD = {
    "qeq": ({}, "fix other all qeq/reaxff 1 0 10 1e-6 reaxff", LINES),
    "qeq without kspace": ({"kspace": None}, "fix other all qeq/reaxff 1 0 10 1e-6 reaxff", LINES),
    "overlay": ({"pair": OVERLAY}, "", "count twice"),
    "overlay and eta": ({"pair": OVERLAY, "mode": None}, "fix e bot electrode/conq 0 1.8", LINES),
    "eta": ({"mode": None}, "fix e bot electrode/conq 0 1.8", LINES),
    "no group": ({"liquid": ""}, "", "is in none of its groups"),
    "no element": ({"pair": UNMAPPED}, "", "type 3 has no element"),
    "acks2": ({"pair": ACKS2}, "", "ACKS2"),
    "hardness": ({"keywords": "electronegativity v_chi"}, "", "the force field gives"),
    "another taper": ({"pair": PLAIN.replace(str(FIELD), "other")}, "", "taper runs from 0 to 10"),
}


@pytest.mark.parametrize("name", BAD)
def test_bad_input(tmp_path, name):
    settings, commands, words = BAD[name]
    other = FIELD.read_text().replace("10.0000 !Upper", " 9.0000 !Upper")
    (tmp_path / "other").write_text(other)
    script = reactive(accuracy=1e-4, **settings).script(tmp_path, f"{commands}\nrun 0")
    assert words in runner.refused(tmp_path, script, ranks=2)


def test_a_band_of_replicas_ends_at_exact_charges(tmp_path):
    case = reactive(prologue="atom_modify map array")
    then = f"""{ENERGY}
        variable replica world 0 1 2
        displace_atoms ions move 0 0 $(0.1*v_replica) units box
        min_style fire
        timestep 0.2
        fix band ions neb 5
        neb 0 1e-6 30 0 10 none
        write_dump all custom dump.${{replica}} id type x y z q modify format float %.17g
    """
    partitions = ["-partition", "3x1", "-plog", "log", "-pscreen", "none"]
    output = runner.launch(tmp_path, case.script(tmp_path, then), ranks=3, args=partitions)
    assert output.status == 0, output.text
    log = (tmp_path / "log.1").read_text()
    runner.assert_ours(log, case.styles)
    middle = State(output.frames("dump.1")[0], thermo_table(log), log)
    assert np.abs(middle.x - case.cell.x).max() > 0.11
    assert_exact(case, middle)
