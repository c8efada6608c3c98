"""Each flat electrode against the bulk of the liquid: potential, charge and capacitance."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ._base import EPSILON_0, MICROCOULOMB_PER_CM2, AnalysisError, Array, Estimate, note
from ._capacitance import per_area
from ._cell import CellSeries, mean_of
from ._profile import DENSITY, FIELD, POTENTIAL, AveragedProfile

_FEWEST_FRAMES = 8
_EMPTY = 0.03  # a bin whose noise is below this share of the bulk's holds no liquid
_TAIL, _TAIL_SHARE = 0.3, 0.03  # Å of that bin's density may be this share of the charge
_VOLTS, _SHARE = 0.02, 0.02  # a drop may be off by this much, and by this share of the voltage
_USE_CELL = "give a series of compute electrode/cell with --cell"
_UNKNOWN = Estimate(math.nan, math.inf)


class Interface(NamedTuple):
    """An electrode's potential above the bulk (V), charge (µC/cm²) and capacitance (µF/cm²)."""

    potential: Estimate
    charge: Estimate
    capacitance: Estimate


@dataclass(frozen=True)
class _Side:
    """One electrode in one run. `mixed(a, b)` estimates a times its charge plus b times its
    potential, with their correlation."""

    mixed: Callable[[float, float], Estimate]
    has_charge: bool


def interfaces(
    profile: AveragedProfile,
    bulk: tuple[float, float],
    *,
    reference: AveragedProfile | None = None,
    charge: float | None = None,
    area: float | None = None,
    cells: Sequence[CellSeries] = (),
    voltage: float | None = None,
) -> tuple[Interface, Interface]:
    """Return the lower and the upper interface. What cannot be found is nan.

    The capacitance is the change of the charge over that of the potential, from the `reference`,
    a profile of the same cell at 0 V; without one, from zero. The charges follow from the field
    between electrode and liquid, unless the upper one's `charge` (e) and its `area` are given.

    `cells` has a series of `compute electrode/cell` for the profile, and one for any reference.
    They give the potentials, and with the `area` the charges. Without them the potentials are those
    of the profile's ends, and the `voltage` tells whether those are the electrodes'.
    """
    if (charge is None) != (area is None) and not (cells and charge is None):
        raise AnalysisError("give the upper electrode's charge together with its area")
    runs = [profile] if reference is None else [profile, reference]
    if len(cells) not in (0, len(runs)):
        raise AnalysisError(
            "give one series of the cell for the profile, and one for any reference"
        )
    z, other = profile.mean.position, runs[-1].mean.position
    if len(other) != len(z) or np.abs(other - z).max() > 0.01 * (z[-1] - z[0]):
        raise AnalysisError("the reference has other bins: give a profile of the same cell at 0 V")
    inside = profile.bulk_weights(bulk)
    rises = [mean_of(np.diff(cell.potential)[:, 0]) for cell in cells]
    swapped = bool(cells) and rises[0].value * profile.drop.value < 0 and not _is_zero(profile.drop)
    trusted = bool(cells) or _ends_are_electrodes(profile, reference, voltage)
    if reference is None and (voltage == 0 or _is_zero(rises[0] if cells else profile.drop)):
        note("a capacitance needs a voltage: give this profile as the reference of another")
        trusted = False

    def interface(side: int) -> Interface:
        row = int((side > 0) != swapped)
        plane = _empty_plane(profile, inside, side)
        given = [None if charge is None else side * charge, None if charge is None else 0.0]
        found = [
            _side(run, bulk, side, plane, (cells[n], row) if cells else None, given[n], area)
            for n, run in enumerate(runs)
        ]
        return _interface(found, "lower" if side < 0 else "upper", trusted)

    lower, upper = interface(-1), interface(1)
    if reference is None and math.isfinite(lower.capacitance.value + upper.capacitance.value):
        note(
            "an uncharged electrode has a potential against the bulk too, which is in these "
            "capacitances: give the profile at 0 V as the reference"
        )
    return lower, upper


def _is_zero(volts: Estimate, scale: float = 0) -> bool:
    noise = 3 * volts.error if math.isfinite(volts.error) else 0
    return abs(volts.value) <= noise + _VOLTS + _SHARE * abs(scale)


