"""Frames of a profile whose interfaces are known: sheets of charge, by Gauss's law."""

import numpy as np

COLUMNS = [f"c_p[{index}]" for index in (1, 2, 3, 4)]
BULK = (8, 12)
LOWER, UPPER = 4.0, 3.0  # µF/cm²
ZERO_CHARGE_POTENTIAL = 0.3  # V
EPS0 = 8.8541878  # µF/cm² times Å
Z = np.arange(-2.75, 23, 0.5)


def sheet_frames(rng, charge, count):
    """The plates lie at 0 and 20 Å, and the upper one has `charge` in µC/cm².

    A sheet of counter-charge lies eps0 / C from each. Behind it, a double sheet gives the
    potential at zero charge. The liquid, from 2 to 18 Å, has noise in its density.
    """
    frames = {}
    for step in range(count):
        q = charge + 0.2 * rng.normal()
        lower, upper = EPS0 * ZERO_CHARGE_POTENTIAL + 0.3 * rng.normal(size=2)
        sheets = np.array([-q, q, lower, -lower, -upper, upper, -q, q])
        places = np.array([0, EPS0 / LOWER, 4, 5, 15, 16, 20 - EPS0 / UPPER, 20])
        behind = Z[:, np.newaxis] - places
        field, potential = (behind > 0) @ sheets / EPS0, -np.maximum(behind, 0) @ sheets / EPS0
        density = ((behind >= -0.25) & (behind < 0.25)) @ sheets / 1602.18 / 0.5
        density += 1e-3 * rng.normal(size=len(Z)) * (np.abs(Z - 10) < 8)
        frames[step] = np.transpose([Z, density, field, potential])
    return frames
