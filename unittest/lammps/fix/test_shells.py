"""fix electrode/shells: induced dipoles, with and without electrodes."""

from dataclasses import replace

import cells
import numpy as np
import pytest
import runner
import slopes
from cases import RECORD, RUN_0, Case, capacitor
from judge import relative
from polarisable import CORE_SHELL, DRUDE, SHELL, SPRINGS, wet_cell, with_room
from scipy.optimize import brentq
from scipy.special import erfc
from states import run_scripts

STYLE = "electrode/shells"
MOVE = "fix move ions nve\n"


def states_of(folder, case, then, **options):
    styles = case.styles + [STYLE] * (STYLE in then)
    return run_scripts(folder, [(with_room(case.script(folder, then)), styles)], **options)[0]


def wet(geometry="ew2d", model=DRUDE, **settings):
    case = capacitor(geometry, "pppm", **settings)
    return case.but(cell=wet_cell(case.cell.boundary), pair=SPRINGS + model)


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("case", "options"),
    [
        (wet(), {"ranks": 3}),
        (wet("ffield", CORE_SHELL, algo="cg 1e-19"), {}),
        (wet(mode=None), {"args": ["-sf", "omp"], "env": {"OMP_NUM_THREADS": "2"}}),
        (wet(mode="thermo", modify="takeover off"), {"ranks": 2}),
    ],
)
def test_a_minimisation_of_the_shells_alone_finds_the_same(tmp_path, case, options):
    then = f"""{MOVE}
        fix shells mid {STYLE} 1e-7
        run 9{RECORD}
        unfix shells
        group others subtract all mid
        fix hold others setforce 0 0 0
        displace_atoms mid random 0.02 0.02 0.02 5 units box
        min_modify line forcezero dmax 0.01
        minimize 0 1e-3 300 900
        min_style fire  # which needs no differences of energies, and so gets further
        minimize 0 1e-6 300 300
        unfix hold
        {RUN_0}
    """
    ours, minimised = states_of(tmp_path, case, then, **options)
    assert np.abs(case.cell.lattice.nearest(ours.x - minimised.x)).max() < 5e-9
    assert relative(ours.q, minimised.q) < 2e-7
    assert relative(ours.force, minimised.force) < 1e-5
    assert not ours.warnings


def test_the_order_of_the_fixes_does_not_matter(tmp_path):
    case, shells = wet("ffield"), f"fix shells mid {STYLE} 1e-8\n"
    steps = f"{MOVE}run 5{RECORD}"
    (late,) = states_of(tmp_path, case, shells + steps)
    (early,) = states_of(tmp_path, case, f"unfix e\n{shells}{case.fix()}{case.thermo()}{steps}")
    assert relative(early.force, late.force) < 1e-8


def test_forces_on_the_cores_are_the_slope_of_pe(tmp_path):
    case = wet()
    then = f"fix shells mid {STYLE} 1e-7\nfix_modify e energy yes\n{slopes.probe('ions')}"
    states = states_of(tmp_path, case, then)
    for state in states:
        assert np.abs(state.force[case.cell.types == SHELL]).max() < 1e-12
    assert slopes.mismatch(case, states, all_in_pe=True) < slopes.TOLERANCE


