"""The examples of doc/chemistry.md, shortened, against the numbers that they end in."""

import numpy as np
import pytest
import runner
from test_examples import AREA, CONP, EPS0, EXAMPLES, MESH, SMALL, arguments, printed

from lammps_electrode import analysis


def script_of(name):
    return (EXAMPLES / name / f"in.{name}").read_text()


def test_barrier(tmp_path):
    partitions = ["-partition", "3x1", "-plog", "log", "-pscreen", "none"]
    output = runner.launch(tmp_path, script_of("barrier"), ranks=3, args=partitions)
    assert output.status == 0, output.text
    runner.assert_ours((tmp_path / "log.1").read_text(), (MESH, CONP))
    text = (tmp_path / "barrier.txt").read_text()
    slope = np.polyfit(printed(text, "voltage"), printed(text, "barrier"), 1)[0]
    assert slope == pytest.approx(printed(text, "slope by formula")[1], rel=2e-3)


def test_reorganisation(tmp_path):
    settings = SMALL | {"settle": 200, "steps": 500, "lengths": 2}
    styles = MESH, CONP, "electrode/gap"
    text = runner.run(tmp_path, script_of("reorganisation"), styles, args=arguments(settings)).text
    near, far = printed(text, "reorganisation")
    # Born's energy of a sphere of 2 to 4 angstroms.
    assert 332 / 8 < far < 332 / 4
    assert 0 < near < far


def test_cycling(tmp_path):
    settings = SMALL | {"sweeps": 2, "current": 0.8}
    styles = MESH, "electrode/conq"
    text = runner.run(tmp_path, script_of("cycling"), styles, args=arguments(settings)).text
    high, low = printed(text, "with voltage")
    assert high > 4
    assert low < 0
    series = analysis.read_series(tmp_path / "cycling.dat")
    rates = np.diff(series["v_q_top"]) / 0.1
    assert np.median(np.abs(rates)) == pytest.approx(0.8)
    assert rates[0] > 0 > rates[-1]
    empty = 1602.18 * EPS0 / SMALL["gap"]
    assert printed(text, "capacitance") > 3 * empty
    assert series["v_q_top"].max() > 3 * 4 * EPS0 * AREA / SMALL["gap"]
