"""Short cuts serve plain timesteps alone, and the fix knows of every change to the atoms."""

from dataclasses import replace

import numpy as np
import pytest
import runner
import slopes
from cases import RECORD, RUN_0, SOLVERS, Case, capacitor, stirred
from cells import crystal_plates
from exact import Exact
from judge import check, judge, relative, tolerance
from states import history, run_scripts, simulate, simulate_all

PAIR = "pair_style lj/cut/coul/long 6 9\npair_coeff * * 0.05 1.1"


@pytest.mark.parametrize("before", ["", "fix piston top move linear 0 0 0.03\nrun 2\nunfix piston"])
def test_force_constants_from_a_tiny_step(tmp_path, before):
    """With the stored inverse, and once the electrodes have moved. A far larger step judges."""
    case = capacitor("slab", "pppm", pair=PAIR, accuracy=1e-5, prologue="atom_modify map yes")
    then = f"{before}\ngroup one id {case.cell.first(6)}\n"
    for name, step in ("tiny", 1e-6), ("large", 1e-3):
        then += f"dynamical_matrix one regular {step} file {name}\n"
    runner.run(tmp_path, case.script(tmp_path, then), case.styles)
    tiny, large = (np.loadtxt(tmp_path / name) for name in ("tiny", "large"))
    assert relative(tiny, large) < 2e-5
    assert relative(tiny, tiny.T) < 2e-5


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_moving_electrodes_follow_a_millivolt(tmp_path, geometry):
    cell = {"ions": 0}
    case = capacitor(geometry, "pppm", cell, accuracy=1e-4, values=(0, "v_signal"))
    start = "variable signal equal 1e-3*sin(step/20)\nfix jiggle top move wiggle 0 0 0.05 35\n"
    for state in history(tmp_path, case, start + ("run 14" + RECORD) * 3, ranks=2):
        exact = Exact(case.but(values=(0, 1e-3 * np.sin(state["step"] / 20))), state)
        assert relative(exact.totals, exact.solution[0] @ exact.problem.indicator) < 0.01
        assert "conjugate gradients from now on" in state.log


@pytest.mark.parametrize("mode", ["conp", "conq"])
def test_outputs_after_a_rejected_move(tmp_path, mode):
    case = capacitor(
        mode=mode,
        values=(-0.4, 0.4),
        symm=mode == "conp",
        pair=PAIR,
        cutoff=9,
        prologue="atom_modify map yes",
    )
    then = f"""
        fix_modify e energy yes
        fix move ions nve
        fix mc ions hmc 5 77 1 mom no
        timestep 3
        {case.thermo("f_mc[1]")}
        run 5
    """
    table = simulate(tmp_path, case, then + RECORD).table
    assert table["f_mc[1]"][-1] == 0
    for name in "pe", "f_e", "f_e[1]", "f_e[1][1]":
        assert table[name][-1] == pytest.approx(table[name][0], rel=1e-7), name


def test_a_dynamic_group_is_filled_once_a_step(tmp_path):
    case = capacitor(cell={"ions": 40}, accuracy=1e-3, symm=False, qtotal="v_rest")
    rule = """
        variable rest equal charge(top)+charge(bot)-charge(all)
        variable joins atom "gmask(bot) || random(0,1,4711) < 0.05"
        group either type 1 2 6
        group bot dynamic either var joins every 2
        variable size equal count(bot)
    """
    jobs = []
    for one in case, case.but(mode=None):
        start = one.atoms(tmp_path) + rule + one.forces() + one.thermo("v_size")
        jobs.append((start + "thermo 2\nrun 12" + RECORD, one.styles))
    ours, alone = (run_scripts(tmp_path, [job])[0][0] for job in jobs)
    np.testing.assert_array_equal(ours.table["v_size"], alone.table["v_size"])
    assert alone["v_size"] > alone.table["v_size"][0]