def test_the_image_force_on_a_polarisable_ion(tmp_path):
    """The judge is a lattice of cores and shells with their mirror images. A sheet of Gaussians has
    its mirror half their smeared thickness in front of it, and reflects a wave k as 1 / erfc."""
    side, height, eta, spring, shell = 24, 5.0, 1.0, 30.0, -2.0
    plate = cells.melt("ew2d", ions=0, size=(1.5 * side, 1.5 * side, 14.0))
    sites = np.stack(np.meshgrid(range(side), range(side), [1]), axis=-1).reshape(-1, 3) * 1.5
    ion = plate.origin + np.array([9, 9, 1.5 + height])
    cell = plate.plus([1] * len(sites), plate.origin + sites, np.zeros(len(sites)))
    cell = cell.plus([7, SHELL], [ion, ion + 0.01], [1 - shell, shell])
    cell = replace(cell, bonds=((len(sites) + 1, len(sites) + 2),))
    case = Case(cell, "pppm", mode="conq", values=(-1,), eta=eta)
    then = f"bond_style harmonic\nbond_coeff 1 {spring} 0\nfix shells mid {STYLE} 1e-6\n{RUN_0}"
    ((state,),) = run_scripts(tmp_path, [(case.script(tmp_path, then), [*case.styles, STYLE])])

    steps = 1.5 * side * np.arange(-300, 301)
    lateral2 = np.add.outer(steps**2, steps**2).ravel()
    others2, outside = lateral2[lateral2 > 0], 4 * np.sqrt(2) / (1.5 * side) ** 3 / 300.5
    charges, core = np.array([1 - shell, shell]), height - np.sqrt(2 / np.pi) / eta / 2
    waves = np.sqrt(others2) * 2 * np.pi / (1.5 * side) ** 2
    waves = waves[waves < 2.5]
    excess = np.exp(-2 * waves * (height - core)) / erfc(waves / np.sqrt(2) / eta) - 1

    def forces(stretch):
        z = np.array([core, core + stretch])
        pushes = (
            np.subtract.outer(z, z)[..., None]
            * (np.subtract.outer(z, z)[..., None] ** 2 + others2) ** -1.5
        )
        pulls = (
            np.add.outer(z, z)[..., None] * (np.add.outer(z, z)[..., None] ** 2 + lateral2) ** -1.5
        )
        fields = pushes.sum(axis=2) - pulls.sum(axis=2) - 2 * z * outside
        fields -= (
            np.exp(-np.add.outer(z, z)[..., None] * waves) @ excess * 2 * np.pi / (1.5 * side) ** 2
        )
        return case.coulomb * charges * (fields @ charges)

    stretch = brentq(lambda s: forces(s)[1] - 2 * spring * s, 0, 0.5, xtol=1e-7)
    assert state.x[-1, 2] - state.x[-2, 2] == pytest.approx(stretch, rel=2e-3)
    assert state.force[-2, 2] == pytest.approx(forces(stretch).sum(), rel=2e-3)
    assert forces(stretch).sum() / forces(0).sum() > 1.05


def test_the_energy_is_conserved_at_a_few_evaluations_a_step(tmp_path):
    case = wet(accuracy=1e-6)
    then = f"{MOVE}fix shells mid {STYLE} 1e-3\nfix_modify e energy yes\ntimestep 0.1\n"
    then += f"{case.thermo('f_shells[1] f_shells[2]')}thermo 10\nrun 600{RECORD}"
    table = states_of(tmp_path, case, then, ranks=2)[0].table
    assert np.ptp(table["pe"] + table["ke"]) < 5e-3 * np.ptp(table["ke"])
    assert table["f_shells[2]"].max() < 1e-3
    assert table["f_shells[1]"][1:].mean() < 4


@pytest.mark.parametrize(
    ("commands", "words"),
    [
        (f"fix s mid {STYLE} 0", "must be above zero"),
        (f"fix s oxygens {STYLE} 0.1", "is not bonded to a core"),
        (f"group h type 6\nfix s h {STYLE} 0.1", "has no spring"),
        (f"bond_coeff 2 3 0\nfix s mid {STYLE} 0.1", "has run away"),
        (f"fix s mid {STYLE} 1e-30", "does not fall below"),
        (f"fix s mid {STYLE} 0.1\nfix t mid {STYLE} 0.1", "one fix electrode/shells"),
    ],
)
def test_bad_input(tmp_path, commands, words):
    script = with_room(wet(accuracy=1e-4).script(tmp_path, commands + "\nrun 1"))
    assert words in runner.refused(tmp_path, script, ranks=2)


@pytest.mark.parametrize(
    ("other", "words"),
    [
        ("nvt temp 300 300 50", "need no integrator"),
        ("addforce 0 0 1", "puts a force on the shells"),
    ],
)
def test_other_fixes_must_leave_the_shells_alone(tmp_path, other, words):
    for group, warned in ("water", [True]), ("ions", []):
        then = f"fix shells mid {STYLE} 1e-3\nfix other {group} {other}\nrun 2{RECORD}"
        (state,) = states_of(tmp_path, wet(accuracy=1e-4), then)
        assert [words in warning for warning in state.warnings] == warned
