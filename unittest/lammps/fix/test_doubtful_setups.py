"""Set-ups that cannot mean what their author wants are named, and their sound kin are not."""

from dataclasses import replace

import numpy as np
import runner
from cases import RECORD, RUN_0, capacitor
from states import run_scripts

ROUGH = {"accuracy": 1e-4, "cutoff": 6.0}


def assert_told(folder, words, doubtful, sound, **options):
    """Each of `doubtful` and `sound` is a case and the commands that follow it."""
    jobs = [(case.script(folder, then), case.styles) for case, then in doubtful + sound]
    states = [history[-1] for history in run_scripts(folder, jobs, **options)]
    told = [sum(words in warning for warning in state.warnings) for state in states]
    assert told == [1] * len(doubtful) + [0] * len(sound), [state.warnings for state in states]
    assert not any(state.warnings for state in states[len(doubtful) :])
    return states


def turned(case, axes):
    cell = case.cell
    vectors = np.diag(cell.vectors.diagonal()[axes])
    return case.but(
        cell=replace(cell, origin=cell.origin[axes], vectors=vectors, x=cell.x[:, axes])
    )


def test_plates_that_do_not_face_along_z(tmp_path):
    case = capacitor("ffield", **ROUGH)
    doubtful = [(turned(case, axes), RUN_0) for axes in ([2, 0, 1], [0, 2, 1])]
    sound = [
        (turned(case, [1, 0, 2]), RUN_0),
        (case, "displace_atoms all move 0 0 2.5 units box\n" + RUN_0),
        (turned(case, [2, 0, 1]).but(ffield=False), RUN_0),
    ]
    assert_told(tmp_path, "do not face each other along z", doubtful, sound, ranks=2)


def test_a_lone_potential(tmp_path):
    lone = [capacitor(shape, values=(1.0,), symm=False, **ROUGH) for shape in ("ew2d", "wire")]
    sound = [lone[0].but(qtotal=0), lone[0].but(mode="conq", values=(0,))]
    sound.append(lone[0].but(kspace=None, wolf=0.4, eta={1: 1.8, 2: 1.8}))
    words = "no reference, so its charge is arbitrary. Set the charge, with fix electrode/conq or "
    doubtful, sound = ([(case, RUN_0) for case in cases] for cases in (lone, sound))
    assert_told(tmp_path, words + "the keyword qtotal", doubtful, sound)


def test_a_thermostat_that_counts_frozen_atoms(tmp_path):
    case = capacitor(**ROUGH, algo="cg 1e-6")
    start = "timestep 0.1\ngroup metal union bot top\nvelocity ions create 300 5\n"
    hold, steps = "fix hold metal setforce 0 0 0\n", "\nrun 2" + RECORD
    doubtful = [
        hold + "fix heat all nvt temp 300 300 100",
        "fix move ions nve\nfix heat all temp/berendsen 300 300 100",
        "fix move ions nve\nfix heat all temp/csvr 300 300 100 7",
        "fix move ions nve\nfix heat all temp/rescale 1 300 300 1 1",
    ]
    sound = [
        "fix heat ions nvt temp 300 300 100",
        "fix heat all nvt temp 300 300 100",
        hold + "fix heat all nvt temp 300 300 100\ncompute t ions temp\nfix_modify heat temp t",
        "fix move ions nve\nfix heat all langevin 300 300 100 7",
    ]
    doubtful, sound = (
        [(case, start + text + steps) for text in texts] for texts in (doubtful, sound)
    )
    words = "fix heat counts 39 frozen electrode atoms among its 59"
    assert_told(tmp_path, words, doubtful, sound, ranks=2)


def test_the_field_leaves_frozen_atoms_alone_in_either_order(tmp_path):
    case = capacitor("ffield", **ROUGH, algo="cg 1e-6")
    hold = "fix hold top setforce 0 0 0\n"
    orders = [hold + "unfix e\n" + case.fix() + case.thermo(), hold]
    orders.append("fix hold top planeforce 0 0 1\nunfix e\n" + case.fix() + case.thermo())
    then = "fix move top nve\nrun 5" + RECORD
    jobs = [(case.script(tmp_path, order + then), case.styles) for order in orders]
    for (state,) in run_scripts(tmp_path, jobs):
        np.testing.assert_allclose(state.x[:, 2], case.cell.x[:, 2], rtol=0, atol=1e-13)


def test_a_finite_field_trajectory_without_its_field(tmp_path):
    field, slab = (capacitor(geometry, **ROUGH) for geometry in ("ffield", "slab"))
    compute = "compute p all electrode/profile 20\nfix read all ave/time 1 1 1 c_p[4] mode vector\n"
    write = "run 0\nwrite_dump all custom frame.dump id x y z q\n"
    rerun = compute + "rerun frame.dump dump x y z q" + RECORD
    unfix = "unfix e\n" + field.but(mode=None).thermo()
    doubtful = [(field, write + unfix + rerun)]
    assert_told(tmp_path, "leaves out any applied field", doubtful, [(field, write + rerun)])
    # In a process of its own, only the dump file is left of the run.
    doubtful = [(field.but(mode=None), rerun)]
    assert_told(tmp_path, "leaves out any applied field", doubtful, [(slab, write + unfix + rerun)])


def test_tune_kspace_is_refused_by_name(tmp_path):
    script = capacitor("periodic", "pppm", **ROUGH).script(
        tmp_path, "fix best all tune/kspace 3\nrun 9"
    )
    assert "fix best of style tune/kspace" in runner.refused(tmp_path, script)
