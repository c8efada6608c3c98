"""Scripts that the built-in package runs to their end, and that name no option of ours."""

import re

import cells
import numpy as np
import pytest
import runner
from cases import RECORD, RUN_0, Case, capacitor, stirred
from judge import check, global_virial, judge, relative
from states import history, simulate

SWITCH = "solver, conjugate gradients from now on"
MOTIONS = {
    "barostat": (
        "ffield",
        "fix baro ions npt temp 300 300 50 z 1 1 200 dilate ions",
        "box changed",
    ),
    "piston": ("slab", "fix piston top move linear 0.1 0 -0.02", "moved by"),
    "rigid plates": ("periodic", "fix body all rigid group 2 bot top", "moved by"),
    "evaporation": (
        "ew2d",
        "region all block INF INF INF INF INF INF\nfix v top evaporate 4 1 all 5",
        "added or lost",
    ),
}


@pytest.mark.parametrize("motion", MOTIONS)
def test_the_solver_follows_what_moves(tmp_path, motion):
    geometry, commands, reason = MOTIONS[motion]
    case = capacitor(geometry, "pppm")
    cases = [case, case.but(mode="conq", values=(-0.3, 0.3))]
    cases += [] if case.ffield else [case.but(symm=False, qtotal=0.0), case.but(symm=False)]
    then = f"velocity all create 900 1 loop geom\n{commands}\nrun 5\nrun 5{RECORD}"
    # A barostat's last half step and the lost atom's place are not in the exact mechanics.
    for state in check(tmp_path, *cases, then=then, ranks=2, mechanics=motion == "piston"):
        assert state.log.count(SWITCH) == 1 and reason in state.log
        assert state.builds == 1


def test_the_array_may_be_read_at_any_time_while_electrodes_move(tmp_path):
    """It is found on demand then, and that leaves the charges as they are."""
    case = capacitor("slab", "pppm")
    motion = f"{stirred()}fix piston top move linear 0 0 -0.02\n"
    quiet = simulate(tmp_path, case, f"{motion}thermo_style custom step\nrun 8{RECORD}")
    early = "variable v equal 0*f_e[1][2]\nfix early mid move variable NULL NULL NULL v_v NULL NULL"
    watched = simulate(tmp_path, case, f"{motion}{early}\nthermo 1\nrun 8{RECORD}")
    judge(case, watched)
    assert np.array_equal(quiet.q, watched.q)


def test_a_voltage_that_reads_the_array_while_electrodes_move(tmp_path):
    """This feedback holds the charge at 0.3 e."""
    case = capacitor("slab", "pppm", values=("v_volts", 0))
    then = "variable volts equal (0.3-f_e[1][1])/f_e[1][2]\nfix piston top move linear 0 0 -0.1\n"
    state = simulate(tmp_path, case, f"{then}run 4{RECORD}")
    assert SWITCH in state.log
    assert state.q[case.electrode_of(state.atoms["type"]) == 0].sum() == pytest.approx(0.3, 1e-9)


def test_electrodes_that_move_between_runs_keep_the_inverse(tmp_path):
    case = capacitor("slab", "pppm")
    state = history(tmp_path, case, f"run 1\ndisplace_atoms top move 0 0 -0.3\n{RUN_0}")[-1]
    judge(case, state)
    assert state.builds == 2 and SWITCH not in state.log


def test_many_electrode_atoms_start_with_conjugate_gradients(tmp_path):
    """Copies of a cell side by side carry the charges of the one."""
    case = capacitor("ew2d", "pppm", accuracy=1e-5)
    small = simulate(tmp_path, case)
    script = case.atoms(tmp_path) + "replicate 12 11 1\n" + case.forces() + RUN_0
    (tmp_path / "states.dump").unlink()
    output = runner.run(tmp_path, script, case.styles)
    assert SWITCH in output.text and "Building the electrode matrix" not in output.text
    charges = output.frames("states.dump")[0]["q"].reshape(132, -1)
    assert np.abs(charges - small.q).max() < 1e-4


