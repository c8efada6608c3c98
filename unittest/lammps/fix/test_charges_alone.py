"""Charges for a learned potential, as the manual gets them: with none of our forces."""

import re

import numpy as np
import pytest
import runner
from cases import RECORD, capacitor, stirred
from judge import judge, relative
from states import simulate_all

GAUSS = "lj/cut/coul/long/gauss"
ETAS = {1: 1.805, 2: 1.805, 3: 1.805, 4: 1.805}
LEARNED, COEFFICIENTS = "morse 5", "morse 0.4 1.2 2.5"  # any style would do in its place
STEPS = stirred() + "run 4" + RECORD


def pair(style, widths=True):
    script = f"pair_style {style}\npair_coeff * * {COEFFICIENTS}\n"
    if widths:
        script += f"pair_coeff * * {GAUSS} 0 1 NULL\npair_coeff 1*4 1*4 {GAUSS} 0 1 1.805\n"
    return script


WAYS = [
    pair(f"hybrid/overlay {LEARNED} {GAUSS} 10") + f"pair_modify pair {GAUSS} compute no",
    pair(f"hybrid/scaled 1.0 {LEARNED} 0.0 {GAUSS} 10"),
]


@pytest.mark.parametrize(
    ("kspace", "algo", "ranks"), [("pppm", "mat_inv", 1), ("ewald", "cg 1e-19", 2)]
)
def test_exact_charges_and_only_the_other_style_s_forces(tmp_path, kspace, algo, ranks):
    case = capacitor("ew2d", kspace, eta=ETAS, modify="compute no", algo=algo)
    alone = case.but(mode=None, kspace=None, eta=1.8, pair=pair(f"hybrid {LEARNED}", widths=False))
    cases = [case.but(pair=way) for way in WAYS]
    states = simulate_all(tmp_path, cases, STEPS, ranks=ranks)
    stock = runner.launch(tmp_path / "stock", alone.script(tmp_path / "stock", STEPS), plugin=None)
    (expected,) = stock.frames("states.dump")
    for state in states:
        assert not state.warnings
        judge(case, state, mechanics=False)
        for name in ("x", "fx", "fy", "fz", "c_energy", "c_stress[3]"):
            assert relative(state.atoms[name], expected[name]) < 1e-12
        assert state["pe"] == pytest.approx(stock.thermo()["PotEng"][-1], rel=1e-12)
        assert state["ecoul"] == state["elong"] == 0


def test_a_stock_style_of_zero_weight_gets_directions(tmp_path):
    style = (
        pair(f"hybrid/scaled 1 {LEARNED} 0 coul/long 10", widths=False) + "pair_coeff * * coul/long"
    )
    (state,) = simulate_all(tmp_path, [capacitor(pair=style, modify="compute no")])
    assert ["name it with the keyword pair" in warning for warning in state.warnings] == [True]


def test_the_script_of_the_manual(tmp_path):
    page = (runner.PROJECT / "doc" / "learned_potentials.md").read_text()
    case = capacitor("ew2d", "pppm", eta=ETAS, values=(-1, 1))
    script = case.atoms(tmp_path) + "group bottom union bot\n"
    script += re.search(r"```lammps\n(.*?)```", page, re.DOTALL)[1]
    script += "run 0\nwrite_dump all custom atoms.dump id q fx fy fz"
    output = runner.run(tmp_path, script, case.styles)
    (atoms,) = output.frames("atoms.dump")
    assert not re.search("WARNING.*src/lammps", output.text)
    assert not np.any([atoms[name] for name in ("fx", "fy", "fz")])
    assert atoms["q"][case.electrode_of(case.cell.types) >= 0].all()
