"""Threads and vector instructions give right results, and the same input gives the same bits."""

from pathlib import Path

import numpy as np
import pytest
import runner
from cases import RECORD, SOLVERS, ByAtom, capacitor, stirred
from judge import check
from states import simulate_all

import lammps_electrode

CASES = [
    capacitor("slab", "pppm", modify="amat twostep"),
    capacitor("ffield", "pppm", algo=SOLVERS[2], mode="thermo", eta=ByAtom(1.1, 0.17)),
    capacitor("ew2d", "ewald", algo=SOLVERS[1]),
    capacitor("periodic", "pppm", {"tilt": (2, 1, -3)}, modify="diff ik order 6"),
    capacitor("wire", "ewald", mode="conq", values=(-0.3, 0.3)),
]
STEPS = stirred() + "run 3 post no" + RECORD
CPU_FLAGS = {"baseline": set(), "avx2": {"avx2", "fma"}, "avx512": {"avx512f", "avx512dq"}}


@pytest.mark.parametrize(("ranks", "threads"), [(1, 1), (3, 1), (1, 3), (2, 2)])
def test_runs_repeat_bit_for_bit(tmp_path, ranks, threads):
    options = {"ranks": ranks, "env": {"OMP_NUM_THREADS": threads}}
    first = check(tmp_path, *CASES, then=STEPS, **options)
    for one, other in zip(first, simulate_all(tmp_path, CASES, STEPS, **options), strict=True):
        np.testing.assert_equal(one.atoms, other.atoms)
        np.testing.assert_equal(one.table, other.table)


def test_threads_from_the_package_command(tmp_path):
    check(tmp_path, *(case.but(prologue="package omp 3") for case in CASES), then=STEPS)


@pytest.mark.parametrize("ranks", [1, 2])
def test_an_error_among_threads_stops_all_ranks_cleanly(tmp_path, ranks):
    """The mesh finds the lost atom while other threads are at the short-range sum."""
    case = CASES[0]
    then = f"""
        group lost id {case.cell.first(6)}
        velocity lost set 1e12 0 0
        fix away lost nve
        neigh_modify once yes
        run 2
    """
    script = case.script(tmp_path, then)
    message = runner.refused(tmp_path, script, ranks=ranks, env={"OMP_NUM_THREADS": 3}, timeout=60)
    assert "far outside the box" in message


def test_the_plugin_has_no_task_reductions():
    """They make GCC's runtime hang, but too rarely for a run to show it (see ELEC_TEAM)."""
    plugin = lammps_electrode.plugin_path().read_bytes()
    assert b"GOMP_taskloop" in plugin
    assert b"GOMP_taskgroup_reduction" not in plugin


@pytest.mark.parametrize("variant", CPU_FLAGS)
def test_each_simd_variant(tmp_path, variant):
    if not CPU_FLAGS[variant] <= set(Path("/proc/cpuinfo").read_text().split()):
        pytest.skip(f"this processor lacks {variant}")
    states = check(tmp_path, *CASES, then=STEPS, env={"LAMMPS_ELECTRODE_SIMD": variant})
    banner = states[0].logged("lammps-electrode .* vectors")
    assert variant in banner.lower().replace("-", "")
