"""With our kernels in place of a stock pair style, the true force error stays within the budget."""

import itertools
from dataclasses import replace

import cells
import numpy as np
import pytest
from cases import Case, capacitor
from exact import Exact
from states import simulate_all
from stock_styles import STYLES, TIP4P, Term, all_pairs, assert_taken

REQUESTS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)
CUTOFF = 9.0
METAL = (1, 2, 3, 4)


def terms_of(style, metal_size):
    """By pair of types. Four-site water has no such term on its hydrogens."""
    types = [t for t in range(1, cells.TYPES + 1) if style != TIP4P or t != cells.CATION]
    return {
        (i, j): Term(style, CUTOFF, metal_size if i in METAL and j in METAL else 1.2)
        for i, j in all_pairs(types)
    }


def pair_commands(style, terms):
    named = style == "lj/cut"
    heading = {
        "lj/cut": f"hybrid/overlay lj/cut {CUTOFF} coul/long {CUTOFF}\npair_coeff * * coul/long",
        TIP4P: f"{TIP4P} {cells.ANION} {cells.CATION} 1 1 0.15 {CUTOFF}\npair_coeff * * 0 1",
    }.get(style, f"{style} {CUTOFF}")
    lines = (term.commands([pair], named) for pair, term in terms.items())
    return f"pair_style {heading}\n{''.join(lines)}"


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


def error_over_request(case, state, terms):
    error = state.force - Exact(case, state).mechanics[1] - vdw_forces(state, terms)
    return np.sqrt((error**2).sum(axis=1).mean()) / case.constants.qqr2e / case.accuracy


def build(style, place):
    cell = cells.capacitor("ew2d", ions=0 if style == TIP4P else 20)
    if style == TIP4P:
        cell = cells.with_water(cell, 8)
    if place == "far from the origin":
        cell = replace(cell, origin=cell.origin + 4000, x=cell.x + 4000)
    terms = terms_of(style, 3.4 if place == "huge terms in the metal" else 1.2)
    tip4p = 0.15 if style == TIP4P else None
    pair = pair_commands(style, terms)
    return Case(cell, "pppm", symm=True, cutoff=CUTOFF, pair=pair, tip4p=tip4p), terms


@pytest.mark.parametrize("place", ["plain", "far from the origin", "huge terms in the metal"])
@pytest.mark.parametrize("style", STYLES)
def test_sweep(tmp_path, style, place):
    base, terms = build(style, place)
    cases = [base.but(accuracy=request) for request in REQUESTS]
    cases += [case.but(pair=case.pair + "pair_modify table 0") for case in cases]
    env = {"LAMMPS_ELECTRODE_SIMD": "avx2" if place == "plain" else ""}
    states = simulate_all(tmp_path, cases, env=env)
    ratios = [error_over_request(*both, terms) for both in zip(cases, states, strict=True)]
    print("error over request:", *(f"{ratio:.2f}" for ratio in ratios))
    assert max(ratios) < 3, ratios
    names = {style, "coul/long"} if style == "lj/cut" else {style}
    for state in states[:3]:
        assert_taken(state.log, names, "single")
    for state in states[4:]:
        assert_taken(state.log, names, "double")


def test_gaussian_style_in_single_precision(tmp_path):
    widths = dict.fromkeys(METAL, 1.8)
    cases = [capacitor("ew2d", "pppm", eta=widths, accuracy=request) for request in REQUESTS]
    for case, state in zip(cases, simulate_all(tmp_path, cases), strict=True):
        assert error_over_request(case, state, {}) < 3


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
        assert error_over_request(case, state, {}) < 3
