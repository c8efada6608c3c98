"""fix_modify states: a quantum capacitance in series with an electrode."""

import itertools
import subprocess
import sys

import numpy as np
import pytest
import runner
import slopes
from cases import RECORD, RUN_0, SOLVERS, Case, capacitor, stirred
from cells import crystal_plates
from exact import Exact
from judge import relative, tolerance
from scipy.integrate import quad
from scipy.special import expit
from states import history, run_scripts, simulate, simulate_all

KT = 8.617333262e-5 * 300
# A lopsided dip, and a gap.
TABLES = {
    "bot": [(-9, 0.2), (-0.3, 0.04), (0.1, 0.005), (9, 0.3)],
    "top": [(-9, 0.1), (-0.2, 0.1), (-0.2, 0), (0.25, 0), (0.3, 0.06), (9, 0.2)],
}
QUADRATURE = {"bot": 5e-5, "top": 1.3e-3}  # the second is its bound for a step in the density
ROWS = "".join(f"{energy} {density}\n" for energy, density in TABLES["bot"])
STATES = "fix_modify e states bot bot.states 300\nfix_modify e states top top.states 300\n"
PAIR = "pair_style lj/cut/coul/long 9\npair_coeff * * 0.3 1.6\npair_modify shift yes table 0"


@pytest.fixture
def folder(tmp_path):
    for name, rows in TABLES.items():
        np.savetxt(tmp_path / f"{name}.states", rows)
    return tmp_path


def electrons(name, level):
    energies, densities = np.transpose(TABLES[name])

    def added(e):
        return np.interp(e, energies, densities) * (expit((level - e) / KT) - expit(-e / KT))

    edges = np.unique([*energies, level])
    return sum(quad(added, a, b, epsabs=1e-13)[0] for a, b in itertools.pairwise(edges))


@pytest.mark.sanitize
@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_the_charges_are_those_of_a_metal_at_the_shifted_potentials(folder, geometry):
    cases = [capacitor(geometry, algo=algo) for algo in SOLVERS]
    cases += [
        capacitor(geometry, mode="conq", values=(-0.003, 0.003), symm=False),
        capacitor(geometry, mode="thermo"),
        capacitor(geometry, symm=False, qtotal=0, values=(3, -4)),
        capacitor(geometry, cell={"ions": 0}, values=(0, 0.1)),
    ]
    for case, state in zip(
        cases, simulate_all(folder, cases, STATES + RUN_0, ranks=2), strict=True
    ):
        levels = [state[f"f_e[{e}][6]"] for e in (1, 2)]
        inner = [state[f"f_e[{e + 1}]"] + levels[e] for e in (0, 1)]
        exact = Exact(case.but(mode="conp", values=inner, symm=True, qtotal=None), state)
        assert relative(state.q[exact.metal], exact.solution[0]) < tolerance(case)
        for name, atoms, level, total in zip(TABLES, (18, 21), levels, exact.totals, strict=True):
            assert total == pytest.approx(
                -atoms * electrons(name, level), rel=QUADRATURE[name], abs=1e-9
            )
        if case.mode == "conp":
            assert state["f_e[2]"] - state["f_e[1]"] == pytest.approx(np.diff(case.values)[0])


@pytest.mark.parametrize(
    "case",
    [
        capacitor(values=(-3, 3)),
        capacitor("ew2d", mode="conq", values=(-0.4, 0.4), symm=False, algo=SOLVERS[2]),
        Case(crystal_plates("periodic"), ffield=True, values=(-3, 3)),
    ],
)
def test_forces_are_the_slope_of_pe(folder, case):
    states = history(folder, case, f"{STATES}fix_modify e energy yes\n{slopes.probe('ions')}")
    assert slopes.mismatch(case, states, all_in_pe=True) < slopes.TOLERANCE
    assert states[0]["c_tally[1]"] == pytest.approx(states[0]["pe"], rel=1e-9)


