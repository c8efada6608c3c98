"""A sample that covers every style and `clear`, for any LAMMPS with KSPACE and MOLECULE.

This is what `make check` runs, so it needs numpy, scipy and pytest and nothing else.
"""

import os
import subprocess
import sys
from pathlib import Path

import cells
import numpy as np
import pytest
import runner
from cases import RECORD, RUN_0, SOLVERS, ByAtom, Case, capacitor, stirred
from exact import Exact
from judge import check, judge, judge_all
from minimised import ENERGY_YES, changed, minimised_energy
from states import history, run_scripts, simulate, simulate_all

WIDTHS = {1: 1.2, 2: 2.1, 3: 1.8, 4: 1.5, 6: 1.1}
SCREENED = {1: (0.4, 17.0), 2: (0.9, 11.0), 3: (0.0, 9.0), 4: (0.6, 14.0)}
STOCK = "pair_style lj/cut/coul/long 9\npair_coeff * * 0 1\npair_modify table 0"
# Far enough for the lists to be rebuilt, and for atoms to change rank.
MOVE = stirred(6000) + "neighbor 0.3 bin\nneigh_modify delay 0\nrun 14" + RECORD
SUFFIX = next((runner.LMP[n + 1] for n, w in enumerate(runner.LMP) if w in ("-sf", "-suffix")), "")
# KOKKOS and the GPU package start with newton off.
NEWTON_ON = {"kk": "package kokkos neigh half newton on\n"}.get(SUFFIX, "") + "newton on"

on_ranks = pytest.mark.parametrize("ranks", [1, 2])


@on_ranks
def test_the_fixes_and_kspace_styles_across_clear(tmp_path: Path, ranks: int) -> None:
    cases = [
        capacitor("slab", "pppm", pair=STOCK),
        capacitor("ew2d", "ewald", mode="conq", values=(-0.35, 0.35), symm=False, algo=SOLVERS[1]),
        capacitor("ffield", "pppm", mode="thermo", algo=SOLVERS[2]),
        capacitor("wire", "ewald", eta=ByAtom(1.1, 0.17), thomas_fermi=SCREENED),
        capacitor("periodic", "pppm", {"tilt": (2.0, -1.5, 3.0)}, pair=STOCK, prologue=NEWTON_ON),
    ]
    for state in check(tmp_path, *cases, then=MOVE, ranks=ranks):
        assert f"with {ranks} MPI tasks" in state.log, "this mpiexec is for another MPI"
        assert int(state.logged(r"Neighbor list builds = (\d+)")) > 0


@on_ranks
def test_the_gaussian_pair_styles(tmp_path: Path, ranks: int) -> None:
    long, wolf = capacitor("slab", "pppm", eta=WIDTHS), capacitor(kspace=None, eta=WIDTHS, wolf=0.2)
    cases = [long.but(prologue=NEWTON_ON), wolf, long.but(prologue="newton off")]
    check(tmp_path, *cases, then=MOVE, ranks=ranks)


@on_ranks
def test_water_with_three_and_four_sites(tmp_path: Path, ranks: int) -> None:
    case = capacitor("slab", "pppm", {"ions": 0}, pair=STOCK, special=(0.3, 0.8))
    case = case.but(cell=cells.with_water(case.cell))
    then = stirred() + "run 2" + RECORD
    check(tmp_path, case, then=then, ranks=ranks)

    case = case.but(pair=None, tip4p=0.15, special=(0, 0), prologue=NEWTON_ON)
    script = case.script(tmp_path, then).replace("pppm/electrode", "pppm/electrode/tip4p")
    judge(case, *run_scripts(tmp_path, [(script, case.styles)], ranks=ranks)[0])


