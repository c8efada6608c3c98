"""Following the way out of a warning silences it, and gives forces that are the energy's slope."""

import re
from dataclasses import replace
from typing import NamedTuple

import cells
import numpy as np
import pytest
import slopes
from cases import RECORD, ByAtom, Case, capacitor, stirred
from exact import Exact
from judge import relative, tolerance
from runner import PROJECT
from states import run_scripts


class Advice(NamedTuple):
    """A case and the commands before its run, as they were and once they are mended."""

    case: Case
    commands: str = ""
    changes: dict | None = None
    mended: str = ""
    before_fix: bool = False  # the mended commands move ahead of the fix
    exact: bool = True  # `Exact` knows the mended charges


def pair(style, *lines):
    return "\n".join([f"pair_style {style}", *(f"pair_coeff {line}" for line in lines), PLAIN])


def then_mended(case, commands, addition, **more):
    return Advice(case, commands, mended=f"{commands}\n{addition}", **more)


PLAIN, ALL = "pair_modify table 0", "* * coul/long"
SLAB, FIELD = capacitor(prologue="atom_modify map yes"), capacitor("ffield")
CHARGED = capacitor(cell={"net": 0.5})
WATER = SLAB.but(cell=cells.with_water(capacitor(cell={"ions": 0}).cell), tip4p=0.15)
TIP4P = "tip4p/long 7 6 1 1 0.15 10"
OVERLAY = pair("hybrid/overlay coul/long 10 zero 3", ALL, "* * zero")
ION = SLAB.cell.first(6)
BONDED = SLAB.but(cell=replace(SLAB.cell, bonds=((SLAB.cell.first(1), ION),)), pair=OVERLAY)
ENERGY = "fix_modify e energy yes"
REST = "variable rest equal charge(conp_group)-charge(all)"
ADAPT = "variable q equal 0*step+0.3*(step>0)\nfix late mid adapt 1 atom charge v_q\n" + REST
HELD = {"mode": "conq", "values": (-0.4, 0.4), "symm": False}
HEAT = stirred() + "fix heat all temp/berendsen 300 300 100"
JIGGLE = "fix jiggle top move wiggle 0 0 0.004 8"


def turned(case, axes):
    cell = case.cell
    vectors = cell.vectors[axes][:, axes]
    return case.but(
        cell=replace(cell, origin=cell.origin[axes], vectors=vectors, x=cell.x[:, axes])
    )