def test_the_energy_is_conserved_with_the_work_of_the_source(folder):
    case = Case(crystal_plates("ew2d"), symm=True, values=(-2, 2), pair=PAIR, cutoff=9)
    then = f"{STATES}{stirred()}timestep 0.025\nthermo 40\nrun 3000{RECORD}"
    table = simulate(folder, case, then).table
    conserved = table["pe"] + table["ke"] + table["f_e"]
    assert np.ptp(conserved) < 2e-4 * np.ptp(table["f_e"])


def test_the_array_and_the_gap_follow_the_bands(folder):
    case = capacitor(values=(-1, "v_top"))
    ion = case.cell.first(6)
    then = f"""{STATES}
        fix_modify e energy yes
        fix change all property/atom d_change
        set atom {ion} d_change 0.3
        set atom {case.cell.first(7)} d_change -0.3
        compute gap ions electrode/gap d_change
        compute cell all electrode/cell
        {case.thermo("c_gap[1] c_cell c_cell[2][1]")}
    """
    then += "".join(f"variable top equal {volts}\n{RUN_0}" for volts in (2.001, 1.999, 2))
    then += "variable new atom q+d_change\n"
    above, below, centre, changed = history(
        folder, case, f"{then}set group ions charge v_new\n{RUN_0}"
    )
    slope = (above["c_cell[2][1]"] - below["c_cell[2][1]"]) / 0.002
    assert [centre["c_cell"], centre["f_e[1][2]"]] == pytest.approx([slope] * 2, rel=1e-5)
    assert centre["c_gap[1]"] == pytest.approx(changed["pe"] - centre["pe"], abs=1e-4)


FORMS = {
    "windows": ("\ufeff" + ROWS.replace("\n", "\r\n")).encode(),
    "utf-16": ROWS.encode("utf-16"),
    "csv": b'"E - E_F (eV)","DOS"\n' + ROWS.replace(" ", ",").encode().rstrip(),
    "falling": "\n\n".join(reversed(ROWS.splitlines())).encode() + b" # the first row\n",
    "fortran": b"# made by hand\n-9.0D0\t2.0D-1\n-.3 4e-2\n+0.1;0.005\n9e0 0.3",
}


def test_a_table_as_people_save_it(folder):
    case = capacitor(accuracy=1e-4)
    for name, text in FORMS.items():
        (folder / name).write_bytes(text)
    thens = [f"fix_modify e states bot {name} 300\n{RUN_0}" for name in ("bot.states", *FORMS)]
    (plain,), *others = run_scripts(folder, [(case.script(folder, t), case.styles) for t in thens])
    assert [state["f_e[1][6]"] for (state,) in others] == [plain["f_e[1][6]"]] * len(FORMS)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "fewer than two rows"),
        ("-1 1\n0 x\n1 1\n", "line 2: 'x' is not a number"),
        ("-1 nan\n0 1\n1 1\n", "line 1: 'nan' is not a number"),
        ("-1 1\n\n0 1 1\n", "line 3 has 3 numbers"),
        ("-1,0 1,5\n1,0 1,5\n", "decimal points"),
        ("-1 1\n1\n", "line 2 has 1 numbers"),
        ("-1 1\n1 -1\n", "line 2 has a negative density"),
        ("-1 1\n1 1\n0 1\n", "line 3 is out of order"),
        ("-6 1\n-3 1\n", "the neutral Fermi level must be at 0"),
        ("-0.01 0.01\n0.01 0.01\n", "electrode top has shifted beyond its density of states"),
    ],
)
def test_a_bad_table(tmp_path, text, words):
    (tmp_path / "bad").write_text(text)
    script = capacitor(accuracy=1e-4).script(tmp_path, "fix_modify e states top bad 300\nrun 0")
    assert words in runner.refused(tmp_path, script, ranks=2)


def test_the_table_of_graphene_is_what_its_script_prints():
    folder = runner.PROJECT / "potentials"
    printed = subprocess.check_output([sys.executable, folder / "graphene_states.py"], text=True)
    assert printed == (folder / "graphene.states").read_text()
