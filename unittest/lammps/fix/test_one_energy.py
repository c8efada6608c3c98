"""The charges minimise the energy whose slope the forces are, or the user is told what differs."""

import re
from dataclasses import replace
from itertools import pairwise

import cells
import numpy as np
import pytest
import slopes
from cases import RECORD, RUN_0, capacitor
from exact import Exact
from judge import global_virial, relative, tolerance
from scipy.special import erf
from states import history, run_scripts, simulate

ETAS = {1: 1.8, 2: 1.5, 3: 2.1, 4: 1.8}
WOLF = {"kspace": None, "wolf": 0.45, "eta": ETAS}


def histories(folder, cases, thens, **options):
    jobs = [
        (case.script(folder, then), case.styles) for case, then in zip(cases, thens, strict=True)
    ]
    return run_scripts(folder, jobs, **options)


def grafted(geometry="slab", **settings):
    """A chain of three ions hangs from the electrode atom that is nearest to any ion."""
    case = capacitor(geometry, **settings)
    cell = case.cell
    metal = case.electrode_of(cell.types) >= 0
    apart = np.linalg.norm(cell.x[:, None] - cell.x, axis=2) + np.where(metal, np.inf, 0)
    chain = [np.argmin(np.where(metal, apart.min(axis=1), np.inf))]
    for _ in range(3):
        apart[:, chain[-1]] = np.inf
        chain.append(np.argmin(apart[chain[-1]]))
    ids = np.add(chain, 1)
    return case.but(cell=replace(cell, bonds=tuple(pairwise(ids))))


@pytest.mark.parametrize("ranks", [1, 2])
def test_bonds_to_an_electrode(tmp_path, ranks):
    cases = [
        grafted(special=(0, 0)),
        grafted("ffield", kspace="pppm", special=(0.3, 0.7), algo="cg 1e-19"),
        grafted("wire", special=(0, 0.5), eta=ETAS, mode="conq", symm=False, values=(-0.4, 0.4)),
        grafted(special=(0.5, 0), **WOLF),
    ][ranks - 1 :: 2]
    then = "special_bonds lj 0 0 0 coul {} {} 0.8\n"
    thens = [then.format(*case.special) + slopes.probe() for case in cases]
    for case, states in zip(cases, histories(tmp_path, cases, thens, ranks=ranks), strict=True):
        assert slopes.mismatch(case, states) < slopes.TOLERANCE
        assert not states[-1].warnings


def test_charges_beside_an_excluded_bond(tmp_path):
    case = grafted()
    case = case.but(cell=replace(case.cell, bonds=case.cell.bonds[:1]))
    state = simulate(tmp_path, case)
    exact, unbonded = Exact(case, state), Exact(case, state).solution[0]
    anchor, ion = np.subtract(case.cell.bonds[0], 1)
    r = np.linalg.norm(state.x[anchor] - state.x[ion])
    exact.operator[anchor, ion] -= erf(case.eta * r) / r
    assert relative(state.q[exact.metal], exact.solution[0]) < tolerance(case)
    assert relative(state.q[exact.metal], unbonded) > 0.1


def pair(style, *lines):
    coefficients = "".join(f"pair_coeff {line}\n" for line in lines)
    return f"pair_style {style}\n{coefficients}pair_modify table 0\n"


ALL = "* * coul/long"
OVERLAY = pair("hybrid/overlay coul/long 10 zero 3", ALL, "* * zero")
BY_VARIABLE = pair("hybrid/scaled v_w coul/long 10 1 zero 3", ALL, "* * zero")
MISSING, OTHER = "no Coulomb term for atom types", "The Coulomb term of atom types"
EXCLUDED = "neigh_modify excludes the Coulomb term of atom types"

# The words of the warning: the pair style, and commands after the fix.
DISAGREEMENTS = [
    (f"{MISSING} 1 with 6, 2 with 6,", pair("hybrid coul/long 10 zero 9", ALL, "1*2 6 zero"), ""),
    (f"{MISSING} 2 with 4,", pair("hybrid coul/long 10", ALL, "2 4 none"), ""),
    (f"{MISSING} 1 with 1,", OVERLAY, "pair_modify pair coul/long compute no"),
    (f"{MISSING} 1 with 1,", "variable w equal 0\n" + BY_VARIABLE, ""),
    (f"{OTHER} 1 with 1,", "variable w atom 0.5+0.1*(id%2)\n" + BY_VARIABLE, ""),
    (f"{OTHER} 1 with 1,", pair("hybrid/scaled 0.9 coul/long 10", ALL), ""),
    (
        f"{OTHER} 3 with 7 is",
        pair("hybrid/overlay coul/long 10 coul/wolf 0.5 4", ALL, "3 7 coul/wolf"),
        "",
    ),
    (f"{OTHER} 4 with 6 is", pair("coul/long/soft 2 10 10", "* * 1", "4 6 0.6"), ""),
    (
        f"{OTHER} 1 with 7 is",
        None,
        "variable s equal 0.5\nfix s all adapt 1 pair coul/long scale 1 7 v_s",
    ),
    (f"{EXCLUDED} 2 with 7 from", None, "neigh_modify exclude type 7 2"),
    (
        f"{EXCLUDED} 3 with 6, 3 with 7, 4 with 6, 4 with 7",
        None,
        "neigh_modify exclude group ions top",
    ),
    ("kspace_modify compute no leaves out", None, "kspace_modify compute no"),
    ("kspace_modify slab nozforce leaves out", None, "kspace_modify slab nozforce"),
    ("scales the long-range forces", None, "variable s equal 0.5\nfix s all adapt 1 kspace v_s"),
]


