"""Voltammograms of a capacitor behind a resistor."""

import numpy as np
import pytest
from matplotlib.image import imread
from synthetic import average_file

from lammps_electrode.analysis import AnalysisError, voltammogram

AREA, FARADS = 200, 0.4  # Å², e/V
AMPERES = 1.602176634e9 / AREA
TIME = np.arange(0, 80.01, 0.05)
VOLTS = 2 * np.abs(TIME % 8 - 4) / 4 - 1


def test_errors_come_from_the_scatter_of_the_sweeps():
    misses = []
    for seed in range(20):
        charge = FARADS * VOLTS + 0.003 * np.cumsum(
            np.random.default_rng(seed).normal(size=len(TIME))
        )
        found = voltammogram([TIME], [VOLTS], [charge], AREA)
        misses += list((found.current_up - AMPERES * FARADS / 2) / found.current_up_error)
        misses += list((found.current_down + AMPERES * FARADS / 2) / found.current_down_error)
        assert abs(found.capacitance.value - 3.2044) < 4 * found.capacitance.error < 0.25
    assert np.mean(np.abs(misses) < 1) == pytest.approx(0.66, abs=0.04)


def test_a_sine_with_a_hold_and_half_a_cycle():
    volts = np.sin(np.clip(TIME, 5, 5 + 1.2 * np.pi) - 5)
    with pytest.warns(UserWarning, match="two sweeps"):
        found = voltammogram([TIME], [volts], [FARADS * volts], AREA)
    exact = AMPERES * FARADS * np.sqrt(1 - found.voltage**2)
    assert np.isnan(found.current_up[found.voltage < -0.05]).all()
    assert found.current_down[1:-2] == pytest.approx(-exact[1:-2], rel=0.02)


@pytest.mark.parametrize(
    ("volts", "charge", "words"),
    [
        (0 * VOLTS, VOLTS, "is constant"),
        (np.random.default_rng(1).normal(size=len(TIME)), VOLTS, "that of the source"),
        (VOLTS, -VOLTS, "other electrode"),
        (VOLTS, VOLTS[1:], "the same rows"),
    ],
)
def test_refusals(volts, charge, words):
    with pytest.raises(AnalysisError, match=words):
        voltammogram([TIME], [volts], [charge], AREA)


def test_the_command(command, write, tmp_path):
    write(average_file(np.arange(len(TIME)) * 25, v_v=VOLTS, v_q=FARADS * VOLTS))
    columns = f"out.dat --voltage v_v --charge v_q --area {AREA}"
    result = command(f"voltammogram {columns} --timestep 0.002 --csv v.csv --plot v.png")
    assert result == (0, {"rate": 0.5, "range": pytest.approx(3.2044, abs=1e-4)}, "")
    table = np.genfromtxt(tmp_path / "v.csv", delimiter=",", names=True)
    assert table.dtype.names[:3] == ("voltage", "current_up", "current_down")
    assert table["current_up"] == pytest.approx(AMPERES * FARADS / 2)
    assert imread(tmp_path / "v.png").std() > 0
