"""The six stock pair styles that our kernels take over, with coefficients for any types."""

import itertools
from dataclasses import dataclass

import numpy as np
import runner

TIP4P = "lj/cut/tip4p/long"
STYLES = ("lj/cut/coul/long", "coul/long", "lj/cut", TIP4P, "buck/coul/long", "born/coul/long")


@dataclass(frozen=True)
class Term:
    """A style's repulsion and dispersion. `size` is about the distance at which atoms touch."""

    style: str
    cutoff: float
    size: float = 1.6

    def numbers(self, i, j):
        strength, size = 0.1 + 0.02 * (i + j), self.size * (0.9 + 0.004 * i * j)
        if self.style == "coul/long":
            return ()
        if self.style == "buck/coul/long":
            return 400 * strength, size / 6, strength * size**6
        if self.style == "born/coul/long":
            return strength, size / 6, size, strength * size**6, 0.3 * strength * size**8
        return strength, size

    def force(self, i, j, r):
        """The repulsion between two types, from the formulas of LAMMPS's manual."""
        numbers = self.numbers(i, j)
        if not numbers:
            return np.zeros_like(r)
        if len(numbers) == 2:
            epsilon, sigma = numbers
            force = 24 * epsilon * (2 * (sigma / r) ** 12 - (sigma / r) ** 6) / r
        else:
            a, rho, sigma, c, d = numbers if len(numbers) == 5 else (*numbers[:2], 0, numbers[2], 0)
            force = a / rho * np.exp((sigma - r) / rho) - 6 * c / r**7 + 8 * d / r**9
        return force * (r < self.cutoff)

    def commands(self, pairs, named=False):
        name = self.style if named else ""
        return "".join(
            f"pair_coeff {i} {j} {name} {' '.join(map(str, self.numbers(i, j)))}\n"
            for i, j in pairs
        )


def all_pairs(types):
    return list(itertools.combinations_with_replacement(types, 2))


def path_taken(log):
    """What the log says of the pair styles in the last run."""
    runner.assert_ours(log, ["pair styles"])
    return log.rsplit("pair styles, ", 1)[1].splitlines()[0]


def assert_taken(log, styles, precision):
    line = path_taken(log)
    assert line.startswith("took over") and line.endswith(f" in {precision} precision"), line
    assert set(line.split()[2:-3]) - {"and"} == set(styles), line
