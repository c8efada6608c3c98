"""Cells with exact answers, and the test of whether errors are as large as they should be."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import expit, ndtri
from synthetic import noise

AREA = 1602.176634  # Å²: here 1 e is 1 µC/cm², and 1 e/V is 1 µF/cm²
KT = 0.025852  # eV at 300 K
VACUUM = 0.1  # e/V


def assert_covers(misses):
    """Misses, in units of their errors, are below 1 in 68 % of cases and below 2 in 95 %."""
    size = np.abs(misses)
    within = np.mean(size < 1), np.mean(size < 2)
    assert 0.60 < within[0] < 0.76 and 0.90 < within[1] < 0.99, within


@dataclass
class TwoStateCell:
    """A linear liquid, and a layer that flips near `middle` volts and adds the charge `jump`."""

    linear: float = 0.4
    jump: float = 0.2
    middle: float = 0.5

    def flipped(self, voltage):
        return expit(self.jump * (voltage - self.middle) / KT)

    def charge(self, voltage):
        return (VACUUM + self.linear) * voltage + self.jump * self.flipped(voltage)

    def capacitance(self, voltage):
        """By differences, so that it does not rest on the formula of the fluctuations."""
        return (self.charge(voltage + 1e-5) - self.charge(voltage - 1e-5)) / 2e-5

    def run(self, rng, voltage, count, tau):
        liquid = noise(rng, count, tau, np.sqrt(self.linear * KT))
        layer = noise(rng, count, 2 * tau) < ndtri(self.flipped(voltage))
        return (VACUUM + self.linear) * voltage + liquid + self.jump * layer


@dataclass
class Circuit:
    """The empty capacitor beside branches of a resistor and a capacitor, and one with a coil too.

    Capacitances are in e/V and times in ps.
    """

    branches: tuple = ((0.3, 2.0), (0.1, 0.2))  # C and R C
    ringing: float = 0.05  # C of the branch with the coil
    angular: float = 12.0
    damping: float = 6.0

    def impedance(self, frequency):
        """In Ω cm², from Kirchhoff's laws."""
        s = 2e-12j * np.pi * frequency
        farads = VACUUM + sum(c / (1 + s * tau) for c, tau in self.branches)
        square = self.angular**2 + self.damping**2
        farads += self.ringing * square / (s**2 + 2 * self.damping * s + square)
        return 1 / (1e12 * s * 1e-6 * farads)

    def run(self, rng, count, interval):
        """Its thermal noise. That of the coil's branch is integrated in finer steps."""
        charge = sum(noise(rng, count, tau / interval, np.sqrt(c * KT)) for c, tau in self.branches)
        fine, lead = 4, 2000
        pole = np.exp((1j * self.angular - self.damping) * interval / fine)
        kicks = rng.normal(size=fine * count + lead)
        swing = lfilter([1], [1, -pole], kicks).imag[lead::fine]
        variance = (1 / (1 - abs(pole) ** 2) - (1 / (1 - pole**2)).real) / 2
        return 3 + charge + swing * np.sqrt(self.ringing * KT / variance)
