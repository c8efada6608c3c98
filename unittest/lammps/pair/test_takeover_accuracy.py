"""With our kernels in place of a stock pair style, the true force error stays within the budget."""

import itertools
from dataclasses import replace

import cells
import numpy as np
import pytest
from cases import Case, capacitor
from exact import Exact
from states import simulate_all
from stock_styles import FOUR_SITE, STYLES, TIP4P, Term, all_pairs, assert_taken, pair_commands

REQUESTS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
CUTOFF = 9.0
LIMIT = 1  # of the true error over the request
METAL = (1, 2, 3, 4)


def terms_of(style, metal_size):
    """By pair of types. Four-site water has no such term on its hydrogens."""
    types = [t for t in range(1, cells.TYPES + 1) if style not in FOUR_SITE or t != cells.CATION]
    return {
        (i, j): Term(style, CUTOFF, metal_size if i in METAL and j in METAL else 1.2)
        for i, j in all_pairs(types)
    }


def commands_for(style, terms):
    if style not in FOUR_SITE:
        script, names = pair_commands(terms, CUTOFF)
        # This style brings CHARMM's own value of Coulomb's constant.
        return script + f"dielectric {332.0716 / 332.06371}\n" * ("fsw" in style), names
    script = f"pair_style {style} {cells.ANION} {cells.CATION} 1 1 0.15 {CUTOFF}\n"
    script += f"pair_coeff * * {'0 1' * (style == TIP4P)}\n"
    return script + "".join(term.commands([pair]) for pair, term in terms.items()), {style}


def vdw_forces(state, terms):
    """A plain sum over images along the plates. No bonded pair has such a term."""
    types, x = state.atoms["type"].astype(int), state.x - state.x[0]
    shifts = np.array([(a, b, 0) for a, b in itertools.product(range(-2, 3), repeat=2)])
    delta = x[:, None, None] - x[None, :, None] - shifts @ state.vectors
    r = np.linalg.norm(delta, axis=-1)
    r[r == 0] = np.inf
    push = np.zeros_like(r)
    for (i, j), term in terms.items():
        chosen = np.outer(types == i, types == j) | np.outer(types == j, types == i)
        push[chosen] = term.force(i, j, r[chosen]) / r[chosen]
    return (push[..., None] * delta).sum(axis=(1, 2))


def error_over_request(case, state, terms, other_forces=0):
    error = state.force - Exact(case, state).mechanics[1] - vdw_forces(state, terms) - other_forces
    return np.sqrt((error**2).sum(axis=1).mean()) / case.constants.qqr2e / case.accuracy


def build(style, place):
    cell = cells.capacitor("ew2d", ions=0 if style in FOUR_SITE else 20)
    if style in FOUR_SITE:
        cell = cells.with_water(cell, 8)
    if place == "far from the origin":
        cell = replace(cell, origin=cell.origin + 4000, x=cell.x + 4000)
    terms = terms_of(style, 3.4 if place == "huge terms in the metal" else 1.2)
    tip4p = 0.15 if style in FOUR_SITE else None
    pair, names = commands_for(style, terms)
    return Case(cell, "pppm", symm=True, cutoff=CUTOFF, pair=pair, tip4p=tip4p), terms, names


HARD_PLACES = itertools.product(
    ("lj/cut/coul/long", TIP4P, "lj/charmm/coul/long", "lj/class2", "born/coul/long", "mie/cut"),
    ("far from the origin", "huge terms in the metal"),
)


@pytest.mark.parametrize(
    ("style", "place"), [*((style, "plain") for style in STYLES), *HARD_PLACES]
)
def test_sweep(tmp_path, style, place):
    base, terms, names = build(style, place)
    cases = [base.but(accuracy=request) for request in REQUESTS]
    cases += [case.but(pair=case.pair + "pair_modify table 0") for case in cases[1::3]]
    env = {"LAMMPS_ELECTRODE_SIMD": "avx2" if STYLES.index(style) % 2 else ""}
    states = simulate_all(tmp_path, cases, env=env)
    ratios = [error_over_request(*both, terms) for both in zip(cases, states, strict=True)]
    print("error over request:", *(f"{ratio:.2f}" for ratio in ratios))
    assert max(ratios) < LIMIT, ratios
    for state in states[:3]:
        assert_taken(state.log, names, "single")
    assert_taken(states[4].log, names, "double")
    for state in states[5:]:
        assert_taken(state.log, names, "double", exact=True)


