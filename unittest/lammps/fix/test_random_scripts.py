"""In a random script the forces are the slope of the energy, and reading the outputs changes no
later result. One that was drawn with a flaw may get a warning or an error instead; no other may.

For a long run: ELECTRODE_TEST_SEEDS=0:3000 pytest -n 4 unittest/lammps/fix/test_random_scripts.py
"""

import os

import numpy as np
import pytest
import random_scripts
import slopes
from judge import relative
from states import launch_scripts

SEEDS = range(*map(int, os.environ.get("ELECTRODE_TEST_SEEDS", "0:9").split(":")))

# The seeds of a batch have the same number of ranks, and share a process.
BATCHES = [
    SEEDS[first : first + 18][rest::3] for first in range(0, len(SEEDS), 18) for rest in range(3)
]

# Sound scripts that a user is told to change.
ADVICE = ("Put a run 0 before its use", "Use comm_modify mode single")


def simulate(folder, jobs, ranks):
    """For each (script, styles), its states or the text of its error."""
    results = []
    while len(results) < len(jobs):
        output, ended = launch_scripts(folder, jobs[len(results) :], ranks=ranks)
        results += ended
        if output.status != 0:
            results.append(output.text.partition("ERROR")[2][:600] or output.text[-2000:])
    return results


def fault(drawn, unread, read):
    for error in (result for result in (unread, read) if isinstance(result, str)):
        ours = error.startswith(": ") and "src/lammps/" in error
        if not ours or not (drawn.flaws or any(advice in error for advice in ADVICE)):
            return f"stopped with {error}"
    if isinstance(unread, str):
        return None
    told = unread[-1].warnings or "pe lacks Coulomb terms between bonded" in unread[-1].log
    if told and not drawn.flaws:
        return f"is sound, but got {told}"
    mismatch = drawn.mismatch(unread)
    print(f"seed {drawn.seed}: mismatch {mismatch:.1e}, flaws {drawn.flaws}, told {bool(told)}")
    if not told and not mismatch < slopes.TOLERANCE:
        return f"has forces that are {mismatch:.1e} off the slope, with flaws {drawn.flaws}"
    if isinstance(read, str):
        return None
    change = np.max(
        [relative(getattr(read[0], n), getattr(unread[0], n)) for n in ("x", "q", "force")]
    )
    return None if change < 1e-12 else f"changes by {change:.1e} when it is read"


@pytest.mark.parametrize("seeds", list(filter(None, BATCHES)), ids=lambda seeds: f"from {seeds[0]}")
def test_random_scripts(tmp_path, seeds):
    scripts = [random_scripts.draw(seed) for seed in seeds]
    jobs = [(text(tmp_path), one.case.styles) for one in scripts for text in (one.unread, one.read)]
    results = simulate(tmp_path, jobs, scripts[0].ranks)
    faults = map(fault, scripts, results[::2], results[1::2])
    assert not [f"seed {seed} {text}" for seed, text in zip(seeds, faults, strict=True) if text]
