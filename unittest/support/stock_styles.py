"""The stock pair styles that our kernels take over, with coefficients for any types."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import runner

TIP4P = "lj/cut/tip4p/long"
FOUR_SITE = (TIP4P, "tip4p/long")
SWITCH_START = 0.7  # of the cutoff
TABLE_START, TABLE_POINTS = 0.25, 12


def _lj(n, r, cut):
    return 4 * n[0] * ((n[1] / r) ** 12 - (n[1] / r) ** 6)


def _switch(r, cut):
    start2, end2 = (SWITCH_START * cut) ** 2, cut**2
    fading = (end2 - r**2) ** 2 * (end2 + 2 * r**2 - 3 * start2) / (end2 - start2) ** 3
    return np.where(r.real**2 < start2, 1, fading)


def _gromacs(n, r, cut):
    """Each power's force gains A t^2 + B t^3, such that it ends with no value and no slope."""
    width, t = (1 - SWITCH_START) * cut, r - SWITCH_START * cut
    energy = _lj(n, r, cut)
    for power, factor in (12, 4 * n[0] * n[1] ** 12), (6, -4 * n[0] * n[1] ** 6):
        ends = -power * cut ** (-power - 1), power * (power + 1) * cut ** (-power - 2)
        a, b = np.linalg.solve([[width**2, width**3], [2 * width, 3 * width**2]], ends)
        energy = energy - factor * np.where(t.real > 0, a * t**3 / 3 + b * t**4 / 4, 0)
    return energy


def _mie(n, r, cut):
    epsilon, sigma, high, low = n
    depth = high / (high - low) * (high / low) ** (low / (high - low))
    return depth * epsilon * ((sigma / r) ** high - (sigma / r) ** low)


class Form(NamedTuple):
    """A short-range term as LAMMPS's manual gives it. The energy may lack a constant."""

    numbers: Callable  # of the strength and the size
    energy: Callable  # of those numbers, the distance and the cutoff
    fitted: bool = True
    switched: bool = False


def _plain(strength, size):
    return strength, size


FORMS = {
    "": Form(lambda strength, size: (), lambda n, r, cut: 0 * r, fitted=False),
    "lj/cut": Form(_plain, _lj, fitted=False),
    "lj/charmm": Form(_plain, lambda n, r, cut: _lj(n, r, cut) * _switch(r, cut), False, True),
    "lj/charmmfsw": Form(_plain, _lj, False, True),
    "lj/class2": Form(
        _plain, lambda n, r, cut: n[0] * (2 * (n[1] / r) ** 9 - 3 * (n[1] / r) ** 6), fitted=False
    ),
    "buck": Form(
        lambda strength, size: (400 * strength, size / 6, strength * size**6),
        lambda n, r, cut: n[0] * np.exp(-r / n[1]) - n[2] / r**6,
        fitted=False,
    ),
    "born": Form(
        lambda e, size: (e, size / 6, size, e * size**6, 0.3 * e * size**8),
        lambda n, r, cut: n[0] * np.exp((n[2] - r) / n[1]) - n[3] / r**6 + n[4] / r**8,
        fitted=False,
    ),
    "morse": Form(
        lambda strength, size: (strength, 2 / size, 1.2 * size),
        lambda n, r, cut: n[0] * (1 - np.exp(-n[1] * (r - n[2]))) ** 2,
    ),
    "lj/gromacs": Form(_plain, _gromacs, switched=True),
    "lj/expand": Form(
        lambda strength, size: (strength, 0.8 * size, 0.25), lambda n, r, cut: _lj(n, r - n[2], cut)
    ),
    "lj96/cut": Form(_plain, lambda n, r, cut: 4 * n[0] * ((n[1] / r) ** 9 - (n[1] / r) ** 6)),
    "mie/cut": Form(lambda strength, size: (strength, size, 11.5, 5.5), _mie),
    "nm/cut": Form(
        lambda strength, size: (strength, 1.1 * size, 10, 5),
        lambda n, r, cut: n[0] * ((n[1] / r) ** 10 - 2 * (n[1] / r) ** 5),
    ),
    "lj/spica": Form(
        lambda strength, size: ("lj9_6", strength, size),
        lambda n, r, cut: 6.75 * n[1] * ((n[2] / r) ** 9 - (n[2] / r) ** 6),
    ),
    "gauss/cut": Form(
        lambda strength, size: (9 * strength, size, 0.5 * size),
        lambda n, r, cut: n[0]
        / (n[2] * np.sqrt(2 * np.pi))
        * np.exp(-(((r - n[1]) / n[2]) ** 2) / 2),
    ),
    # A linear table holds this force exactly.
    "table": Form(
        lambda strength, size: (strength * size,),
        lambda n, r, cut: n[0] * (1 - (r / cut) ** 2) ** 2,
    ),
}
WITH_COULOMB = (
    *("coul/long", "coul/long/cs", "lj/charmm/coul/long", "lj/charmmfsw/coul/long"),
    *(f"{n}/coul/long{cs}" for n in ("lj/cut", "lj/class2", "buck", "born") for cs in ("", "/cs")),
    *(f"{name}/coul/long" for name in ("lj/expand", "nm/cut", "lj/spica")),
)
WITHOUT_COULOMB = tuple(name for name in FORMS if name and "charmm" not in name)
PLAIN_STYLES = (*WITH_COULOMB, *WITHOUT_COULOMB)
STYLES = (*PLAIN_STYLES, *FOUR_SITE)