# By the words that the manual quotes.
ADVICE = {
    "has no Coulomb term for atom types": Advice(
        SLAB.but(pair=pair("hybrid coul/long 10 zero 9", ALL, "1*2 6 zero")), "", {"pair": OVERLAY}
    ),
    "is scaled, or comes with another term that depends on charge": Advice(
        SLAB.but(pair=pair("hybrid/scaled 0.9 coul/long 10", ALL)),
        changes={"pair": pair("hybrid/scaled 1 coul/long 10", ALL)},
    ),
    "has the charge of TIP4P water on its oxygen": Advice(
        WATER.but(pair=pair(f"hybrid {TIP4P} coul/long 10", ALL, "6*7 6*7 tip4p/long")),
        changes={"pair": pair(f"hybrid {TIP4P} coul/long 10", ALL, "* 6*7 tip4p/long")},
    ),
    "does not weigh the Coulomb term of bonded atoms": Advice(
        BONDED.but(special=(0.2, 0), prologue="comm_modify cutoff 16"),
        "pair_modify pair coul/long special coul 0.9 0 1",
        {"special": (0.9, 0)},
        exact=False,
    ),
    "neigh_modify excludes the Coulomb term": Advice(SLAB, "neigh_modify exclude type 7 2"),
    "leaves out the long-range forces": then_mended(
        SLAB, "kspace_modify compute no", "kspace_modify compute yes"
    ),
    "leaves out a part of the long-range forces": then_mended(
        SLAB, "kspace_modify slab nozforce", "kspace_modify slab 3"
    ),
    "scales the long-range forces": Advice(
        SLAB, "variable s equal 0.5\nfix s all adapt 1 kspace v_s"
    ),
    "are too wide for the Coulomb cutoff": Advice(SLAB.but(eta=0.4), changes={"eta": 1.2}),
    "so these lag by a step": Advice(
        capacitor(cell={"middle": 2}, symm=False, qtotal="v_rest"),
        ADAPT,
        mended=ADAPT,
        before_fix=True,
        exact=False,
    ),
    "do not respond to the field of": Advice(SLAB, "fix other ions efield 0 0 0.1"),
    "samples the wrong ensemble": then_mended(
        SLAB,
        "fix swap ions atom/swap 100 1 17 1 types 6 7 ke no\n"
        "set type 6 charge 0.5\nset type 7 charge -0.5",
        ENERGY,
    ),
    "lack the electrodes' response": then_mended(SLAB, "fix other ions numdiff 100 1e-4", ENERGY),
    "only if the electrodes screen the field": Advice(
        FIELD.but(**HELD), ENERGY, {"mode": "conp", "symm": True}, ENERGY
    ),
    "The image flags of some atoms": then_mended(
        FIELD,
        f"{ENERGY}\nset atom {ION} image 0 0 1\nvariable dq equal 0\n"
        "compute other all fep 300 atom charge 6 v_dq",
        "set group all image NULL NULL 0",
    ),
    "Electrode atoms move under a stored matrix": Advice(
        SLAB.but(keywords="algo mat_inv"), JIGGLE, {"keywords": ""}, JIGGLE
    ),
    "The potential of a lone electrode has no reference": Advice(
        SLAB.but(values=(1.0,), symm=False), changes={"qtotal": 0}
    ),
    "System is not charge neutral": Advice(
        CHARGED, "", {"symm": False, "qtotal": "v_rest"}, REST, exact=False
    ),
    "do not face each other": Advice(turned(FIELD, [2, 0, 1]), changes={"cell": FIELD.cell}),
    "The electrolyte lies outside the gap": Advice(
        FIELD.but(cell=replace(FIELD.cell, x=FIELD.cell.x + np.array([0, 0, 9.5]))),
        mended="displace_atoms all move 0 0 -9.5 units box",
        before_fix=True,
    ),
    "frozen electrode atoms among its": then_mended(
        SLAB, HEAT, "compute moving ions temp\nfix_modify heat temp moving"
    ),
    "was removed, so atoms feel the field": Advice(FIELD, "unfix e_efield"),
    "ignores the charge of the last electrode": Advice(SLAB.but(**HELD | {"symm": True}), "", HELD),
    "overrides the positional eta": Advice(SLAB.but(keywords="eta 1.8"), "", {"keywords": ""}),
    "has no effect on kspace_style": Advice(SLAB.but(modify="mesh 8 8 8"), "", {"modify": ""}),
    "The box is too wide for kspace_modify slab": Advice(
        capacitor(cell={"size": (40.0, 37.0, 8.0)}),
        changes={"cell": capacitor("ew2d", cell={"size": (40.0, 37.0, 8.0)}).cell},
    ),
    "With these kspace_modify settings the force error": Advice(
        SLAB.but(modify="gewald 0.2"), changes={"modify": ""}
    ),
    "is beyond double precision": Advice(SLAB.but(accuracy=1e-15), changes={"accuracy": 1e-13}),
    "is not positive definite": Advice(
        SLAB.but(hardness=ByAtom(-300, 0)), changes={"hardness": ByAtom(30, 0)}
    ),
}

# These need a script of their own. The file has a test that follows the advice.
ELSEWHERE = {
    "has switched all Coulomb terms off": "fix/test_charges_alone.py",
    "are differences of pe": "test_chemistry_examples.py",
    "leaves out any applied": "fix/test_doubtful_setups.py",
    "name no pair style": "pair/test_pair_scripts.py",
    "The charges have outgrown": "fix/test_advice.py",
    "did not converge": "fix/test_advice.py",
    "the capacitance lacks": "fix/test_reaxff.py",
    "The shells need no integrator": "fix/test_shells.py",
    "puts a force on the shells": "fix/test_shells.py",
    "cannot know of special_bonds": "fix/test_advice.py",
}
WITHOUT_WAY_OUT = ("lacks the electrodes' response",)


