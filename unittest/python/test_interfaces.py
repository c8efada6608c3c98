"""Errors of profiles, and each electrode against the bulk, on a cell of charged sheets."""

import numpy as np
import pytest
from cell_models import assert_covers
from forms import chunks_file
from sheets import BULK, LOWER, UPPER, ZERO_CHARGE_POTENTIAL, sheet_frames
from synthetic import noise

from lammps_electrode.analysis import (
    AnalysisError,
    AveragedProfile,
    CellSeries,
    interfaces,
    read_density,
)
from lammps_electrode.analysis._blocks import Blocks

pytestmark = pytest.mark.filterwarnings("error")
VOLTS = 4 / LOWER + 4 / UPPER


def profile(seed, charge, count=130):
    blocks = Blocks()
    for frame in sheet_frames(np.random.default_rng(seed), charge, count).values():
        blocks.add(frame.T)
    return AveragedProfile(blocks)


def test_each_interface_against_the_bulk():
    misses = []
    for seed in range(0, 60, 2):
        sides = interfaces(profile(seed, 4), BULK, reference=profile(seed + 1, 0), voltage=VOLTS)
        for side, charge, capacitance in zip(sides, (-4, 4), (LOWER, UPPER), strict=True):
            truths = ZERO_CHARGE_POTENTIAL + charge / capacitance, charge, capacitance
            misses += [(e.value - truth) / e.error for e, truth in zip(side, truths, strict=True)]
            assert side.capacitance.error < 0.05 * capacitance
    assert_covers(misses)


def test_given_charge_and_no_reference():
    with pytest.warns(UserWarning, match="give the profile at 0 V"):
        upper = interfaces(profile(1, 4, count=2), BULK, charge=1, area=1602.18 / 4, voltage=VOLTS)[
            1
        ]
    assert upper.capacitance.value == pytest.approx(4 / upper.potential.value, rel=1e-5)


@pytest.mark.parametrize(
    ("charges", "voltage", "words"),
    [
        ((4, 0), 3.0, "not 3 V"),
        ((4, 1), VOLTS, "across the reference"),
        ((0,), 0, "needs a voltage"),
    ],
)
def test_no_capacitance_from_ends_that_are_not_the_electrodes(charges, voltage, words):
    own, *others = (profile(seed, charge) for seed, charge in enumerate(charges))
    with pytest.warns(UserWarning, match=words):
        sides = interfaces(
            own, BULK, reference=[*others, None][0], voltage=voltage, charge=1, area=9
        )
    assert np.isnan([side.capacitance.value for side in sides]).all()


def test_ends_that_cannot_be_checked():
    with pytest.warns(UserWarning, match="give the voltage to have that checked"):
        interfaces(profile(1, 4), BULK, reference=profile(2, 0))


@pytest.mark.parametrize("order", [1, -1])
def test_the_cell_gives_potentials_and_charges(order):
    """The electrodes are soft, so their potentials are twice those of the profile's ends."""
    rng = np.random.default_rng(1)
    cells = [
        CellSeries(
            (q * np.array([-1, 1]) + 0.01 * rng.normal(size=(99, 2)))[:, ::order] / 16.0218,
            (2 * q / np.array([-LOWER, UPPER]) + 0.01 * rng.normal(size=(99, 2)) + 0.3)[:, ::order],
        )
        for q in (4, 1)
    ]
    sides = interfaces(profile(1, 4), BULK, reference=profile(2, 1), cells=cells, area=100)
    for side, capacitance in zip(sides, (LOWER, UPPER), strict=True):
        assert abs(side.capacitance.value - capacitance / 2) < 3 * side.capacitance.error < 0.01


def test_no_capacitance_without_the_charge():
    with pytest.warns(UserWarning, match="give the charge and the area"):
        lower, _ = interfaces(profile(1, 4, count=4), BULK, voltage=VOLTS)
    assert np.isnan(lower.capacitance.value) and np.isfinite(lower.potential).all()


@pytest.mark.parametrize("bulk", [(12, 8), (-50, 10), (50, 60), (np.nan, 10)])
def test_bulk_must_be_inside(bulk):
    with pytest.raises(AnalysisError, match="choose the middle of the liquid"):
        interfaces(profile(1, 4, count=1), bulk)


def test_errors_of_a_long_stream_of_correlated_frames(write):
    """The 1100 frames are merged into blocks on the way, and the last block is not full."""
    rng = np.random.default_rng(2)
    bins, count, tau = 40, 1100, 2
    values = 5 + np.transpose([noise(rng, count, tau) for _ in range(bins)])
    frames = {step: np.transpose([np.arange(bins), row, row]) for step, row in enumerate(values)}
    density = read_density(write(chunks_file(["Coord1", "Ncount", "density/mass"], frames)))
    assert density.value == pytest.approx(values.mean(axis=0), abs=1e-8)
    keep = np.exp(-1 / tau)
    assert density.error.mean() == pytest.approx(np.sqrt((1 + keep) / (1 - keep) / count), rel=0.08)