@on_ranks
def test_lists_for_others_follow_the_atoms(tmp_path: Path, ranks: int) -> None:
    """Between two runs of one timestep an atom comes into range. The sub-style soft keeps its
    work, and gets a list from us."""
    sums = "" if SUFFIX else "compute n all coord/atom cutoff 5\ncompute sum all reduce sum c_n"
    script = f"""
        units real
        atom_style charge
        region box block 0 40 0 40 0 40
        create_box 2 box
        create_atoms 1 single 10 10 10
        create_atoms 2 single 10 10 25
        mass * 20
        pair_style hybrid/overlay coul/long 9 morse 6 soft 5
        pair_coeff * * coul/long
        pair_coeff 1 2 morse 0.5 1 4
        pair_coeff 1 2 soft 3
        kspace_style pppm/electrode 1e-4
        {sums}
        thermo_style custom step evdwl {"c_sum" * bool(sums)}
        run 0 post no
        set atom 2 z 14
        run 0 post no
        compute apart all pair/local dist
        fix count all ave/histo 1 1 1 0 9 1 c_apart mode vector
        thermo_style custom step f_count[4]
        run 0 post no
        set atom 2 z 15
        run 1 post no
    """
    output = runner.run(tmp_path, script, ["pair styles"], ranks=ranks)
    assert output.thermo(1)["E_vdwl"] == pytest.approx(3 * (1 + np.cos(0.8 * np.pi)) - 0.5, 1e-3)
    assert not sums or (output.thermo(0)["c_sum"], output.thermo(1)["c_sum"]) == (0, 2)
    assert output.thermo(3)["f_count[4]"][-1] == pytest.approx(5)


def test_who_does_the_pair_forces(tmp_path: Path) -> None:
    """An accelerator package keeps its pair style. Otherwise our kernels take it over."""
    hybrid = """
        pair_style hybrid/overlay lj/cut 5 coul/long 9
        pair_coeff * * lj/cut 0 1
        pair_coeff * * coul/long
        pair_modify table 0
    """
    # The GPU package wants LAMMPS's lists for a hybrid, which is a matter of its command line.
    pairs = [STOCK] if SUFFIX == "gpu" else [STOCK, hybrid]
    cases = [capacitor("slab", "pppm", pair=pair) for pair in pairs]
    states = check(tmp_path, *cases, then="run 1\ninfo system" + RECORD)
    assert [state.taken_over for state in states] == [SUFFIX in ("", "opt", "omp")] * len(pairs)
    assert states[0].logged(r"Atoms += .* style = (\S+)") == f"lj/cut/coul/long/{SUFFIX}".rstrip(
        "/"
    )


@on_ranks
def test_the_computes(tmp_path: Path, ranks: int) -> None:
    case = Case(cells.crystal_plates("slab"), "pppm", symm=True, potentials=True)
    then = """
        compute profile all electrode/profile 600
        fix save all ave/time 1 1 1 c_profile[*] mode vector file profile format " %.15g"
        run 1
    """
    state = simulate(tmp_path, case, then + RECORD, ranks=ranks)
    runner.assert_ours(state.log, ["electrode/potential/atom", "electrode/profile"])
    assert np.abs(state.atoms["c_potential"] - Exact(case, state).atom_potentials).max() < 1e-4
    _, z, _, _, potential = np.loadtxt((tmp_path / "profile").read_text().splitlines()[-600:]).T
    bottom, top = np.interp(case.cell.origin[2] + np.array([3.1, 26.9]), z, potential)
    assert top - bottom == pytest.approx(case.values[1] - case.values[0], rel=0.01)


def test_the_minimised_energy_and_its_gap(tmp_path: Path) -> None:
    case = capacitor("slab", "ewald")
    changes = np.zeros(len(case.cell.q))
    cation, anion = case.cell.first(cells.CATION), case.cell.first(cells.ANION)
    changes[[cation - 1, anion - 1]] = 1, -1
    then = f"""
        fix change all property/atom d_change
        set atom {cation} d_change 1
        set atom {anion} d_change -1
        compute gap ions electrode/gap d_change
    """
    state = simulate(tmp_path, case, ENERGY_YES + then + case.thermo("c_gap[1]") + RUN_0)
    runner.assert_ours(state.log, ["electrode/gap"])
    before = minimised_energy(case, state)
    after = minimised_energy(case, changed(state, q=state.q + changes))
    assert state["c_gap[1]"] == pytest.approx(after - before, abs=1e-3)
    assert state["pe"] == pytest.approx(Exact(case, state).mechanics[0].sum() + state["f_e"], 1e-5)


