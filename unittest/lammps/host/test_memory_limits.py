"""Under any limit on the address space a run ends: with the right charges, or with a message."""

import re
import shutil

import pytest
import runner
from cases import RECORD, capacitor, stirred
from judge import judge
from states import launch_scripts

pytestmark = pytest.mark.skipif(not shutil.which("prlimit"), reason="needs prlimit")

# LAMMPS runs this as its child. The limit counts from what the process has before our plugin.
LIMIT = """
size=$(awk '/VmSize/ {{print $2}}' /proc/$PPID/status)
prlimit --pid $PPID --as=$(((size + 1024 * {megabytes}) * 1024))
"""
WORDS = "out of memory|in memory|Failed to allocate|bad_alloc|failed to map|Thread creation"


@pytest.mark.parametrize(
    ("kspace", "algo", "threads", "ladder"),
    [
        ("pppm", "mat_inv", 1, (8, 50, 100, 150, 200, 600)),
        ("ewald", "cg 1e-19", 2, (100, 200, 300, 900)),
    ],
)
def test_ladder(tmp_path, kspace, algo, threads, ladder):
    case = capacitor("ew2d", kspace, algo=algo)
    script = f'plugin load "{runner.PLUGIN_FOLDER}/electrodeplugin.so"\n'
    script += case.script(tmp_path, stirred() + "run 2" + RECORD)
    finished = []
    for megabytes in ladder:
        (tmp_path / "limit.sh").write_text(LIMIT.format(megabytes=megabytes))
        jobs = [("shell exec sh limit.sh\n" + script, case.styles)]
        options = {"plugin": None, "env": {"OMP_NUM_THREADS": threads}, "timeout": 120}
        output, results = launch_scripts(tmp_path, jobs, **options)
        if results:
            judge(case, *results[0])
        else:
            assert output.status == 1 and re.search(WORDS, output.text), output.text[-2000:]
        finished.append(bool(results))
    assert finished[-1] and not finished[0], "the ladder must lead from too little to enough"
