"""Read between runs, a compute is right or asks for a run 0, and it changes nothing."""

import numpy as np
import pytest
import runner
from cases import RECORD, RUN_0, capacitor
from exact import Exact
from judge import relative, tolerance
from states import history

PLAIN = capacitor("slab", mode=None, potentials=True)
WITH_FIX = capacitor("slab", potentials=True)
ION = PLAIN.cell.first(6)
PROFILE = "compute profile all electrode/profile 9\n"


@pytest.mark.parametrize(
    ("case", "command", "ranks"),
    [
        (PLAIN, "create_atoms 6 single 3 6 5 units box", 1),
        (WITH_FIX, "create_atoms 6 single 3 6 5 units box", 2),
        (PLAIN, f"group gone id {ION}\ndelete_atoms group gone", 2),
        (PLAIN, "displace_atoms ions move 4 0 0 units box", 1),
        (PLAIN, f"set atom {ION} x 7.1 y 1.2 z 0.3", 1),
        (PLAIN, "replicate 2 1 1", 1),
    ],
)
def test_after_atoms_have_changed_it_asks_for_a_run(tmp_path, case, command, ranks):
    then = f"run 0\n{command}\nwrite_dump all custom read.dump id c_potential"
    message = runner.refused(tmp_path, case.script(tmp_path, then), ranks=ranks)
    assert "Compute potential needs" in message and "Put a run 0 before its use" in message


def test_the_profile_asks_too(tmp_path):
    then = PROFILE + "run 0\ncreate_atoms 6 single 3 6 5 units box\nprint $(c_profile[2][4])"
    assert "Put a run 0 before its use" in runner.refused(tmp_path, PLAIN.script(tmp_path, then))


def test_after_small_changes_it_is_right_and_moves_nothing(tmp_path):
    x = PLAIN.cell.x[ION - 1, 0] + 0.3
    changes = f"set atom {ION} x {x}\nvariable half atom q/2\nset group ions charge v_half"
    created = "create_atoms 5 single 3 6 5 units box\n" + RUN_0
    changed, probed = history(tmp_path, PLAIN, f"run 0\n{changes}{RECORD}{created}", ranks=2)
    for state in (changed, probed):
        expected = Exact(PLAIN, state).atom_potentials
        assert relative(state.atoms["c_potential"], expected) < tolerance(PLAIN)
    assert changed.x[ION - 1, 0] == x
    np.testing.assert_array_equal(probed.x, [*changed.x, (3, 6, 5)])
