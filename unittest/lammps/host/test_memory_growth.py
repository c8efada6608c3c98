"""Defining and removing the fix a thousand times does not grow memory."""

import re

import pytest
import runner
from cases import capacitor


@pytest.mark.parametrize(("geometry", "kspace"), [("ffield", "pppm"), ("slab", "ewald")])
def test_a_thousand_definitions(tmp_path, geometry, kspace):
    case = capacitor(geometry, kspace, {"ions": 4}, accuracy=1e-2, cutoff=4.0)
    rounds = "".join(
        f"{case.but(algo=algo, mode=mode).fix()}run 0 post no\nunfix e\n"
        for algo, mode in [("mat_inv", "conp"), ("cg 1e-3", "conq"), ("mat_cg 1e-3", "thermo")]
    )
    script = case.atoms(tmp_path) + case.pair_style() + case.kspace_style()
    script += rounds * 30 + "info memory\n" + rounds * 334 + "info memory\n"
    output = runner.run(tmp_path, script, case.styles)
    early, late = map(float, re.findall(r"reserved memory pool size: (\S+) Mbyte", output.text))
    assert late - early < 0.05  # 50 bytes a definition; one vector of charges is 300
