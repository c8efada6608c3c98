"""compute electrode/gap against the lattice sums, two fresh runs and the image charge."""

from dataclasses import replace

import cells
import numpy as np
import pytest
import runner
from cases import RECORD, RUN_0, ByAtom, Case, capacitor, stirred
from exact import Exact
from minimised import ENERGY_YES, changed, electrostatic, minimised_energy
from scipy.optimize import brentq
from states import history, run_scripts, simulate

CHI = ByAtom(-3.0, 1.5)
SCREENED = dict.fromkeys(range(1, 5), (0.5, 17))
AT_POTENTIALS = [
    capacitor("slab", electronegativity=CHI, thomas_fermi=SCREENED),
    capacitor("ew2d", "pppm", accuracy=1e-8, algo="cg 1e-14"),
    capacitor("ffield", electronegativity=CHI),
    capacitor("ffield", "pppm", accuracy=1e-8, algo="mat_cg 1e-14"),
    capacitor("ffield", uniform=True),
    capacitor("slab", cell={"net": 0.5}, symm=False, qtotal=-0.5),
    capacitor("slab", symm=False),
    capacitor("slab", None, wolf=0.2, eta={1: 1.8, 2: 1.5, 3: 1.8, 4: 2.1, cells.CATION: 2.5}),
    capacitor("slab", mode="conq", values=(0.0,), symm=False),
]
AT_CHARGES = [
    capacitor("slab", mode="conq", values=(0.3, -0.3), symm=False, electronegativity=CHI),
    capacitor("slab", mode="thermo"),
    capacitor("ffield", mode="conq", values=(0.3, -0.3), symm=False),
]
WATERY = capacitor(cell={"ions": 0}, tip4p=0.15, special=(0, 0.5), prologue="atom_modify map yes")
WATERY = WATERY.but(cell=cells.with_water(WATERY.cell))


def changes_of(case, net):
    """The last cation gains one charge, and the last anion gives up what is not `net`."""
    changes = np.zeros(len(case.cell.q))
    for kind, change in (cells.CATION, 1), (cells.ANION, net - 1):
        changes[np.flatnonzero(case.cell.types == kind)[-1]] = change
    return changes


def gap_commands(case, changes):
    commands = "fix change all property/atom d_change\n"
    for i in np.flatnonzero(changes):
        commands += f"set atom {i + 1} d_change {changes[i]}\n"
    return commands + "compute gap ions electrode/gap d_change\n" + case.thermo("c_gap[*]")


def after_uptake(case, net):
    if case.mode == "conq" and net:
        return case.but(values=(case.values[0] - net,))
    if net and (case.neutral or case.qtotal is not None):
        return case.but(symm=False, qtotal=(case.qtotal or 0) - net)
    return case


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("net", "cases"), [(0, [*AT_POTENTIALS, *AT_CHARGES, WATERY]), (1, [*AT_POTENTIALS, WATERY])]
)
def test_the_gap_is_that_of_the_lattice_sums(tmp_path, net, cases):
    scripts = [
        (
            case.script(tmp_path, gap_commands(case, changes_of(case, net)) + RUN_0),
            [*case.styles, "electrode/gap"],
        )
        for case in cases
    ]
    for case, (state,) in zip(cases, run_scripts(tmp_path, scripts, ranks=2), strict=True):
        changes, exact = changes_of(case, net), Exact(case, state)
        after = minimised_energy(after_uptake(case, net), changed(state, q=state.q + changes))
        relaxed = after - minimised_energy(case, state)
        assert state["c_gap[1]"] == pytest.approx(relaxed, abs=1e-3), case.fix()

        dipole = changes @ exact.x[:, 2]
        frozen = electrostatic(exact, state.q + changes) - electrostatic(exact, state.q)
        frozen -= case.constants.qe2f * exact.field * dipole
        if case.ffield and case.mode != "conp":
            frozen += case.coulomb * 2 * np.pi * dipole**2 / state["vol"]
        assert state["c_gap[2]"] == pytest.approx(frozen, abs=1e-3), case.fix()


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
@pytest.mark.parametrize("net", [0, 1])
def test_the_gap_is_the_difference_of_two_fresh_runs(tmp_path, geometry, net):
    case = capacitor(geometry, "pppm", accuracy=1e-8)
    changes = changes_of(case, net)
    first = simulate(tmp_path, case, ENERGY_YES + gap_commands(case, changes) + RUN_0, ranks=3)
    other = after_uptake(case, net).but(cell=replace(case.cell, q=case.cell.q + changes))
    second = simulate(tmp_path, other, ENERGY_YES + RUN_0)
    assert first["c_gap[1]"] == pytest.approx(second["pe"] - first["pe"], abs=1e-3)