def test_each_disagreement_is_named(tmp_path):
    cases = [capacitor(pair=style, accuracy=1e-5) for _, style, _ in DISAGREEMENTS]
    thens = [f"{then}\n{RUN_0}{RUN_0}variable w delete" for *_, then in DISAGREEMENTS]
    found = histories(tmp_path, cases, thens, ranks=2)
    for (words, *_), (first, second) in zip(DISAGREEMENTS, found, strict=True):
        assert [words in warning for warning in first.warnings] == [True], (words, first.warnings)
        assert second.warnings == first.warnings


def test_weights_of_a_sub_style_that_differ_from_special_bonds(tmp_path):
    case = grafted(pair=OVERLAY, special=(0.2, 0.5))
    modify = "pair_modify pair coul/long special coul {} 0.5 1\n"
    thens = [modify.format(weight) + slopes.probe() for weight in (0.2, 0.9)]
    same, other = histories(tmp_path, [case] * 2, thens)
    assert slopes.mismatch(case, same) < slopes.TOLERANCE < slopes.mismatch(case, other)
    assert not same[-1].warnings
    types = " with ".join(str(case.cell.types[atom - 1]) for atom in case.cell.bonds[0])
    assert [f"bonded atoms of types {types} as" in text for text in other[-1].warnings] == [True]


def test_a_coulomb_style_that_cannot_be_asked_for_one_pair(tmp_path):
    style = pair("hybrid/overlay coul/long 10 tip4p/cut 7 6 1 1 0.1 10", ALL, "2 6 tip4p/cut")
    case = capacitor(pair=style, accuracy=1e-4, cell={"ions": 0})
    warnings = simulate(tmp_path, case.but(cell=cells.with_water(case.cell))).warnings
    assert [f"{OTHER} 2 with 6 is" in warning for warning in warnings] == [True]


def test_a_style_is_judged_by_what_it_does(tmp_path):
    """These look odd, but each has the whole Coulomb term wherever an electrode takes part."""
    grid = np.linspace(0, 4, 401)
    tables = [0.01 * grid * (grid - 4), 0.001 * (4 - grid) ** 3, 0.001 * (4 - grid) ** 4]
    header = "a made-up metal\n79 197 4 fcc\n401 0.01 401 0.01 4"
    np.savetxt(tmp_path / "metal.eam", np.concatenate(tables), header=header, comments="")
    styles = [
        pair(
            "hybrid/scaled 0.3 coul/long 10 0.7 lj/cut/coul/long 10",
            ALL,
            "* * lj/cut/coul/long 0 1",
        ),
        pair("coul/long/soft 2 10 10", "* * 1"),
        pair("hybrid coul/long 10 zero 3", ALL, "6*7 6*7 zero"),
        pair("hybrid coul/long 10 zero 3", ALL, "1*4 5 zero"),
        pair("hybrid/overlay coul/long 10 eam", ALL, "1 1 eam metal.eam"),
    ]
    cases = [capacitor(pair=style) for style in styles]
    for case, states in zip(cases, histories(tmp_path, cases, [slopes.probe()] * 5), strict=True):
        assert slopes.mismatch(case, states) < slopes.TOLERANCE, case.pair
        assert not states[-1].warnings


def test_a_warning_has_the_place_of_its_cause(tmp_path):
    then = "neigh_modify exclude type 1 6\nfix other ions efield 0 0 0.1\n" + RUN_0
    log = simulate(tmp_path, capacitor(symm=False, eta=0.4, accuracy=1e-5), then).log
    places = re.findall(r"WARNING: .* \([^()]*src/lammps/(\S+):(\d+)\)", log)
    assert len(set(places)) == len(places) >= 4
    assert not [file for file, _ in places if file.startswith("host/")]


@pytest.mark.parametrize("counted", ["yes", "no"])
def test_minimize_counts_the_energy_of_the_field_once(tmp_path, counted):
    case = capacitor("ffield", cell={"ions": 4}, eta=ETAS, values=(-3, 3))
    then = f"""
        fix_modify e_efield energy {counted}
        fix tether ions spring/self 200
        fix_modify tether energy yes
        group metal union bot top
        fix hold metal setforce 0 0 0
        minimize 0 1e-4 200 200
    """
    assert np.linalg.norm(simulate(tmp_path, case, then + RECORD).force) < 1e-3


@pytest.mark.sanitize
def test_the_virial_of_the_field(tmp_path):
    """As for fix efield, each atom adds its force times its height to zz."""
    case = capacitor("ffield", accuracy=1e-4)
    without, counted = history(tmp_path, case, f"{RUN_0}fix_modify e_efield virial yes\n{RUN_0}")
    field = case.constants.qe2f * (case.values[0] - case.values[1]) / counted["lz"]
    expected = np.outer(field * counted.q * counted.x[:, 2], np.eye(6)[2])
    stress = [f"c_stress[{i}]" for i in range(1, 7)]
    added = (without.columns(*stress) - counted.columns(*stress)) / case.constants.nktv2p
    assert relative(added, expected) < 1e-9
    total = global_virial(case, counted) - global_virial(case, without)
    assert relative(total, expected.sum(axis=0)) < 1e-9


def test_reading_the_array_changes_no_later_charge(tmp_path):
    """With electrodes that move, the solver finds the array only when it is read."""
    case = capacitor(accuracy=1e-4, algo="cg 1e-12")
    read = 'fix read all print 1 "$(f_e[1][1]) $(f_e[1][2])" screen no\n'
    then = "fix plate top nve\nrun 4\nrun 2" + RECORD
    (unread,), (after_reading,) = histories(tmp_path, [case] * 2, [then, read + then])
    np.testing.assert_array_equal(after_reading.q, unread.q)
