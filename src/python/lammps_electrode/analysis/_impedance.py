"""Impedance from the noise of the charge at constant voltage (Pireddu and Rotenberg, 2022).

With C(t) = <δQ(0) δQ(t)>, the admittance is Y = [iω C(0) + ω² ∫ C(t) exp(-iωt) dt] / kT + iω C0.
By parts that is iω (χ / kT + C0), where χ = -∫ C'(t) exp(-iωt) dt is what we estimate. C is taken
as straight between samples, and C' is faded out over a few periods of each frequency, since later
lags add only noise. Times are in samples here.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._base import AnalysisError, Array, note, require_positive
from ._capacitance import fluctuating, per_area, require_vacuum, thermal_voltage

Complex = NDArray[np.complex128]

_FEWEST_PERIODS = 20  # in all runs together
_SHORTEST_PERIOD = 10  # samples
_PER_DECADE = 8
_MOST_SAMPLING_ERROR = 0.1
_FEWEST_SAMPLES = 64


@dataclass(frozen=True)
class Impedance:
    """Frequency (Hz) and the parts of the impedance (Ω cm²), with their standard errors."""

    frequency: Array
    z_real: Array
    z_imag: Array
    z_real_error: Array
    z_imag_error: Array


def impedance(
    charges: Sequence[ArrayLike], interval: float, temperature: float, area: float, vacuum: float
) -> Impedance:
    """Return the impedance at the frequencies that the runs resolve.

    `charges` has one series for each run, all at one voltage, with a sample every `interval` ps.
    `vacuum` is as for `capacitance_from_fluctuations`.
    """
    kt, farads = thermal_voltage(temperature), 1e-6 * per_area(area)
    require_positive(interval, "the time between samples")
    require_vacuum(vacuum)
    if not len(charges):
        raise AnalysisError("give the charges of one or more runs")
    runs = [
        fluctuating(q, f"the charge of run {n}", _FEWEST_SAMPLES) for n, q in enumerate(charges, 1)
    ]
    noise, seconds = _Noise(runs), 1e-12 * interval
    # A window is at least two periods long, and should cover at most a quarter of a run.
    longest = min(noise.count / _FEWEST_PERIODS, noise.shortest / 8)
    first = math.ceil(-_PER_DECADE * math.log10(longest * seconds) - 1e-9)
    last = math.floor(-_PER_DECADE * math.log10(_SHORTEST_PERIOD * seconds) + 1e-9)
    if first > last:
        raise AnalysisError(
            f"{noise.count} samples resolve no frequency: run longer or write more often"
        )

    rows = []
    for frequency in 10 ** (np.arange(first, last + 1) / _PER_DECADE):
        period = 1 / (frequency * seconds)
        # The more periods there are, the longer the window: its bias stays below the noise.
        periods = min(0.7 * (noise.count / period) ** 0.25, noise.shortest / 4 / period)
        window = max(2, round(periods)) * period
        fine, coarse = (noise.response(period, window, every) / kt + vacuum for every in (1, 2))
        z = 1 / (2j * math.pi * frequency * farads * fine)
        # What halving the rate of sampling changes bounds what the sampling has cost.
        sampling = z * (1 - fine / coarse)
        if abs(sampling) > _MOST_SAMPLING_ERROR * abs(z):
            continue
        real, imag = noise.errors(period, window, -z / fine / kt)
        errors = math.hypot(real, sampling.real), math.hypot(imag, sampling.imag)
        rows.append((frequency, z.real, z.imag, *errors))
    if not rows:
        raise AnalysisError("the charge changes too much between samples: write it more often")
    if len(rows) < last + 1 - first:
        note(
            f"left out {last + 1 - first - len(rows)} frequencies at which the result depends on "
            "the rate of sampling: write the charge more often"
        )
    return Impedance(*np.transpose(rows))


class _Noise:
    """The cosine spectra of the runs. χ is linear in them, and their terms are independent."""

    def __init__(self, runs: list[Array]) -> None:
        from scipy import fft  # slow to import, and needed here alone

        self.count, self.shortest = sum(map(len, runs)), min(map(len, runs))
        # Unlike a Fourier series, a cosine series has no jump from the end of a run to its start.
        powers = [fft.dct(run - run.mean(), norm="ortho") ** 2 / self.count for run in runs]
        self.correlation: Array = np.sum(
            [len(p) * fft.irfft(p, 2 * len(p))[: self.shortest] for p in powers], axis=0
        )
        self.angles = np.concatenate([np.arange(len(p)) / len(p) for p in powers])  # in units of π
        # The square of a normal number has a variance of 2/3 of its mean square.
        self.variances = np.concatenate(powers) ** 2 * 2 / 3

    @staticmethod
    def _weights(period: float, window: float, every: int) -> Complex:
        """Return the weight of C at the lags 0, every, 2 every, ... in χ."""
        middle = every * (np.arange(math.ceil(window / every)) + 0.5)
        part = np.minimum(middle / window, 1)
        fade = 1 - part + np.sin(2 * math.pi * part) / (2 * math.pi)
        of_slope = fade * np.exp(-2j * math.pi * middle / period) * np.sinc(every / period)
        return np.diff(of_slope, prepend=0, append=0)

    def response(self, period: float, window: float, every: int) -> complex:
        weights = self._weights(period, window, every)
        return complex(weights @ self.correlation[::every][: len(weights)])

    def errors(self, period: float, window: float, factor: complex) -> tuple[float, float]:
        """Return the errors of the real and the imaginary part of `factor` times χ."""
        weights = factor * self._weights(period, window, 1)
        size = 1 << math.ceil(math.log2(4 * len(weights)))  # the gains are smooth on this grid
        variances = np.bincount(np.rint(self.angles * size).astype(int), self.variances, size + 1)
        real, imag = (
            math.sqrt(np.fft.rfft(part, 2 * size).real ** 2 @ variances)
            for part in (weights.real, weights.imag)
        )
        return real, imag
