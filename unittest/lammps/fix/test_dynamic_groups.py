"""Electrodes that gain and lose atoms have the charges of a fresh start."""

import cells
import numpy as np
import pytest
import runner
from cases import RECORD, capacitor
from judge import judge
from minimised import changed
from states import State, run_scripts

SURFACE = 1.0  # atoms below this height are part of the lower electrode
GROWN = f"""
    region low block INF INF INF INF INF {SURFACE} units box
    group grown dynamic all region low every 2
"""


def growing(geometry="ew2d", kspace="pppm", **settings):
    """One uncharged atom and one ion come down to the plate, and one of its atoms leaves it."""
    case = capacitor(geometry, kspace, cell={"ions": 0}, groups=("grown", "top"), **settings)
    places = [[1, 3, 1.15], [5, 7, 1.35], [3, 9, 0.45], [6, 2, 6]]
    return case.but(cell=case.cell.plus([5, cells.CATION, 5, cells.ANION], places, [0, 1, 0, -1]))


def frames(folder, case, commands, groups=GROWN, **options):
    """Each step of a run, with the atoms of the lower electrode given one of its types."""
    dump = """
        variable member atom gmask(grown)
        variable joint atom gmask(conp_group)
        dump path all custom 1 path.dump id type x y z q fx fy fz c_energy c_stress[*] v_member &
          v_joint
        dump_modify path format float %.17g
        thermo 1
    """
    script = case.atoms(folder) + groups + case.forces() + dump + commands + RECORD
    ((last,),) = run_scripts(folder, [(script, case.styles)], **options)
    states = []
    for row, atoms in enumerate(runner.Output("", 0, folder).frames("path.dump")):
        table = {name: column[: row + 1] for name, column in last.table.items()}
        types = np.where(atoms["v_member"], 1, atoms["type"])
        assert (atoms["v_joint"] == (types <= 4)).all()
        states.append(changed(State(atoms, table, last.log), type=types))
    return states


def judge_steps(case, states):
    judge(case.but(groups=("bot", "top")), *states)


MOTION = """
    group down id 40 41
    group up id 42
    fix down down move linear 0 0 -0.1 units box
    fix up up move linear 0 0 0.1 units box
    run 7
"""


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("ranks", "case"),
    [
        (1, growing()),
        (2, growing("slab", "ewald", algo="cg 1e-19", mode="conq", values=(0.2, -0.2), symm=False)),
        (3, growing("ffield", uniform=True, accuracy=1e-8)),
    ],
)
def test_atoms_join_and_leave(tmp_path, ranks, case):
    states = frames(tmp_path, case, MOTION, ranks=ranks)
    sizes = [state.atoms["v_member"].sum() for state in states]
    assert sizes == [19, 19, 20, 20, 21, 21, 20, 20]
    assert states[7].q[41] == states[5].q[41] != 0
    judge_steps(case, states)


@pytest.mark.parametrize("ranks", [1, 3])
def test_deposited_atoms_join(tmp_path, ranks):
    case = growing(algo="cg 1e-19")
    commands = """
        region rain block 0 7 2 10 1.2 1.3 units box
        fix rain mid deposit 3 5 3 77 region rain near 1.5 vz -0.2 -0.2 units box
        fix fall mid nve/noforce
        run 10
    """
    states = frames(tmp_path, case, commands, ranks=ranks)
    assert [states[n].atoms["v_member"].sum() for n in (0, -1)] == [19, 22]
    judge_steps(case, states)


TEMPLATE = """
2 atoms
{bonds}
Coords

1 0 0 0
2 0 0 2

Types

1 5
2 {kind}
{section}"""
MAPPING = """
2 equivalences

InitiatorIDs

1
2

Equivalences

1 1
2 2
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_ion_is_reduced_by_bond_react(tmp_path, ranks):
    """The reaction bonds the ion to the plate, and gives it the plate's type."""
    case = capacitor("ew2d", "pppm", cell={"ions": 0}, groups=("grown", "top"), special=(1, 1))
    cell = case.cell.plus(
        [5, cells.CATION, cells.ANION], [[3, 5, 0.5], [3, 5, 3], [6, 2, 7]], [0, 1, -1]
    )
    cell = cells.with_water(cell, 1)
    case = case.but(cell=cell, prologue="atom_modify map yes")
    before = TEMPLATE.format(bonds="", kind=cells.CATION, section="")
    after = TEMPLATE.format(bonds="1 bonds\n", kind=5, section="\nBonds\n\n1 1 1 2\n")
    for name, text in {"before": before, "after": after, "mapping": MAPPING}.items():
        (tmp_path / name).write_text(f"{name}\n{text}")
    groups = """
        variable metal atom (type<=2)||(type==5)
        group grown dynamic all var metal
    """
    commands = """
        molecule before before
        molecule after after
        group ion id 41
        fix down ion move linear 0 0 -0.1 units box
        fix react all bond/react reset_mol_ids no react plate all 1 0 2.25 before after mapping
        run 5
    """
    states = frames(tmp_path, case, commands, groups, ranks=ranks)
    assert [states[n].atoms["v_member"].sum() for n in (0, -1)] == [19, 20]
    judge_steps(case, states)


BAD = {
    "group grown is empty at step 2": "fix all all move linear 0 0 2.5 units box",
    "groups grown and top overlap in atom": "fix all top move linear 0 0 -5 units box",
}


@pytest.mark.parametrize("phrase", BAD)
def test_bad_membership(tmp_path, phrase):
    case = growing(algo="cg 1e-8")
    script = case.atoms(tmp_path) + "change_box all z final -5 30 units box\n" + GROWN
    script += f"{case.forces()}{BAD[phrase]}\nrun 4"
    assert phrase in runner.refused(tmp_path, script, ranks=2)