def test_threads(tmp_path: Path) -> None:
    cases = [capacitor("slab", "pppm", pair=STOCK), capacitor("ew2d", algo=SOLVERS[2], eta=WIDTHS)]
    states = simulate_all(tmp_path, cases, MOVE, env={"OMP_NUM_THREADS": 2})
    judge_all(cases, states)
    if states[0].logged(r"MPI tasks x (\w+) OpenMP") not in ("no", "1"):
        assert "2 thread(s)" in states[0].log


def test_a_minimisation(tmp_path: Path) -> None:
    pair = STOCK.replace("* * 0 1", "* * 0 1\npair_coeff * 6*7 1e-9 1")
    case = capacitor("slab", "pppm", pair=pair, prologue=NEWTON_ON)
    then = f"{RUN_0}min_modify dmax 0.02\nminimize 0 0 3 20\n{RUN_0}"
    before, after = history(tmp_path, case.but(algo=SOLVERS[2]), then)
    assert after["pe"] + after["f_e"] < before["pe"] + before["f_e"] - 1
    judge(case, after)


def test_restart_and_data_files(tmp_path: Path) -> None:
    case = capacitor("slab", "pppm", eta=WIDTHS)
    first = case.script(tmp_path, f"{RUN_0}write_restart saved\nwrite_data saved.data\n")
    rest = case.kspace_style() + case.fix() + case.computes() + case.thermo() + RUN_0
    data = f"""
        units real
        atom_style charge
        boundary p p f
        pair_style {case.gauss_style} {case.cutoff}
        read_data saved.data
        group bot type 1 2
        group top type 3 4
    """
    scripts = [first, "read_restart saved\n" + rest, data + rest]
    results = run_scripts(tmp_path, [(script, case.styles) for script in scripts])
    judge(case, *(state for (state,) in results))


@pytest.mark.skipif(SUFFIX == "kk", reason="KOKKOS has no type labels")
def test_type_labels(tmp_path: Path) -> None:
    case = capacitor(eta=WIDTHS, thomas_fermi=SCREENED)
    forces = case.forces().replace("pair_coeff 1 1", "pair_coeff Au Au").replace("tf 1", "tf Au")
    script = f"{case.atoms(tmp_path)}labelmap atom 1 Au\n{forces}{RUN_0}"
    judge(case, *run_scripts(tmp_path, [(script, case.styles)])[0])


@on_ranks
def test_an_error_stops_all_ranks(tmp_path: Path, ranks: int) -> None:
    script = capacitor(groups=("bot", "mid")).script(tmp_path)
    assert "group mid is empty" in runner.refused(tmp_path, script, ranks=ranks, timeout=60)


@pytest.mark.skipif(not runner.BARE_LMP.with_name("core.py").exists(), reason="is no wheel")
def test_two_simulations_in_one_process(tmp_path: Path) -> None:
    case = capacitor()
    (tmp_path / "in.test").write_text(case.script(tmp_path))
    program = """if True:
        from lammps import lammps
        first, second = (lammps(cmdargs=["-log", name]) for name in ("first.log", "second.log"))
        first.file("in.test")
        second.file("in.test")
        first.close()
        second.close()
    """
    settings = {
        "PYTHONPATH": str(runner.BARE_LMP.parents[1]),
        "LAMMPS_PLUGIN_PATH": str(runner.PLUGIN_FOLDER),
    }
    # -S leaves out the packages of this environment, whose LAMMPS may be another.
    command = [sys.executable, "-S", "-c", program]
    subprocess.run(command, cwd=tmp_path, env=os.environ | settings, check=True, timeout=300)
    for name in "first.log", "second.log":
        runner.assert_ours((tmp_path / name).read_text(), case.styles)


def test_the_paper_is_cited_once(tmp_path: Path) -> None:
    case = capacitor()
    options = {"cite": True, "args": ["-cite", "paper.bib"]}
    output = runner.run(tmp_path, case.script(tmp_path), case.styles, **options)
    assert output.text.count("follows the ELECTRODE paper: doi:10.1063/5.0099239") == 1
    assert "@article{AhrensIwers2022," in (tmp_path / "paper.bib").read_text()
    assert "doi: 10.1063/5.0099239" in (runner.PROJECT / "CITATION.cff").read_text()