def _ends_are_electrodes(
    profile: AveragedProfile, reference: AveragedProfile | None, voltage: float | None
) -> bool:
    """Return False if they are known not to be."""
    checks = [] if voltage is None else [("profile", profile.drop, voltage)]
    checks += [] if reference is None else [("reference", reference.drop, 0.0)]
    for name, drop, expected in checks:
        if not _is_zero(Estimate(abs(drop.value) - abs(expected), drop.error), expected):
            note(
                f"the drop across the {name} is {drop} V, not {expected:g} V, so its ends do not "
                f"have the electrodes' potentials, and there is no capacitance: {_USE_CELL}"
            )
            return False
    if voltage is None:
        note(
            "the ends of a profile have the electrodes' potentials only behind thick, flat, "
            f"perfect metals: give the voltage to have that checked, or {_USE_CELL}"
        )
    return True


def _side(
    profile: AveragedProfile,
    bulk: tuple[float, float],
    side: int,
    plane: int | None,
    cell: tuple[CellSeries, int] | None,
    charge: float | None,
    area: float | None,
) -> _Side:
    # Both quantities are linear in the profile, in the cell's series, or constant.
    inside = profile.bulk_weights(bulk)
    for_potential, for_charge = np.zeros((2, *profile.blocks.mean.shape))
    potentials = charges = np.zeros(1)
    if cell:
        potentials = cell[0].potential[:, cell[1]]
    else:
        for_potential[POTENTIAL] = -inside
        for_potential[POTENTIAL, 0 if side < 0 else -1] += 1
    has_charge = True
    if area is not None and charge is not None:
        charges = np.array([charge * per_area(area)])
    elif area is not None and cell and np.isfinite(cell[0].charge).all():
        charges = cell[0].charge[:, cell[1]] * per_area(area)
    elif plane is not None:
        for_charge[FIELD, plane] = -side * EPSILON_0 * MICROCOULOMB_PER_CM2
    else:
        has_charge = False

    def mixed(a: float, b: float) -> Estimate:
        weights, series = a * for_charge + b * for_potential, a * charges + b * potentials
        first = profile.combined(weights) if weights.any() else Estimate(0.0, 0.0)
        second = mean_of(series) if np.ptp(series) else Estimate(float(series[0]), 0.0)
        return Estimate(first.value + second.value, math.hypot(first.error, second.error))

    return _Side(mixed, has_charge)


def _interface(runs: list[_Side], name: str, trusted: bool) -> Interface:
    potential = runs[0].mixed(0, 1)
    if not runs[0].has_charge:
        note(
            f"found no empty plane with the {name} electrode's charge behind it, so no "
            f"capacitance: that needs a charged, flat electrode, {_FEWEST_FRAMES} frames and fine "
            "bins; or give the charge and the area"
        )
        return Interface(potential, _UNKNOWN, _UNKNOWN)
    charge = runs[0].mixed(1, 0)
    if not trusted:
        return Interface(potential, charge, _UNKNOWN)

    def change(a: float, b: float) -> Estimate:
        own = runs[0].mixed(a, b)
        other = runs[1].mixed(a, b) if len(runs) > 1 else Estimate(0.0, 0.0)
        return Estimate(own.value - other.value, math.hypot(own.error, other.error))

    rise = change(0, 1)
    if rise.value == 0 or abs(rise.value) < 2 * rise.error < math.inf:
        note(f"the {name} electrode's potential is within its noise, so no capacitance: run longer")
        return Interface(potential, charge, _UNKNOWN)
    ratio = change(1, 0).value / rise.value
    return Interface(
        potential, charge, Estimate(ratio, change(1 / rise.value, -ratio / rise.value).error)
    )


def _empty_plane(profile: AveragedProfile, inside: Array, side: int) -> int | None:
    """Going out from the bulk, find the first bin that the liquid has not reached."""
    series, mean = profile.blocks.series, profile.mean
    if len(series) < _FEWEST_FRAMES:
        return None
    noise = series[:, DENSITY].std(axis=0)
    outward = np.arange(len(noise))[inside.argmax() :: side]
    empty = outward[noise[outward] < _EMPTY * (noise @ inside)]
    if not len(empty):
        return None
    plane = int(empty[0])
    doubt = abs(mean.density[plane]) * max(_TAIL, mean.position[1] - mean.position[0])
    behind = EPSILON_0 * abs(mean.field[plane])
    # Behind a porous electrode the first empty plane has no field at all.
    noticeable = behind > 1e-3 * EPSILON_0 * np.abs(mean.field).max()
    return plane if noticeable and doubt < _TAIL_SHARE * behind else None
