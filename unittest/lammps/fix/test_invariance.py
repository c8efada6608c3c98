"""Outputs, files, caught errors, cuts, restarts and shifts change no charge of a random script.

For a long run: ELECTRODE_TEST_SEEDS=0:600 pytest -n 2 unittest/lammps/fix/test_invariance.py
"""

import os
import sys

import meddling
import numpy as np
import pytest
from judge import relative
from states import run_scripts

SEEDS = range(*map(int, os.environ.get("ELECTRODE_TEST_SEEDS", "0:36").split(":")))
BATCHES = [
    SEEDS[first : first + 12][rest::2] for first in range(0, len(SEEDS), 12) for rest in (0, 1)
]
CATCHING = [sys.executable, meddling.__file__.replace("meddling", "catching")]

# A cut lets the kspace style choose anew, and a shift moves the atoms against the mesh.
LIMIT = 4e-6


def fault(story, plain, meddled):
    metal = story.case.electrode_of(plain.atoms["type"]) >= 0
    change = relative(meddled.q[metal], plain.q[metal])
    print(f"seed {story.seed}: {story.case.kspace} {story.only_reads} {change:.1e}")
    if story.only_reads:
        sound = np.array_equal(meddled.q, plain.q) and np.array_equal(meddled.x, plain.x)
    else:
        sound = change < LIMIT
    return not sound and f"seed {story.seed} changes by {change:.1e}"


@pytest.mark.parametrize("seeds", list(filter(None, BATCHES)), ids=lambda seeds: f"from {seeds[0]}")
def test_what_must_not_matter(tmp_path, seeds):
    stories = [meddling.draw(seed) for seed in seeds]
    jobs = [(text(tmp_path), s.case.styles) for s in stories for text in (s.plain, s.meddled)]
    ends = [h[-1] for h in run_scripts(tmp_path, jobs, ranks=stories[0].ranks, lmp=CATCHING)]
    assert not list(filter(None, map(fault, stories, ends[::2], ends[1::2])))
