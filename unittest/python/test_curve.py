"""The reweighted curve against a cell whose curve is known exactly."""

import numpy as np
import pytest
from cell_models import AREA, VACUUM, TwoStateCell, assert_covers

from lammps_electrode.analysis import AnalysisError, capacitance_curve

pytestmark = pytest.mark.filterwarnings("error")

CELL = TwoStateCell()
VOLTAGES = [-0.2, 0.2, 0.5, 0.8, 1.2]


def curve(seed, voltages=VOLTAGES, count=2000, tau=3, temperature=300, sign=1):
    rng = np.random.default_rng(seed)
    runs = [sign * CELL.run(rng, v, count + 300 * n, tau) for n, v in enumerate(voltages)]
    return capacitance_curve(runs, voltages, temperature, AREA, VACUUM)


def test_errors_cover_the_truth_as_often_as_they_should():
    curves = [curve(seed) for seed in range(40)]
    volts = curves[0].voltage
    assert (volts[0], volts[-1]) == (-0.2, 1.2) and set(VOLTAGES) < set(volts)
    assert np.ptp(CELL.capacitance(volts)) > 0.3
    assert_covers([(c.charge - CELL.charge(volts)) / c.charge_error for c in curves])
    assert_covers([(c.capacitance - CELL.capacitance(volts)) / c.capacitance_error for c in curves])
    at_runs = np.isin(volts, VOLTAGES)
    assert (curves[0].charge_error[at_runs] < curves[0].runs.charge_error).all()


def test_order_and_repeats_of_the_runs_do_not_matter():
    rng = np.random.default_rng(1)
    runs = [CELL.run(rng, voltage, 4000, 1) for voltage in (0, 0.4)]
    whole = capacitance_curve(runs, [0, 0.4], 300, AREA, VACUUM)
    split = [runs[1][:1500], runs[0], runs[1][1500:]]
    parts = capacitance_curve(split, [0.4, 0, 0.4], 300, AREA, VACUUM)
    assert parts.capacitance == pytest.approx(whole.capacitance, rel=1e-6)
    assert parts.charge_error == pytest.approx(whole.charge_error, rel=0.2)


@pytest.mark.parametrize("far", [1.7, 30])
def test_it_says_where_the_runs_overlap_too_little(far):
    with pytest.warns(UserWarning, match=f"at 0.3 and {far} V overlap too little"):
        result = curve(1, [0, 0.3, far], tau=1)
    gap = (result.voltage > 0.3) & (result.voltage < far)
    assert np.isinf(result.capacitance_error).tolist() == gap.tolist()
    misses = (result.charge - CELL.charge(result.voltage)) / result.charge_error
    assert np.abs(misses[~gap]).max() < 4


def test_runs_that_do_not_fit_together():
    with pytest.warns(UserWarning, match="off the curve: check the temperature"):
        curve(1, tau=1, temperature=150)
    with pytest.warns(UserWarning, match="lower bounds|off the curve|trust the slope") as notes:
        curve(1, [0, 0.2], count=500, tau=100)
    assert "at 0, 0.2 V are too short" in str(notes[0].message)


def test_refused():
    with pytest.raises(AnalysisError, match="the other electrode"):
        curve(1, sign=-1)
    with pytest.raises(AnalysisError, match="two or more voltages"):
        curve(1, [1, 1])
    with pytest.raises(AnalysisError, match="at 1 V does not fluctuate"):
        capacitance_curve([np.arange(20), np.ones(20)], [0, 1], 300, AREA, 0)
    with pytest.raises(AnalysisError, match="1 runs and 2 voltages"):
        capacitance_curve([np.arange(20)], [0, 1], 300, AREA, 0)