@pytest.mark.parametrize("words", ADVICE)
def test_following_the_advice(tmp_path, words):
    advice = ADVICE[words]
    case = advice.case.but(**advice.changes or {})
    first = advice.case.script(tmp_path, f"{advice.commands}\nrun 2{RECORD}")
    early, late = (advice.mended, "") if advice.before_fix else ("", advice.mended)
    late += f"\n{ENERGY}" * (case.qtotal is not None)
    second = case.script(tmp_path, f"{late}\nrun 2\n{slopes.probe('ions')}")
    second = second.replace(case.fix(), f"{early}\n{case.fix()}")
    (warned,), states = run_scripts(tmp_path, [(first, advice.case.styles), (second, case.styles)])
    assert any(words in warning for warning in warned.warnings), warned.warnings
    assert not states[-1].warnings
    assert slopes.mismatch(case, states, ENERGY in late) < slopes.TOLERANCE
    if advice.exact:
        exact = Exact(case, states[0])
        assert relative(states[0].q[exact.metal], exact.solution[0]) < tolerance(case)


def test_a_ramp_in_several_runs_keeps_its_accuracy(tmp_path):
    case = capacitor("slab", "pppm", {"ions": 0}, values=(0, "v_volts"))
    ramp = "variable volts equal 1.2^step\n"
    jobs = [
        (case.script(tmp_path, ramp + runs + RECORD), case.styles)
        for runs in ("run 40", "run 1\n" * 40)
    ]
    (whole,), (parts,) = run_scripts(tmp_path, jobs)
    assert ["The charges have outgrown" in warning for warning in whole.warnings] == [True]
    assert not parts.warnings
    exact = Exact(case.but(values=(0, 1.2**40)), parts)
    assert relative(parts.q, exact.solution[0]) < tolerance(case)


def test_narrower_gaussians_converge(tmp_path):
    case = Case(cells.coaxial_tubes(), eta=0.3, algo="mat_cg 1e-20", symm=True, accuracy=1e-3)
    sound = case.but(eta=1.8, accuracy=None)
    (wide,), (narrow,) = run_scripts(
        tmp_path, [(c.script(tmp_path), c.styles) for c in (case, sound)]
    )
    assert any("did not converge" in warning for warning in wide.warnings)
    assert not narrow.warnings
    assert relative(narrow.q, Exact(sound, narrow).solution[0]) < tolerance(sound)


def test_full_atoms_in_place_of_a_template(tmp_path):
    (tmp_path / "dimer").write_text(
        "\n\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 0 0 1.5\n\nTypes\n\n1 1\n2 6\n\n"
        "Bonds\n\n1 1 1 2\n\nSpecial Bond Counts\n\n1 1 0 0\n2 1 0 0\n\nSpecial Bonds\n\n1 2\n2 1\n"
    )
    case = SLAB.but(values=(0,), mode="conq", symm=False, accuracy=1e-4)
    cell = """
        region box block 0 12 0 12 0 12
        create_box 7 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 1
        create_atoms 0 single 5 5 5 mol dimer 1
        mass * 1
        bond_style zero
        bond_coeff 1
        group bot type 1
    """
    start = "units real\nboundary p p f\nmolecule dimer dimer\natom_style "
    jobs = [
        (f"{start}{style}{cell}{case.forces()}run 0{RECORD}", case.styles)
        for style in ("hybrid template dimer charge", "full")
    ]
    (template,), (full,) = run_scripts(tmp_path, jobs)
    assert ["cannot know of special_bonds" in warning for warning in template.warnings] == [True]
    assert not full.warnings


def test_the_manual_lists_no_other_warning():
    page = (PROJECT / "doc" / "messages.md").read_text()
    quoted = set(re.findall(r"^\| `(.*?)` \| W \|", page, re.MULTILINE))
    assert quoted == {*ADVICE, *ELSEWHERE, *WITHOUT_WAY_OUT}