def damping_forces(state, cell, thole, scale):
    """Thole's term, or that of Tang and Toennies, from the formulas of LAMMPS's manual."""
    cores, drudes = np.array(cell.bonds).T - 1
    dipole = np.zeros(len(state.q))
    dipole[drudes], dipole[cores] = state.q[drudes], -state.q[drudes]
    net = (state.q - dipole) * (cell.types > 4)
    products = np.outer(dipole, dipole) if thole else np.outer(net, dipole) + np.outer(dipole, net)
    shifts = np.array([(a, b, 0) for a, b in itertools.product(range(-2, 3), repeat=2)])
    delta = state.x[:, None, None] - state.x[None, :, None] - shifts @ state.vectors
    r = np.linalg.norm(delta, axis=-1)
    r[r < 0.5] = 2 * CUTOFF  # an atom itself, and its own partner
    x = scale * (r + 1e-20j)
    series = 1 + x / 2 if thole else 1 + x + x**2 / 2 + x**3 / 6 + x**4 / 24
    push = (series * np.exp(-x) * scale / x).imag / 1e-20 / r * (r < CUTOFF)
    return 332.06371 * ((products[..., None] * push)[..., None] * delta).sum(axis=(1, 2))


DAMPED = {
    "thole": "hybrid/overlay coul/long/cs 9 thole 2.6 9\npair_coeff * * coul/long/cs\n"
    "pair_coeff 6*7 6*7 thole 1.728",
    "lj/cut/thole/long": "lj/cut/thole/long 2.6 9\npair_coeff * * 0 1 1.728",
    "coul/tt": "hybrid/overlay coul/long/cs 9 coul/tt 4 9\npair_coeff * * coul/long/cs\n"
    "pair_coeff 5*7 5*7 coul/tt 3.5 1",
}


@pytest.mark.parametrize("style", DAMPED)
def test_sweep_of_damping_terms(tmp_path, style):
    """Type 5 is an ion, and the other two are cores and their Drude particles."""
    cell = cells.capacitor("ew2d")
    ions = np.flatnonzero(cell.types > 5)
    cell.types[ions] = np.where(np.arange(len(ions)) % 4, cells.ANION, 5)
    cores = np.flatnonzero(cell.types == cells.ANION)
    cell.q[cores] += 1.5
    arms = np.random.default_rng(3).uniform(-0.1, 0.1, (len(cores), 3))
    bonds = tuple((core + 1, len(cell.q) + n) for n, core in enumerate(cores, 1))
    cell = cell.plus([cells.CATION] * len(cores), cell.x[cores] + arms, [-1.5] * len(cores))
    pair = f"pair_style {DAMPED[style]}\nfix drude all drude N N N N N D C"
    base = Case(replace(cell, bonds=bonds), "pppm", symm=True, cutoff=CUTOFF, pair=pair)
    cases = [base.but(accuracy=request) for request in REQUESTS]
    for case, state in zip(cases, simulate_all(tmp_path, cases), strict=True):
        thole = style != "coul/tt"
        damping = damping_forces(state, case.cell, thole, 2.6 / 1.2 if thole else 3.5)
        assert np.abs(damping).max() > 1 and style in state.logged("took over .*")
        assert error_over_request(case, state, {}, damping) < LIMIT


def test_gaussian_style_in_single_precision(tmp_path):
    widths = dict.fromkeys(METAL, 1.8)
    cases = [capacitor("ew2d", "pppm", eta=widths, accuracy=request) for request in REQUESTS]
    for case, state in zip(cases, simulate_all(tmp_path, cases), strict=True):
        assert error_over_request(case, state, {}) < LIMIT


@pytest.mark.parametrize("pair", ["coul/long 30\npair_coeff * *", "gauss"])
def test_a_long_coulomb_cutoff_is_ended_early(tmp_path, pair):
    """Bonded pairs count up to the script's cutoff, and gewald keeps the whole range."""
    cell = cells.capacitor("ew2d", size=(9.3, 10.1, 60.0))
    heights = np.where(cell.q != 0, cell.x[:, 2], np.nan)
    top, bottom = 1 + int(np.nanargmax(heights)), 1 + int(np.nanargmin(heights))
    x = cell.x.copy()
    x[top - 1] = x[bottom - 1] + (0.1, 0.2, 28)
    cell = replace(cell, x=x, bonds=((top, bottom),))
    widths = (
        {"eta": dict.fromkeys(METAL, 1.8)} if pair == "gauss" else {"pair": f"pair_style {pair}"}
    )
    case = Case(cell, "pppm", 1e-5, symm=True, cutoff=30, **widths)
    cases = [case, case.but(modify="gewald 0.12")]
    states = simulate_all(tmp_path, cases)
    ranges = [float(state.logged(r"real-space range = (\S+)")) for state in states]
    assert ranges[0] < 27 and ranges[1] == 30
    for case, state in zip(cases, states, strict=True):
        assert error_over_request(case, state, {}) < LIMIT
