"""Whatever came before, the result is that of a fresh start: the exact one for the atoms now."""

import re
from dataclasses import dataclass, field

import numpy as np
import pytest
import runner
from cases import RECORD, RUN_0, SOLVERS, ByAtom, capacitor, stirred
from judge import check, judge, relative, tolerance
from states import history, run_scripts, simulate, simulate_all

# `comm_style tiled` needs the cutoff plus the skin to be shorter than the box.
SETUPS = {
    "ewald-1": (capacitor("slab", "ewald", cutoff=9.0), 1),
    "pppm-3": (capacitor("slab", "pppm", cutoff=9.0), 3),
    "cg-2": (capacitor("ffield", "pppm", cutoff=9.0, algo=SOLVERS[2]), 2),
}
each_setup = pytest.mark.parametrize(("case", "ranks"), SETUPS.values(), ids=SETUPS)
RUN_3 = "run 3 post no" + RECORD
SCREENED = dict.fromkeys((1, 2, 3, 4), (0.7, 16.0))


@dataclass
class Change:
    """Commands between two runs; `becomes` says how the case differs afterwards."""

    commands: str
    rebuilds: bool | None = None  # the stored matrix; None leaves it open
    becomes: dict = field(default_factory=dict)


CHANGES = {
    "nothing": Change("", rebuilds=False),
    "reset_timestep": Change("reset_timestep 0", rebuilds=False),
    "ions displaced": Change("displace_atoms ions move 4.1 -6.3 0.2", rebuilds=False),
    "ions recharged": Change("variable half atom q/2\nset group ions charge v_half"),
    "electrodes recharged": Change("set group bot charge 0.3"),
    "plate displaced": Change("displace_atoms top move 3.3 0.2 0.4", rebuilds=True),
    "plate nudged": Change("displace_atoms top move 0 0 0.004", rebuilds=True),
    "box stretched": Change("change_box all x scale 1.07 z scale 1.03 remap", rebuilds=True),
    "box lengthened": Change("change_box all z delta -1 3", rebuilds=True),
    "box tilted": Change("change_box all triclinic xy final 1.5 remap", rebuilds=True),
    "replicate": Change("replicate 2 1 1", rebuilds=True),
    "electrode atoms deleted": Change("delete_atoms group doomed compress no", rebuilds=True),
    "ids renumbered": Change("delete_atoms group doomed\nreset_atoms id sort yes", rebuilds=True),
    "electrode atom created": Change(
        "create_atoms 3 single 2 4 14.5\ngroup top type 3", rebuilds=True
    ),
    "thomas-fermi added": Change(
        "\n".join(f"fix_modify e tf {kind} 0.7 16" for kind in SCREENED),
        rebuilds=True,
        becomes={"thomas_fermi": SCREENED},
    ),
    "dielectric": Change("dielectric 2.5", becomes={"dielectric": 2.5}),
    "cutoff": Change("pair_style coul/long 8\npair_coeff * *", becomes={"cutoff": 8.0}),
    "gewald": Change("kspace_modify gewald 0.47", rebuilds=True),
    "balance": Change("balance 0.9 shift xyz 10 1.0", rebuilds=False),
    "tiled": Change("neighbor 0.2 bin\ncomm_style tiled\nbalance 0.9 rcb", rebuilds=False),
}


@each_setup
def test_changes_between_runs(tmp_path, case, ranks):
    start = "group doomed id {} {}\n".format(*map(case.cell.first, (1, 4))) + stirred() + RUN_3
    thens = [f"{start}\n{change.commands}\n{RUN_0}\n{RUN_3}" for change in CHANGES.values()]
    scripts = [(case.script(tmp_path, then), case.styles) for then in thens]
    problems = []
    results = run_scripts(tmp_path, scripts, ranks=ranks)
    for (name, change), (before, *after) in zip(CHANGES.items(), results, strict=True):
        try:
            judge(case.but(**change.becomes), *after)
        except AssertionError as error:
            problems.append(f"{name}: {error}")
        rebuilt = after[0].builds > before.builds
        if case.algo == "mat_inv" and change.rebuilds not in (None, rebuilt):
            problems.append(f"{name}: rebuilt is {rebuilt}")
        if after[1].builds > after[0].builds:
            problems.append(f"{name}: rebuilt again in the next run")
    assert not problems, "\n".join(problems)


SETTINGS = {
    "newton off": ("newton off", ""),
    "sorting": ("atom_modify sort 1 2.0", ""),
    "first group": ("atom_modify sort 0 0 first ions", ""),
    "hash map": ("atom_modify map hash", ""),
    "fix balance": ("", "fix shift all balance 1 0.9 shift xz 5 1.0"),
    "tiled": ("", "comm_style tiled\nfix tile all balance 2 0.9 rcb"),
    "no skin": ("", "neighbor 0 bin"),
    "no bins": ("", "neighbor 1 nsq"),
    "multi": ("", "neighbor 1 multi\ncomm_modify mode multi"),
    "far ghosts": ("", "comm_modify cutoff 17 vel yes"),
    "ranks along x": ("processors * 1 1", ""),
    "ranks along z": ("processors 1 1 *", ""),
}