def test_a_shrink_wrapped_box_is_no_change_to_the_wolf_sum(tmp_path):
    widths = dict.fromkeys((1, 2, 3, 4), 1.8)
    case = Case(cells.capacitor("slab"), None, wolf=0.25, eta=widths, symm=True)
    then = f"fix out ions move linear 0 0 0.7\nrun 12{RECORD}"
    fixed = simulate(tmp_path, case.but(prologue="boundary p p fm"), then)
    state = simulate(tmp_path, case.but(prologue="boundary p p s", keywords="algo mat_inv"), then)
    assert abs(state["lz"] - state.table["lz"][0]) > 0.1 and state.builds == 1
    assert relative(state.q, fixed.q) < 1e-10


@pytest.mark.parametrize(("ranks", "newton"), [(1, "on"), (3, "on"), (2, "off")])
def test_tally_computes_see_the_gaussian_terms(tmp_path, ranks, newton):
    screening = dict.fromkeys((1, 2, 3, 4), (0.5, 15.0))
    case = capacitor(prologue=f"newton {newton}", thomas_fermi=screening)
    then = f"""
        compute pairs all pe/tally all
        compute stresses all stress/tally all
        compute sum all reduce sum c_pairs[2] c_stresses[3]
        compute pair_stress all stress/atom NULL pair
        compute pair_sum all reduce sum c_pair_stress[3]
        {case.thermo("c_pairs c_sum[*] c_pair_sum")}
        {RUN_0}
    """
    state = simulate(tmp_path, case, then, ranks=ranks)
    assert not state.taken_over
    assert state["c_pairs"] == pytest.approx(state["ecoul"], 1e-9)
    assert state["c_sum[1]"] == pytest.approx(state["ecoul"], 1e-9)
    assert state["c_sum[2]"] == pytest.approx(state["c_pair_sum"], 1e-8)


def test_the_virial_of_the_gaussian_terms_can_be_switched_off(tmp_path):
    case = capacitor(eta=1.2)
    then = f"{RUN_0}fix_modify e virial no\n{RUN_0}fix_modify e virial yes\n{RUN_0}unfix e\n"
    points = case.but(mode=None)
    first, without, again, unfixed = history(tmp_path, case, then + points.thermo() + RUN_0)
    judge(case, first, again)
    assert relative(global_virial(case, without), global_virial(points, unfixed)) < 1e-6
    assert relative(global_virial(case, without), global_virial(case, first)) > 1e-3


def test_fftbench_ends(tmp_path):
    state = simulate(tmp_path, capacitor(kspace="pppm", modify="fftbench yes"), "run 1" + RECORD)
    assert ["fftbench" in warning for warning in state.warnings] == [True]


def test_the_table_of_a_rerun_is_unbroken(tmp_path):
    then = f"""{stirred()}
        dump frames all custom 2 frames id x y z
        run 6
        undump frames
        compute mean all reduce ave c_potential
        thermo_style custom step c_mean
        thermo 1
        rerun frames dump x y z
        {RECORD}
    """
    log = simulate(tmp_path, capacitor(potentials=True), then).log
    table = re.findall(r"Step +c_mean *\n(.*?)Loop time", log, re.DOTALL)[0]
    assert [row.split()[0] for row in table.splitlines()] == ["0", "2", "4", "6"]


def test_long_range_time_is_booked_under_kspace(tmp_path):
    """LAMMPS's table and the fix's own measure the same intervals."""
    case = capacitor(kspace="pppm", modify="mesh 60 60 240")
    log = simulate(tmp_path, case, f"fix_modify e timer on\nrun 10{RECORD}").log
    stages = dict(re.findall(r"^  (\D+?) +([\d.]+)$", log, re.MULTILINE))
    long_range = float(stages["potential, long range"]) + float(stages["kspace forces"])
    booked = float(re.findall(r"^Kspace +\| (\S+)", log, re.MULTILINE)[0])
    assert 100 * booked > 0.9 * long_range
