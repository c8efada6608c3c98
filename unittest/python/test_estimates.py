"""Values against known answers, and errors against the scatter of repeated experiments."""

import math

import numpy as np
import pytest
from synthetic import charging_curve, noise

from lammps_electrode import analysis
from lammps_electrode.analysis import AnalysisError, Estimate

pytestmark = pytest.mark.filterwarnings("error")

AREA = 1602.176634  # Å²: here 1 e/V is 1 µF/cm²
KT = 0.025852  # eV at 300 K
TIME = np.arange(400) * 0.5


def assert_calibrated(estimates, truth):
    """The deviations from the truth have the size that the errors promise, and no bias."""
    values, errors = np.array(estimates).T
    promised = math.sqrt(np.mean(errors**2))
    assert math.sqrt(np.mean((values - truth) ** 2)) == pytest.approx(promised, rel=0.3)
    assert abs(values.mean() - truth) < 0.5 * promised


@pytest.mark.parametrize("tau", [0.1, 5, 40])
def test_block_error_matches_the_formula(tau):
    count, keep = 100_000, math.exp(-1 / tau)
    rng = np.random.default_rng(1)
    errors = [analysis.block_average(noise(rng, count, tau)).error for _ in range(20)]
    assert np.mean(errors) == pytest.approx(math.sqrt((1 + keep) / (1 - keep) / count), rel=0.06)


def test_drifting_series_warns():
    with pytest.warns(UserWarning, match="lower bound"):
        analysis.block_average(charging_curve(TIME, fraction=0.1))


def test_constant_series_has_no_error():
    assert analysis.block_average([0.1] * 10) == (0.1, 0)


@pytest.mark.parametrize("held", ["voltage", "charge", "neither"])
def test_capacitance_from_mean(held):
    rng = np.random.default_rng(2)

    def experiment():
        voltage = -2.0 if held == "voltage" else -2 + noise(rng, 8000, 10, 0.4)
        charge = -6.0 if held == "charge" else 3 * voltage + noise(rng, 8000, 10, 0.2)
        return analysis.capacitance_from_mean(charge, voltage, 2 * AREA)

    assert_calibrated([experiment() for _ in range(100)], 1.5)


def test_capacitance_from_fluctuations_adds_the_vacuum_term():
    rng = np.random.default_rng(3)
    charges = [5 + noise(rng, 20_000, 5, math.sqrt(2.5 * KT)) for _ in range(100)]
    results = [analysis.capacitance_from_fluctuations(q, 300, AREA, 0.5) for q in charges]
    assert_calibrated(results, 3.0)


@pytest.mark.parametrize(("final", "tau1"), [(-200, 2), (1e-6, 0.7), (3, 15)])
def test_exact_charging_curve(final, tau1):
    curve = charging_curve(TIME, final=final, tau1=tau1)
    with pytest.warns(UserWarning, match="at least 3"):
        fit = analysis.fit_charging(TIME, [curve])
    found = [fit.final, fit.fraction, fit.tau1, fit.tau2]
    assert [each.value for each in found] == pytest.approx([final, 0.8, tau1, 40], rel=1e-5)
    assert all(each.error == math.inf for each in found)
    assert fit(TIME) == pytest.approx(curve, rel=1e-5, abs=1e-9 * abs(final))


def test_charging_errors_hold_for_noise_as_slow_as_the_signal():
    rng = np.random.default_rng(4)

    def trajectory():
        return charging_curve(TIME) + noise(rng, len(TIME), 4, 4) + noise(rng, len(TIME), 80, 2)

    fits = [analysis.fit_charging(TIME, [trajectory() for _ in range(5)]) for _ in range(50)]
    for name, truth in {"final": -200, "fraction": 0.8, "tau1": 2, "tau2": 40}.items():
        assert_calibrated([getattr(fit, name) for fit in fits], truth)


@pytest.mark.parametrize("offset", [0.3, -1e4])
def test_an_offset_does_not_change_the_times(offset):
    rng = np.random.default_rng(6)
    curves = [charging_curve(TIME) + noise(rng, len(TIME), 4, 2) for _ in range(3)]
    plain = analysis.fit_charging(TIME, curves)
    shifted = analysis.fit_charging(TIME, [curve + offset for curve in curves])
    for name in "tau1", "tau2", "fraction":
        assert getattr(shifted, name) == pytest.approx(getattr(plain, name), rel=1e-4)
    assert shifted.initial.value == pytest.approx(offset, abs=5)
    assert shifted(TIME) == pytest.approx(plain(TIME) + offset, abs=1e-3)


def test_initial_value_can_be_held():
    curves = [50 + charging_curve(TIME)] * 3
    fit = analysis.fit_charging(TIME, curves, initial=50)
    assert fit.initial == (50, 0) and fit.tau1.value == pytest.approx(2)
    assert analysis.fit_charging(TIME, curves, initial=40).tau1.value > 2.05


def test_run_shorter_than_tau2():
    time = TIME / 20
    curves = [scale * charging_curve(time) for scale in (0.9, 1, 1.1)]
    with pytest.warns(UserWarning, match="tau2 exceeds the run"):
        free = analysis.fit_charging(time, curves)
    assert free.final.error == free.tau2.error == math.inf
    held = analysis.fit_charging(time, curves, tau2=40)
    assert held.tau1.value == pytest.approx(2)
    assert held.final == pytest.approx((-200, 20 / math.sqrt(3)))


def test_rise_between_two_samples():
    with pytest.warns(UserWarning, match="write more often"):
        fit = analysis.fit_charging(TIME, [charging_curve(TIME, tau1=0.01)] * 3)
    assert fit.tau1.error == math.inf


WAVE = np.sin(TIME)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (analysis.block_average, ([1, 2],), "has 2 samples and needs 4"),
        (analysis.block_average, ([1, 2, math.nan, 4],), "nan at sample 3"),
        (analysis.block_average, (np.ones((5, 5)),), "one series"),
        (analysis.capacitance_from_mean, (WAVE, 0, AREA), "voltage is zero"),
        (analysis.capacitance_from_mean, (WAVE, WAVE[1:], AREA), "same number"),
        (analysis.capacitance_from_mean, (WAVE, 1, -1), "area must be"),
        (analysis.capacitance_from_fluctuations, ([4.4] * 9, 300, AREA, 0), "does not fluctuate"),
        (analysis.capacitance_from_fluctuations, (WAVE, 0, AREA, 0), "temperature must be"),
        (analysis.capacitance_from_fluctuations, (WAVE, 300, AREA, -1), "vacuum capacitance"),
        (analysis.fit_charging, (TIME[::-1], [WAVE]), "rise"),
        (analysis.fit_charging, (TIME, [WAVE[1:]]), "400 samples"),
        (analysis.fit_charging, (TIME, [0 * TIME]), "constant"),
    ],
)
def test_refused(function, arguments, message):
    with pytest.raises(AnalysisError, match=message):
        function(*arguments)


def test_estimates_print_two_digits_of_the_error():
    assert str(Estimate(1.23456, 0.0234)) == "1.235 ± 0.023"
    assert str(Estimate(-2343.2, 120)) == "-2343 ± 120"
    assert str(Estimate(99.123, math.inf)) == "99.12 ± ?"
