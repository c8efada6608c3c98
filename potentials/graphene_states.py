"""Prints graphene.states, the density of states of graphene's pi electrons.

The model is tight binding between nearest neighbours, whose density is an elliptic integral
(Hobson and Nierenberg, Phys. Rev. 89, 662, 1953). The hopping gives a Fermi velocity of 1e6 m/s.
"""

import numpy as np
from scipy.special import ellipk

BOND = 1.42  # angstroms
HOPPING = 6.582119569 / (1.5 * BOND)  # eV; the first number is hbar times the velocity, in eV A


def density(energy: float) -> float:
    """Return the states per eV and atom, spin included, for energies below the hopping."""
    x = abs(energy) / HOPPING
    scale = (1 + x) ** 2 - (x * x - 1) ** 2 / 4
    return float(2 * x * ellipk(4 * x / scale) / (np.pi**2 * HOPPING * np.sqrt(scale)))


if __name__ == "__main__":
    print("# Graphene, from graphene_states.py: tight binding, with a Fermi velocity of 1e6 m/s.")
    print("# energy (eV)   states per eV and atom, spin included")
    for step in range(-50, 51):
        print(f"{step / 20:5.2f} {density(step / 20):.7f}")
