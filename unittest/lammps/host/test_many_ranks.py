"""On any number of ranks, the charges and forces are the exact ones, and the atoms move alike."""

import os

import pytest
from cases import RECORD, SOLVERS, capacitor, stirred
from judge import judge, relative
from states import run_scripts

RANKS = [int(n) for n in os.environ.get("ELECTRODE_TEST_RANKS", "2 4 6 8").split()]
SQUEEZE = "fix squeeze all deform 2 x erate -0.004 z erate 0.003"  # not after the last step


def cell(geometry, **settings):
    return capacitor(geometry, "pppm", cutoff=9.0, **settings)


# Each has a case and commands. The fine mesh is shared out in two dimensions.
SCRIPTS = {
    "empty ranks": (cell("ew2d", prologue="processors 1 1 *"), "change_box all z delta 0 40"),
    "balance": (cell("slab", algo=SOLVERS[2]), "fix shift all balance 1 0.9 shift xyz 5 1.0"),
    "tiled": (cell("ffield"), "comm_style tiled\nfix tile all balance 2 0.9 rcb"),
    "triclinic": (cell("periodic", cell={"tilt": (1.5, -1.0, 2.0)}), ""),
    "changing box": (cell("ffield", algo=SOLVERS[2]), SQUEEZE),
    "fine mesh": (cell("periodic", modify="mesh 160 144 48", algo=SOLVERS[2]), ""),
}


def last_states(folder, ranks):
    jobs = []
    for case, commands in SCRIPTS.values():
        then = f"{stirred(6000)}\nneighbor 0.2 bin\n{commands}\nrun 5 post no{RECORD}"
        jobs.append((case.script(folder, then), case.styles))
    return [states[-1] for states in run_scripts(folder, jobs, ranks=ranks, timeout=900)]


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return last_states(tmp_path_factory.mktemp("alone"), 1)


@pytest.mark.parametrize("ranks", RANKS)
def test_ranks_agree_with_one(tmp_path, alone, ranks):
    for (case, _), one, many in zip(
        SCRIPTS.values(), alone, last_states(tmp_path, ranks), strict=True
    ):
        judge(case, many)
        assert relative(many.x, one.x) < 1e-8
