"""Input that looks sound and invites wrong physics. The result must be right, or not silent."""

from dataclasses import replace

import numpy as np
import pytest
import runner
from cases import KSPACES, RECORD, RUN_0, SOLVERS, ByAtom, capacitor, stirred
from exact import Exact
from judge import check, judge, relative, tolerance
from states import history, run_scripts, simulate, simulate_all


def complains(folder, case, then, words):
    return any(words in warning for warning in simulate(folder, case, then).warnings)


def shifted(case, shift):
    return case.but(cell=replace(case.cell, x=case.cell.x + shift))


@pytest.mark.parametrize("shift", [-2.5, 2.5])
@pytest.mark.parametrize("settings", [{}, {"mode": "conq", "algo": SOLVERS[2]}])
def test_a_plate_across_the_periodic_face_in_a_finite_field(tmp_path, settings, shift):
    """The field's potential jumps at that face, and must not jump within the plate."""
    case = capacitor("ffield", values=(-0.4, 0.4), potentials=True, **settings)
    whole, across = simulate_all(tmp_path, [case, shifted(case, [0, 0, shift])], ranks=2)
    metal = case.cell.types < 5
    assert relative(across.q[metal], whole.q[metal]) < tolerance(case)
    assert relative(across.force, whole.force) < tolerance(case, "force")
    assert across["f_e[2]"] == pytest.approx(whole["f_e[2]"], abs=1e-4)
    assert np.abs(across.atoms["c_potential"] - whole.atoms["c_potential"])[metal].max() < 1e-4


def test_both_plates_at_one_end_of_a_finite_field_cell(tmp_path):
    """Which plate is on top changes with a shift along z, and the voltage must not."""
    case = capacitor("ffield")
    check(tmp_path, shifted(case, [0, 0, 7.0]))


@pytest.mark.parametrize("geometry", ["slab", "ew2d", "wire", "ffield"])
@pytest.mark.parametrize("kspace", KSPACES)
def test_a_box_far_from_the_origin(tmp_path, kspace, geometry):
    """The slab and wire terms of A grow with the square of the coordinates."""
    case = capacitor(geometry, kspace)
    far = np.array([700.0, -900.0, 1500.0])
    case = case.but(cell=replace(case.cell, x=case.cell.x + far, origin=case.cell.origin + far))
    check(tmp_path, *(case.but(algo=algo) for algo in ("mat_inv", "mat_cg 1e-17", "cg 1e-17")))


@pytest.mark.parametrize("geometry", ["slab", "ew2d", "ffield"])
def test_a_large_common_potential_changes_no_charge(tmp_path, geometry):
    cases = [capacitor(geometry, "pppm", values=(1000, 1002), algo=algo) for algo in SOLVERS]
    check(tmp_path, *cases)


@pytest.mark.parametrize("kspace", KSPACES)
def test_an_outside_field_is_not_screened_in_silence(tmp_path, kspace):
    """The charges do not respond to fix efield, so the field would pass through the metal."""
    then = "fix out all efield 0 0 0.1\n" + RUN_0
    assert complains(tmp_path, capacitor("slab", kspace), then, "do not respond to the field")


@pytest.mark.parametrize(
    "commands",
    [
        "kspace_modify compute no",
        "fix scale all adapt 1 kspace v_half\nvariable half equal 0.5",
        "fix scale all adapt 1 pair coul/long scale * * v_half\nvariable half equal 0.5",
    ],
)
def test_a_weakened_coulomb_term_is_told(tmp_path, commands):
    case, then = capacitor("slab", "pppm"), f"{commands}\nrun 1{RECORD}"
    assert complains(tmp_path, case, then, "not those of the energy that the electrode charges")


@pytest.mark.parametrize("algo", SOLVERS)
def test_stale_neighbour_lists_do_not_reach_the_charges(tmp_path, algo):
    """A wide skin lets the ions move far between two builds of the lists."""
    case = capacitor("slab", "pppm", algo=algo, cutoff=6.0)
    then = "neighbor 5 bin\nfix fly ions move linear 0.4 -0.3 0.02\nrun 4" + RECORD
    (state,) = check(tmp_path, case, then=then, ranks=2)
    assert state.logged(r"Neighbor list builds = (\d+)") == "0"


@pytest.mark.parametrize("algo", SOLVERS)
def test_charges_that_a_fix_changes_during_the_run(tmp_path, algo):
    case = capacitor("slab", "pppm", {"middle": 2}, algo=algo)
    then = "variable charge equal ramp(0,0.9)\nfix grow mid adapt 1 atom charge v_charge\n"
    script = case.script(tmp_path, "run 3" + RECORD).replace(case.fix(), then + case.fix())
    ((state,),) = run_scripts(tmp_path, [(script, case.styles)], ranks=2)
    assert state.q[case.cell.types == 5] == pytest.approx(0.9)
    judge(case, state)


@pytest.mark.parametrize("kspace", KSPACES)
def test_monte_carlo_moves_that_ask_for_the_whole_energy(tmp_path, kspace):
    case = capacitor("slab", kspace, {"ions": 2})
    then = f"""
        {stirred()}
        fix swap ions atom/swap 1 3 17 1e6 types 6 7
        run 4
    """
    check(tmp_path, case, then=then + RECORD)


