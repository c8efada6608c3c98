"""We leave the state of the process as we found it, and share it with another simulation."""

import itertools
import json
import os
import subprocess
import sys

import numpy as np
import pytest
import runner
from cases import RUN_0, capacitor
from exact import Exact
from judge import judge
from states import history

# OpenBLAS as it behaves when built without threads, with its own or with OpenMP's.
FAKE_OPENBLAS = """
    #include "core/base/blas_guest.h"
    #include <omp.h>
    #include <stdio.h>
    static int kind, threads;
    int openblas_get_parallel(void) { return kind; }
    int openblas_get_num_threads(void) { return threads; }
    void openblas_set_num_threads(int n) { threads = n; if (kind == 2) omp_set_num_threads(n); }
    void *blas_memory_alloc(int n) { return &kind + n; }
    void blas_memory_free(void *buffer) { (void)buffer; }
    static void show(void) { printf("%d %d ", threads, omp_get_max_threads()); }
    int main(void) {
      for (kind = 0; kind < 3; kind++, puts("")) {
        threads = kind ? 5 : 1;
        omp_set_num_threads(3);
        SERIALLY(show());
        show();
      }
    }
"""


def test_the_thread_counts_of_blas_and_openmp(tmp_path):
    (tmp_path / "fake.c").write_text(FAKE_OPENBLAS)
    source = runner.PROJECT / "src"
    includes = [f"-I{source}", f"-I{runner.PREFIX / 'include'}"]
    files = ["fake.c", source / "core" / "base" / "blas_guest.c"]
    command = ["cc", "-fopenmp", "-DELEC_HAVE_OPENBLAS", *includes, *files, "-o", "fake"]
    subprocess.run(command, cwd=tmp_path, check=True)
    lines = subprocess.check_output([tmp_path / "fake"], text=True).splitlines()
    # BLAS's count and OpenMP's, within a call of ours and after it.
    assert [line.strip() for line in lines] == ["1 3 1 3", "1 3 5 3", "5 3 5 3"]


@pytest.mark.parametrize("kspace", ["ewald", "pppm"])
def test_threaded_styles_of_lammps_keep_all_their_threads(tmp_path, kspace):
    """With a thread too few, they skip its share of the atoms."""
    pair = "pair_style lj/cut/coul/long 4 10\npair_coeff * * 0.2 1.4\npair_modify table 0"
    case = capacitor("periodic", kspace, pair=pair)
    options = {"args": ["-sf", "omp"], "env": {"OMP_NUM_THREADS": "2"}}
    states = history(tmp_path, case, RUN_0 * 2, **options)
    assert "pair lj/cut/coul/long/omp" in states[0].log
    judge(case, *states, mechanics=False)
    lattice, x = Exact(case, states[0]).lattice, states[0].x
    r = np.array([np.linalg.norm(lattice.nearest(a - b)) for a, b in itertools.combinations(x, 2)])
    sixth = (1.4 / r[r < 4]) ** 6
    for state in states:
        assert state["evdwl"] == pytest.approx(0.8 * (sixth**2 - sixth).sum(), rel=1e-10)


TWO_THREADS = """
import json, sys
from concurrent.futures import ThreadPoolExecutor
import lammps

def charges(job):
    number, simulation = job
    simulation.commands_string(sys.argv[1])
    found = []
    for size in range(7 + number, 47, 2):
        simulation.command(f"kspace_modify mesh {size} {size + 3} {size + 11}")
        simulation.commands_string("run 0 post no\\n" * 3)
        found.append(simulation.extract_variable("q"))
    simulation.command("clear")
    return found

jobs = [(n, lammps.lammps(cmdargs=["-log", f"log.{n}", "-screen", "none"])) for n in range(2)]
with ThreadPoolExecutor(2) as pool:
    together = list(pool.map(charges, jobs))
print(json.dumps([together, list(map(charges, jobs))]))
"""


def test_two_simulations_on_two_threads(tmp_path):
    """Both make and drop FFTW's plans all the time."""
    case = capacitor("periodic", "pppm", {"ions": 4}, accuracy=1e-2, cutoff=4.0)
    script = case.script(tmp_path, "variable q equal charge(top)")
    env = os.environ | {"OMP_NUM_THREADS": "1", "UCX_MEM_EVENTS": "no"}
    command = [sys.executable, "-c", TWO_THREADS, script]
    text = subprocess.check_output(command, cwd=tmp_path, env=env, text=True, timeout=300)
    together, in_turn = json.loads(text.splitlines()[-1])
    assert together == in_turn
    assert len(set(together[0] + together[1])) == 40
    for number in range(2):
        runner.assert_ours((tmp_path / f"log.{number}").read_text(), case.styles)
