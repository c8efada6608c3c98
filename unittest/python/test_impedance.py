"""The impedance from the thermal noise of a circuit, against Kirchhoff's laws."""

import warnings

import numpy as np
import pytest
from cell_models import AREA, VACUUM, Circuit, assert_covers

from lammps_electrode.analysis import AnalysisError, impedance

pytestmark = pytest.mark.filterwarnings("error")

CIRCUIT = Circuit()
INTERVAL = 0.02


def spectrum(seed, counts, interval=INTERVAL):
    rng = np.random.default_rng(seed)
    runs = [CIRCUIT.run(rng, count, interval) for count in counts]
    return impedance(runs, interval, 300, AREA, VACUUM)


def misses(result):
    miss = result.z_real + 1j * result.z_imag - CIRCUIT.impedance(result.frequency)
    return miss.real / result.z_real_error, miss.imag / result.z_imag_error


@pytest.mark.parametrize("counts", [[20_000], [4000, 6000, 10_000]])
def test_errors_cover_the_truth_as_often_as_they_should(counts):
    real, imag = zip(*(misses(spectrum(seed, counts)) for seed in range(40)), strict=True)
    assert_covers(real)
    assert_covers(imag)


def test_long_run_is_precise():
    result = spectrum(1, [400_000])
    assert np.abs(misses(result)).max() < 3.5
    high = result.frequency > 1e11
    assert (result.z_real_error < 0.06 * result.z_real)[high].all()


def test_only_resolved_frequencies_are_given():
    frequency = spectrum(1, [20_000]).frequency
    seconds = 1e-12 * INTERVAL
    assert 20 <= frequency[0] * 20_000 * seconds < 27
    assert 0.07 < frequency[-1] * seconds <= 0.1


@pytest.mark.parametrize("interval", [0.1, 0.5, 2])
def test_coarse_sampling_shows_in_the_errors(interval):
    warnings.filterwarnings("ignore", "left out")
    assert np.abs(misses(spectrum(1, [100_000], interval))).max() < 3.5


@pytest.mark.parametrize(
    ("charges", "interval", "message"),
    [
        ([np.sin(np.arange(100))], 1, "resolve no frequency"),
        ([np.ones(1000)], 1, "run 1 does not fluctuate"),
        ([np.sin(np.arange(1000))], 0, "time between samples"),
        ([], 1, "one or more runs"),
    ],
)
def test_refused(charges, interval, message):
    with pytest.raises(AnalysisError, match=message):
        impedance(charges, interval, 300, AREA, VACUUM)