def form_of(style):
    return FORMS[style.split("coul/long")[0].split("tip4p")[0].rstrip("/")]


@dataclass(frozen=True)
class Term:
    """A style's repulsion and dispersion. `size` is about the distance at which atoms touch."""

    style: str
    cutoff: float
    size: float = 1.6

    def numbers(self, i, j):
        strength, size = 0.1 + 0.02 * (i + j), self.size * (0.9 + 0.004 * i * j)
        return form_of(self.style).numbers(strength, size)

    def force(self, i, j, r):
        """The repulsion between two types, from an imaginary step in the energy."""
        numbers, step = self.numbers(i, j), 1e-20
        reach = self.cutoff + (numbers[2] if "expand" in self.style else 0)
        inside = np.where(r < reach, r, reach)
        force = -form_of(self.style).energy(numbers, inside + step * 1j, self.cutoff).imag / step
        return force * (r < reach) * (_switch(inside, self.cutoff) if "fsw" in self.style else 1)

    def heading(self, coulomb_cutoff):
        """The style and its settings, as pair_style takes them."""
        if self.style == "table":
            return f"table linear {TABLE_POINTS}"
        form = form_of(self.style)
        cutoffs = [SWITCH_START * self.cutoff] * form.switched + [self.cutoff] * (form != FORMS[""])
        return " ".join(
            map(str, [self.style, *cutoffs, *[coulomb_cutoff] * ("long" in self.style)])
        )

    def _table(self, i, j):
        """A command that writes the table of two types, and the words that then name it."""
        r = np.sqrt(np.linspace(TABLE_START**2, self.cutoff**2, TABLE_POINTS))
        energy = FORMS["table"].energy(self.numbers(i, j), r, self.cutoff)
        rows = zip(r, energy, self.force(i, j, np.minimum(r, self.cutoff - 1e-13)), strict=True)
        text = f"ONLY\nN {TABLE_POINTS} RSQ {TABLE_START} {self.cutoff}\n#\n"
        text += "\n".join(f"{n} {x} {e} {f}" for n, (x, e, f) in enumerate(rows, 1))
        return f'print """{text}""" file one.table screen no\n', ("one.table", "ONLY")

    def commands(self, pairs, named=False):
        script = ""
        for i, j in pairs:
            first, words = self._table(i, j) if self.style == "table" else ("", self.numbers(i, j))
            script += (
                f"{first}pair_coeff {i} {j} {self.style * named} {' '.join(map(str, words))}\n"
            )
        return script


def all_pairs(types):
    return list(itertools.combinations_with_replacement(types, 2))


def pair_commands(terms, coulomb_cutoff):
    """The commands for `terms` of one style, by pair of types, and the styles that they use. One
    without a Coulomb term is overlaid on coul/long."""
    first = next(iter(terms.values()))
    named = first.style in WITHOUT_COULOMB
    script = f"pair_style {first.heading(coulomb_cutoff)}\n"
    if named:
        script = f"pair_style hybrid/overlay {first.heading(0)} coul/long {coulomb_cutoff}\n"
        script += "pair_coeff * * coul/long\n"
    script += "".join(term.commands([pair], named) for pair, term in terms.items())
    return script, {first.style, "coul/long"} if named else {first.style}


def path_taken(log):
    """What the log says of the pair styles in the last run."""
    runner.assert_ours(log, ["pair styles"])
    return log.rsplit("pair styles, ", 1)[1].splitlines()[0]


def assert_taken(log, styles, precision, exact=False):
    """Where the forces are `exact`, fitted styles must have stayed with LAMMPS."""
    line, _, left = path_taken(log).partition("left ")
    fitted = {style for style in styles if exact and "thole" not in style and form_of(style).fitted}
    assert set(left.split(" to LAMMPS: a fit would not")[0].split()) - {"and"} == fitted, left
    if fitted != set(styles):
        line = line.removesuffix("; ")
        assert line.startswith("took over") and line.endswith(f" in {precision} precision"), line
        assert set(line.split()[2:-3]) - {"and"} == set(styles) - fitted, line