@each_setup
@pytest.mark.parametrize("name", SETTINGS)
def test_settings_of_the_host(tmp_path, name, case, ranks):
    prologue, commands = SETTINGS[name]
    then = f"{stirred(6000)}\nneighbor 0.2 bin\n{commands}\nrun 6 post no{RECORD}"
    check(tmp_path, case.but(prologue=prologue), then=then, ranks=ranks)


@each_setup
def test_run_without_set_up(tmp_path, case, ranks):
    then = f"""
        {stirred()}
        variable top internal 1.3
        variable volts equal v_top
        run 3 post no
        variable top internal 0.2
        run 3 pre no post no
    """
    state = simulate(tmp_path, case.but(values=(-0.7, "v_volts")), then + RECORD, ranks=ranks)
    judge(case.but(values=(-0.7, 0.2)), state)


@each_setup
def test_unfix_and_redefinition_in_a_loop(tmp_path, case, ranks):
    others = [
        case.but(mode="conq", values=(0.3, -0.3)),
        case.but(eta=1.3, groups=("top", "bot")),
        case.but(algo=SOLVERS[1], values=(1, 0)),
        case.but(mode=None, ffield=False),
    ]
    then = stirred() + RUN_3
    then += "".join(f"unfix e\n{other.fix()}{other.thermo()}{RUN_3}" for other in others)
    states = history(tmp_path, case, then, ranks=ranks)
    for each, state in zip([case, *others], states, strict=True):
        judge(each, state)


@each_setup
def test_redefinition_without_unfix(tmp_path, case, ranks):
    other = case.but(values=(0.5, -0.5), eta=1.4)
    judge(other, simulate(tmp_path, case, RUN_0 + other.fix() + RUN_3, ranks=ranks))


@pytest.mark.sanitize
@each_setup
def test_a_new_kspace_style(tmp_path, case, ranks):
    other = case.but(kspace="ewald" if case.kspace == "pppm" else "pppm")
    then = RUN_0 + other.kspace_style() + RUN_0 + case.kspace_style() + RUN_0
    states = history(tmp_path, case.but(accuracy=1e-3), then, ranks=ranks)
    runner.assert_ours(states[1].log, other.styles)
    judge(other, states[1])
    judge(case, states[2])


def test_the_fix_may_come_before_the_pair_and_kspace_styles(tmp_path):
    case = capacitor("slab", "pppm")
    script = (
        case.atoms(tmp_path) + case.fix() + case.but(mode=None).forces() + case.thermo() + RUN_0
    )
    judge(case, *run_scripts(tmp_path, [(script, case.styles)])[0])


@each_setup
def test_new_widths_between_runs(tmp_path, case, ranks):
    then = RUN_0 + "variable wider atom 1.2+0.05*(id%7)\nset group all d_eta v_wider\n" + RUN_0
    state = simulate(tmp_path, case.but(eta=ByAtom(1.5, 0.1)), then, ranks=ranks)
    judge(case.but(eta=ByAtom(1.2, 0.05)), state)


@each_setup
@pytest.mark.parametrize("mode", ["conp", "conq", "thermo"])
def test_split_and_restarted_runs_equal_one_run(tmp_path, mode, case, ranks):
    case = case.but(mode=mode, values=(-0.4, 0.4))
    moving = stirred() + "thermo 1\n"
    scripts = [
        case.script(tmp_path, moving + "run 10" + RECORD),
        case.script(tmp_path, moving + "run 5\nwrite_restart half\nrun 0\nrun 5" + RECORD),
        case.script(tmp_path, moving + "run 5\nrun 5 pre no" + RECORD),
    ]
    states = run_scripts(tmp_path, [(script, case.styles) for script in scripts], ranks=ranks)
    restart = "read_restart half\n" + case.forces() + "fix move ions nve\nrun 5" + RECORD
    states += run_scripts(tmp_path, [(restart, case.styles)], ranks=ranks % 3 + 1)
    whole, *others = (state for (state,) in states)
    judge(case, whole, *others)
    metal = case.electrode_of(case.cell.types) >= 0
    for state in others:
        assert state["step"] == 10
        assert relative(state.q[metal], whole.q[metal]) < tolerance(case)
        assert relative(state.x, whole.x, np.abs(whole.x - case.cell.x).max()) < tolerance(case)


@each_setup
def test_ions_added_and_removed_during_a_run(tmp_path, case, ranks):
    (tmp_path / "salt").write_text(
        "salt\n\n2 atoms\n\nCoords\n\n1 0 0 0\n2 2 0 0\n\nTypes\n\n1 6\n2 7\n\n"
        "Charges\n\n1 0.8\n2 -0.8\n"
    )
    then = f"""
        region gap block -1 7 1 10 1 9
        molecule salt salt
        fix add ions deposit 3 0 2 11 region gap near 1.5 mol salt
        run 6 post no
        {RECORD}
        unfix add
        fix remove ions evaporate 2 2 gap 13
        run 6 post no
        {RECORD}
    """
    more, fewer = history(tmp_path, case, then, ranks=ranks)
    assert (len(more.q), len(fewer.q)) == (len(case.cell.q) + 6, len(case.cell.q))
    judge(case, more, fewer)