@pytest.mark.parametrize("cut", ["", "write_restart cut\nclear\nread_restart cut\n{forces}"])
def test_the_top_electrode_stays_on_top_when_the_other_crosses_the_face(tmp_path, cut):
    case = capacitor("ffield", cell={"ions": 0})
    piston = "fix piston bot move linear 0 0 -1.1\n"
    again = cut.format(forces=case.forces() + piston)
    whole, parts = (
        simulate(tmp_path, case, piston + runs + RECORD)
        for runs in ("run 5", f"run 4\n{again}run 1")
    )
    assert (whole.x[case.cell.types < 3, 2] > case.cell.x[:, 2].max() - 3).all()
    assert np.abs(parts.q - whole.q).max() < 1e-8  # the accuracy, as a restart sizes the sum anew


def test_a_stored_inverse_very_far_from_the_origin(tmp_path):
    case = capacitor()
    far = np.array([0, 0, 1e5])
    moved = case.but(cell=replace(case.cell, x=case.cell.x + far, origin=case.cell.origin + far))
    here, there = simulate_all(tmp_path, [case, moved])
    assert there.builds == 1
    assert relative(there.q, here.q) < tolerance(case)


def test_short_runs_of_moved_electrodes_do_not_each_build_an_inverse(tmp_path):
    case = capacitor(accuracy=1e-4, cutoff=6.0)
    script = case.atoms(tmp_path) + "replicate 4 4 1\n" + case.forces()
    script += "run 1\ndisplace_atoms top move 0 0 0.1\n" * 3 + RUN_0
    ((state,),) = run_scripts(tmp_path, [(script, case.styles)])
    assert state.builds == 1


def test_electrode_atoms_that_jiggle_keep_the_accuracy(tmp_path):
    check(tmp_path, capacitor(), then="fix jiggle top move wiggle 0 0 0.004 8\nrun 3" + RECORD)


@pytest.mark.parametrize("algo", ["mat_inv", SOLVERS[2]])
def test_bonded_electrode_atoms_that_move(tmp_path, algo):
    case = capacitor(algo=algo)
    top = np.flatnonzero(case.electrode_of(case.cell.types) == 1)
    near = top[np.argsort(np.linalg.norm(case.cell.x[top] - case.cell.x[top[0]], axis=1))[:3]] + 1
    case = case.but(cell=replace(case.cell, bonds=(tuple(near[:2]), tuple(near[::2]))))
    states = history(
        tmp_path, case, stirred() + "fix plate top nve\n" + slopes.probe("top"), ranks=2
    )
    assert slopes.mismatch(case, states) < slopes.TOLERANCE
    assert not states[-1].warnings
    judge(case, states[0], mechanics=False)


def test_a_fix_that_overwrites_the_electrodes_is_an_error(tmp_path):
    case = capacitor(accuracy=1e-4)
    (tmp_path / "qeq").write_text("".join(f"{kind} 5 10 1 0 0\n" for kind in range(1, 8)))
    for command in (
        "fix other {} qeq/shielded 1 9 1e-6 200 qeq",
        "variable q equal 0.01\nfix other {} adapt 1 atom charge v_q",
    ):
        script = case.script(tmp_path, command + "\nrun 2")
        message = runner.refused(tmp_path, script.replace("{}", "all"), ranks=2)
        assert "overwrit" in message and "without electrode atoms" in message
        runner.run(tmp_path, script.replace("{}", "ions"), case.styles)


def test_sound_scripts_that_look_doubtful_are_silent(tmp_path):
    case = Case(crystal_plates("slab"), accuracy=1e-4, symm=True, cutoff=5.5)
    steep = "pair_style born/coul/long 5.5\npair_coeff * * 0.2 0.04 1.9 0 0"
    scripts = [
        (case, "fix drive ions efield 0.02 0 0"),
        (case, f"unfix e\nfix centre ions recenter INIT INIT NULL\n{case.fix()}{case.thermo()}"),
        (
            case,
            "fix hold conp_group rigid single force 1 off off off torque 1 off off off\n"
            "fix heat all temp/berendsen 300 300 100",
        ),
        (case.but(pair=steep), ""),
    ]
    jobs = [
        (c.script(tmp_path, f"{stirred()}{then}\nrun 2{RECORD}"), c.styles) for c, then in scripts
    ]
    for (state,) in run_scripts(tmp_path, jobs):
        assert not state.warnings and "recenter should" not in state.log
