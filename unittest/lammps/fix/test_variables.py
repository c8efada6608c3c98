"""Potentials and charges that are given by equal-style variables."""

import subprocess
import sys

import pytest
import runner
from cases import RECORD, RUN_0, SOLVERS, capacitor, stirred
from judge import judge
from states import history, simulate


@pytest.mark.parametrize("algo", SOLVERS)
def test_variables_defined_after_the_fix(tmp_path, algo):
    case = capacitor(symm=False, algo=algo, values=("v_low", "v_high"), qtotal="v_total")
    then = f"""
        variable spare equal 77
        variable low equal -0.1*step
        variable high equal 0.3*step
        variable total equal 0.05*step
        run 3 post no
        {RECORD}
        variable spare delete
        run 1 post no
        {RECORD}
    """
    for step, state in zip((3, 4), history(tmp_path, case, then, ranks=2), strict=True):
        judge(case.but(values=(-0.1 * step, 0.3 * step), qtotal=0.05 * step), state)


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_a_charge_ramp(tmp_path, geometry):
    case = capacitor(geometry, mode="conq", symm=False, values=("v_minus", "v_plus"))
    then = "variable plus equal ramp(0.1,0.5)\nvariable minus equal -v_plus\nrun 4" + RECORD
    judge(case.but(values=(-0.5, 0.5)), simulate(tmp_path, case, then))


@pytest.mark.parametrize("algo", SOLVERS)
def test_variables_read_the_array_of_the_same_step(tmp_path, algo):
    """Potentials worked out from the array turn conp into conq, while the ions move."""
    case = capacitor(symm=False, algo=algo, values=("v_v1", "v_v2"))
    then = "".join(
        f"variable v{i} equal f_e[{i}][4]*(-0.3-f_e[1][1])+f_e[{i}][5]*(0.3-f_e[2][1])\n"
        for i in (1, 2)
    )
    states = history(tmp_path, case, then + RUN_0 + stirred() + "run 5" + RECORD, ranks=2)
    judge(case.but(mode="conq", values=(-0.3, 0.3)), *states)


def test_a_variable_may_read_a_compute(tmp_path):
    case = capacitor(values=(0, "v_follow"))
    then = f"compute mean ions reduce ave z\nvariable follow equal c_mean/4\n{stirred()}run 4"
    state = simulate(tmp_path, case, then + RECORD)
    judge(case.but(values=(0, state.x[case.cell.types > 5, 2].mean() / 4)), state)


@pytest.mark.parametrize("tally", ["pe", "ecoul", "c_virial[3]", "c_tally[1]", "c_tally[2]"])
def test_a_variable_may_read_energies_and_virials(tmp_path, tally):
    """Thermo output on every step has them tallied anyway, so that run is the judge."""
    case = capacitor(values=(0, "v_follow"))
    then = f"""
        {stirred()}
        variable follow equal 1
        thermo ${{every}}
        run 2 post no
        variable follow equal 1+sin({tally})
        run 4 pre no post no
        {RECORD}
    """
    sparse, dense = (simulate(tmp_path, case, then, args=["-var", "every", n]) for n in "01")
    assert len(set(dense.table["f_e[2]"])) == 5
    assert sparse["f_e[2]"] == pytest.approx(dense["f_e[2]"], rel=1e-9)
    judge(case.but(values=(0, sparse["f_e[2]"])), sparse)


PRINT_TALLIED_STEPS = """
from lammps import lammps
lmp = lammps(cmdargs=["-screen", "none"])
lmp.file("in.test")
def watch(_, step, *arrays):
    if step in [lmp.extract_global(f"{a}flag_{b}") for a in "ev" for b in ("global", "atom")]:
        print(step)
lmp.set_fix_external_callback("watch", watch)
lmp.command("run 6")
"""


def test_other_variables_leave_them_untallied_between_outputs(tmp_path):
    case = capacitor(values=(0, "v_ramp"))
    then = f"""
        {stirred()}
        variable ramp equal 0.1*step+1e-4*temp+f_e[1][1]
        fix watch all external pf/callback 1 1
    """
    (tmp_path / "in.test").write_text(case.script(tmp_path, then))
    command = [sys.executable, "-c", PRINT_TALLIED_STEPS]
    steps = subprocess.check_output(command, cwd=tmp_path, text=True, timeout=60).split()
    runner.assert_ours((tmp_path / "log.lammps").read_text(), case.styles)
    assert steps == ["0", "1", "6"]
