"""Drude and core-shell water between plates: right, and without a warning of ours."""

import pytest
import slopes
from cases import RECORD, capacitor
from polarisable import CORE_SHELL, DRUDE, SPRINGS, wet_cell, with_room
from states import run_scripts

COLD_DRUDES = """
    fix direct all drude/transform/direct
    fix warm ions nvt temp 300 300 50
    fix cold mid nvt temp 1 1 10
    fix inverse all drude/transform/inverse
"""
WARM_CENTRES = """
    compute centres water temp/cs cores mid
    fix move water nve
    fix warm water temp/berendsen 300 300 50
    fix_modify warm temp centres
"""


@pytest.mark.parametrize(
    "model", [DRUDE + COLD_DRUDES, CORE_SHELL + WARM_CENTRES], ids=["drude", "core-shell"]
)
def test_polarisable_water(tmp_path, model):
    case = capacitor("ew2d", "pppm").but(cell=wet_cell(), pair=SPRINGS + model)
    script = case.script(tmp_path, "run 10" + RECORD + slopes.probe("bot"))
    (states,) = run_scripts(tmp_path, [(with_room(script), case.styles)], ranks=2)
    assert not states[-1].warnings
    assert slopes.mismatch(case, states) < slopes.TOLERANCE