@pytest.mark.parametrize("kspace", ["ewald", pytest.param("pppm", marks=pytest.mark.sanitize)])
def test_ranks_without_atoms(tmp_path, kspace):
    """The box is so long that the third rank has no atoms and no ghosts."""
    case = capacitor("slab", kspace, prologue="processors 1 1 3", cutoff=8.0)
    cases = [case.but(algo=algo) for algo in SOLVERS]
    check(tmp_path, *cases, then="change_box all z delta 0 35\n" + RUN_3, ranks=3)


def test_fewer_electrode_atoms_than_ranks(tmp_path):
    case = capacitor("slab", "pppm")
    ids = np.arange(1, len(case.cell.q) + 1)
    keep = (case.cell.types > 5) | np.isin(ids, [case.cell.first(1), case.cell.first(3)])
    check(tmp_path, *(case.but(cell=case.cell.only(keep), algo=algo) for algo in SOLVERS), ranks=3)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(("size", "cutoff"), [((4.1, 3.7, 80.0), 11.0), ((27.0, 19.0, 30.0), 7.0)])
def test_cells_far_smaller_and_larger_than_the_cutoff(tmp_path, size, cutoff, ranks):
    shapes = [("slab", "ewald", SOLVERS[0]), ("ffield", "pppm", SOLVERS[2])]
    cases = [capacitor(*shape, {"size": size}, cutoff=cutoff, algo=algo) for *shape, algo in shapes]
    check(tmp_path, *cases, ranks=ranks)


PAIRS = {
    "hybrid": """hybrid coul/long 9 lj/cut/coul/long 9
        pair_coeff * * coul/long
        pair_coeff 6*7 6*7 lj/cut/coul/long 0 1""",
    "overlay": """hybrid/overlay lj/cut 12 coul/long 9
        pair_coeff * * lj/cut 0 1
        pair_coeff * * coul/long""",
    "scaled": """hybrid/scaled 0.5 lj/cut 4 1.0 coul/long 9
        pair_coeff * * lj/cut 0 1
        pair_coeff * * coul/long""",
    "longer lj": "lj/cut/coul/long 13 9\npair_coeff * * 0 1",
    "buckingham": "buck/coul/long 5 9\npair_coeff * * 0 1 0",
}


@each_setup
def test_other_pair_styles(tmp_path, case, ranks):
    cases = [case.but(pair=f"pair_style {pair}\npair_modify table 0") for pair in PAIRS.values()]
    check(tmp_path, *cases, then=stirred() + RUN_3, ranks=ranks)


@each_setup
def test_electrode_pairs_left_to_a_style_without_charges(tmp_path, case, ranks):
    pair = """
        pair_style hybrid coul/long 9 lj/cut 3
        pair_coeff * * coul/long
        pair_coeff 1*4 1*4 lj/cut 0 1
    """
    check(tmp_path, case.but(pair=pair), mechanics=False, ranks=ranks)


@each_setup
@pytest.mark.parametrize("suffix", ["opt", "omp"])
def test_suffixes(tmp_path, suffix, case, ranks):
    pair = "pair_style lj/cut/coul/long 9\npair_coeff * * 0 1\npair_modify table 0"
    cases = [case.but(pair=pair, prologue=newton) for newton in ("newton on", "newton off")]
    options = {"args": ["-sf", suffix], "env": {"OMP_NUM_THREADS": "2"}, "ranks": min(ranks, 2)}
    states = check(tmp_path, *cases, then=stirred() + RUN_3, **options)
    assert f"lj/cut/coul/long/{suffix}" in states[0].log


@pytest.mark.parametrize("suffix", ["intel", "gpu", "kk"])
def test_suffixes_that_we_do_not_serve(tmp_path, suffix):
    case = capacitor("slab", "pppm")
    script = case.atoms(tmp_path) + case.pair_style() + f"suffix {suffix}\n" + case.kspace_style()
    script += case.fix() + "suffix off\n" + case.computes() + case.thermo() + RUN_0
    ((state,),) = run_scripts(tmp_path, [(script, ["pppm/electrode"])])
    assert re.search(rf"lammps-electrode \S+ electrode/conp(/{suffix})?,", state.log)
    judge(case, state)


def test_clear_leaves_nothing_behind(tmp_path):
    case = capacitor("ffield", "pppm", mode="thermo")
    between = capacitor("wire", "ewald", thomas_fermi=SCREENED)
    first, _, again = simulate_all(tmp_path, [case, between, case], stirred() + RUN_3)
    assert np.array_equal(first.q, again.q)
    assert np.array_equal(first.force, again.force)