def test_electrode_atoms_that_change_type_between_runs(tmp_path):
    case = capacitor(thomas_fermi={1: (0.1, 9), 2: (0.9, 9), 3: (0.3, 9), 4: (0.5, 9)})
    check(tmp_path, case, then=f"run 0\nset atom {case.cell.first(1)} type 2\n{RUN_0}")


def test_an_atom_that_joins_an_electrode_between_runs(tmp_path):
    case = capacitor()
    check(
        tmp_path,
        case,
        then=f"run 0\nset atom {case.cell.first(6)} type 3\ngroup top type 3\n{RUN_0}",
    )


def test_thomas_fermi_entries_of_electrolyte_types_do_not_count(tmp_path):
    screened = dict.fromkeys((1, 2, 6, 7), (0.6, 12.0))
    check(tmp_path, capacitor(symm=False, values=(0.4,), thomas_fermi=screened))


def test_a_slab_too_wide_for_its_vacuum(tmp_path):
    """The images of a slab die as exp(-2 pi gap / width), so `slab 3` fails a wide, flat cell."""
    case = capacitor("slab", cell={"size": (40.0, 37.0, 8.0)}, accuracy=1e-6)
    state = simulate(tmp_path, case)
    planar = Exact(case.but(cell=replace(case.cell, boundary="ew2d")), state)
    error = relative(state.q[planar.metal], planar.solution[0])
    assert error > tolerance(case)
    assert any("too wide for kspace_modify slab" in warning for warning in state.warnings)


@pytest.mark.parametrize("algo", SOLVERS)
def test_charges_at_a_saddle_point(tmp_path, algo):
    """A negative hardness leaves the energy without a minimum."""
    assert complains(
        tmp_path, capacitor(hardness=ByAtom(-300, 0), algo=algo), RUN_0, "not positive definite"
    )


@pytest.mark.parametrize("algo", SOLVERS)
def test_a_second_run_at_a_far_higher_voltage(tmp_path, algo):
    case = capacitor("slab", "pppm", {"ions": 0}, values=(0, "v_volts"), algo=algo)
    then = "variable volts equal 1e-3\nrun 1\nvariable volts equal 300\n" + RUN_0
    state = simulate(tmp_path, case, then)
    judge(case.but(values=(0, 300)), state)


def test_ions_that_cross_the_periodic_face_in_a_finite_field(tmp_path):
    """A porous electrode lets them through, and the charges must follow without a jump."""
    case = capacitor("ffield", "pppm", cutoff=7.0)
    check(tmp_path, case, then="fix fly ions move linear 0 0 1.9\nrun 5" + RECORD, ranks=2)


def test_a_plate_that_moves_across_the_periodic_face_in_a_finite_field(tmp_path):
    case = capacitor("ffield", algo=SOLVERS[2])
    start, end = history(tmp_path, case, RUN_0 + "fix fly all move linear 0 0 0.5\nrun 6" + RECORD)
    metal = case.cell.types < 5
    assert relative(end.q[metal], start.q[metal]) < tolerance(case)


def test_an_electrode_across_a_face_with_image_flags(tmp_path):
    """Data files often give electrode atoms image flags, which must not enter the field's term."""
    check(tmp_path, capacitor("ffield"), then="set type 1 image 1 -1 2\n" + RUN_0)


def test_the_thermo_potentiostat_stands_still_during_minimize(tmp_path):
    case = capacitor(mode="thermo", cell={"ions": 2})
    then = f"run 3{RECORD}fix hold conp_group setforce 0 0 0\nminimize 0 0 2 6{RECORD}"
    before, after = (Exact(case, state).totals for state in history(tmp_path, case, then))
    assert relative(after, before) < tolerance(case)


@pytest.mark.parametrize(
    "settings",
    [
        {"thomas_fermi": {1: (0.1, 9), 2: (0.9, 9), 3: (0.3, 9), 4: (0.5, 9)}},
        {"eta": {1: 1.8, 2: 1.2, 3: 1.8, 4: 1.8}},
    ],
    ids=["thomas-fermi", "width"],
)
def test_electrode_atoms_that_change_type_between_neighbour_lists(tmp_path, settings):
    case = capacitor(algo=SOLVERS[2], **settings)
    then = "variable new atom 2\nfix change all set 2 0 type 1 type v_new\nrun 3"
    (state,) = check(tmp_path, case, then=then + RECORD, mechanics=False)
    assert 1 not in state.atoms["type"]


@pytest.mark.parametrize(("name", "value"), [("alpha", 0.3), ("cut_coul", 7)])
def test_a_wolf_sum_that_a_fix_changes(tmp_path, name, value):
    case = capacitor(kspace=None, wolf=0.2, eta=dict.fromkeys((1, 2, 3, 4), 1.8))
    then = f"variable new equal {value}\nfix a all adapt 1 pair {case.gauss_style} {name} * * v_new"
    assert "fix adapt" in runner.refused(tmp_path, case.script(tmp_path, then + "\nrun 1"), ranks=2)
