"""Each warning comes once, and only with cause."""

import cells
import pytest
from cases import GEOMETRIES, RECORD, SOLVERS, Case, capacitor, stirred
from states import simulate, simulate_all

STEPS = stirred() + "run 3" + RECORD
# Gaussians much wider than their spacing make the matrix singular to rounding error.
SINGULAR = Case(cells.coaxial_tubes(), accuracy=1e-3, eta=0.3, algo="mat_cg 1e-20", symm=True)
WARNINGS = {
    "free total": (capacitor(symm=False), "net charge"),
    "charged electrolyte": (capacitor(cell={"net": 0.5}), "net charge"),
    "conq": (capacitor(mode="conq", symm=False, values=(0.1, 0.2)), "net charge"),
    "wide gaussians": (capacitor(eta=0.4), "too wide"),
    "no convergence": (SINGULAR, "did not converge"),
    "last value of conq": (capacitor(mode="conq", values=(0.1, 0.2)), "ignore"),
}


@pytest.mark.parametrize("name", WARNINGS)
def test_one_warning(tmp_path, name):
    case, phrase = WARNINGS[name]
    warnings = simulate(tmp_path, case, "run 2" + RECORD, ranks=2).warnings
    assert sum(phrase in warning for warning in warnings) == 1, warnings


OTHER_COMMANDS = {
    "fix other ions efield 0 0 0.1": "do not respond to the field of fix other",
    "fix move ions nve\nfix other ions hmc 100 17 300": "moves of fix other",
    "fix other ions numdiff 100 1e-4": "that fix other evaluates",
    "variable dq equal 0\ncompute other all fep 300 atom charge 6 v_dq": "compute other evaluates",
    "variable q equal step/9\nfix other mid adapt 1 atom charge v_q": "Define it before fix e",
}


@pytest.mark.parametrize("command", OTHER_COMMANDS)
def test_commands_that_go_wrong_beside_the_fix(tmp_path, command):
    then = f"{command}\nrun 2\nrun 2{RECORD}"
    case = capacitor(cell={"middle": 2}, prologue="atom_modify map yes")
    warnings = simulate(tmp_path, case, then, ranks=2).warnings
    assert sum(OTHER_COMMANDS[command] in warning for warning in warnings) == 1, warnings


def test_a_later_fix_that_leaves_the_charges_alone_is_silent(tmp_path):
    then = "variable one equal 1\nfix other all adapt 1 pair coul/long scale * * v_one\n"
    assert not simulate(tmp_path, capacitor(), then + STEPS, ranks=2).warnings


def test_a_cell_that_becomes_charged_during_a_run(tmp_path):
    case = capacitor(symm=False, qtotal="v_total")
    state = simulate(tmp_path, case, "variable total equal 0.1*step\n" + STEPS)
    assert ["net charge" in warning for warning in state.warnings] == [True]


def test_sound_input_is_silent(tmp_path):
    """The last two start charged, and the fix makes them neutral."""
    cases = [capacitor(geometry, "pppm") for geometry in GEOMETRIES]
    cases += [capacitor(algo=algo, mode="thermo") for algo in SOLVERS]
    cases.append(capacitor(cell={"net": 0.5}, symm=False, qtotal=-0.5))
    cases.append(capacitor(cell={"net": 0.5}, symm=False, mode="conq", values=(-0.5,)))
    for state in simulate_all(tmp_path, cases, STEPS):
        assert not state.warnings
        assert "neutral" not in state.log