def test_far_from_a_plate_it_is_the_image_charge(tmp_path):
    """Two opposite charges appear above a wide plate, half a diagonal apart."""
    spacing, side = 2.0, 40
    width = spacing * side
    grid = spacing * np.stack(np.meshgrid(*[np.arange(side)] * 2, [0]), axis=-1).reshape(-1, 3)
    box = np.array([0, 0, -1.0]), np.diag([width, width, 18.0])
    plate = cells.Cell("ew2d", *box, np.ones(len(grid), dtype=int), grid, np.zeros(len(grid)))
    orders = np.arange(-20, 21)
    odd = (orders[:, None] + orders) % 2 == 1
    waves = 2 * np.pi / width * np.hypot(orders[:, None], orders)[odd]

    def with_images(distance, less=0):
        """Half the energy of the two in the potential of their images, and of all copies."""
        return -4 * np.pi / width**2 * np.sum(np.exp(-2 * waves * distance) / waves) - less

    planes = []
    for height in 8.0, 16.0:
        places = [[1, 1, height], [1 + width / 2, 1 + width / 2, height]]
        cell = plate.plus([cells.CATION, cells.ANION], places, [0, 0])
        case = Case(cell, "pppm", 1e-6, values=(0,), symm=True, algo="cg 1e-12", eta=1.0)
        state = simulate(tmp_path, case, gap_commands(case, changes_of(case, 0)) + RUN_0)
        response = (state["c_gap[1]"] - state["c_gap[2]"]) / case.coulomb
        planes.append(height - brentq(with_images, 3, 30, args=(response,)))
    # One mirror, just outside the atoms, explains both distances.
    assert 0 < planes[0] < 1
    assert planes[1] == pytest.approx(planes[0], abs=0.01)


@pytest.mark.parametrize("algo", ["mat_inv", "cg 1e-8"])
def test_it_changes_nothing_and_follows_a_rerun(tmp_path, algo):
    case = capacitor("ffield", "pppm", cell={"ions": 6}, algo=algo)
    gap = gap_commands(case, changes_of(case, 1)) + "thermo 2\n"
    steps = stirred() + "dump path all custom 2 path.dump id x y z\n"
    steps += f"dump_modify path format float %.17g\nrun 8{RECORD}undump path\n"
    alone = simulate(tmp_path, case, steps, ranks=2)
    again = f"rerun path.dump dump x y z\n{RECORD}"
    moving, rerun = history(tmp_path, case, gap + steps + again, ranks=2)
    assert (moving.q == alone.q).all()
    assert (moving.x == alone.x).all()
    assert np.ptp(moving.table["c_gap[1]"]) > 0.1
    for column in "c_gap[1]", "c_gap[2]":
        np.testing.assert_allclose(rerun.table[column], moving.table[column], atol=0.02)


def bad_inputs():
    case = capacitor()
    half = gap_commands(case, changes_of(case, 1))
    ion = case.cell.first(cells.CATION)
    return {
        "d_other for the changes of charge does not exist": (
            case,
            "compute gap ions electrode/gap d_other",
        ),
        "takes one argument": (case, "compute gap ions electrode/gap change"),
        "nothing can take up": (AT_CHARGES[0], half),
        "is in an electrode": (
            case,
            half.replace("gap ions", "gap all") + "set group top d_change 0.1",
        ),
        "needs an electrode fix": (case, half + "thermo_style custom step c_gap[1]\nunfix e"),
        "Put a run 0": (
            case,
            f"{half}{case.thermo()}run 0\nset atom {ion} charge 2\nprint $(c_gap[1])",
        ),
    }


@pytest.mark.parametrize("phrase", bad_inputs())
def test_bad_input(tmp_path, phrase):
    case, commands = bad_inputs()[phrase]
    assert phrase in runner.refused(tmp_path, case.script(tmp_path, commands + "\nrun 0"), ranks=2)
