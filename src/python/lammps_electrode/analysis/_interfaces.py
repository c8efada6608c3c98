"""Each flat electrode against the bulk of the liquid: potential, charge and capacitance."""

import math
from typing import NamedTuple

import numpy as np

from ._base import EPSILON_0, MICROCOULOMB_PER_CM2, AnalysisError, Array, Estimate, note
from ._capacitance import per_area
from ._profile import DENSITY, FIELD, POTENTIAL, AveragedProfile

_FEWEST_FRAMES = 8
_EMPTY = 0.03  # a bin whose noise is below this share of the bulk's holds no liquid
_TAIL, _TAIL_SHARE = 0.3, 0.03  # Å of that bin's density may be this share of the charge
_UNKNOWN = Estimate(math.nan, math.inf)


class Interface(NamedTuple):
    """An electrode's potential above the bulk (V), charge (µC/cm²) and capacitance (µF/cm²)."""

    potential: Estimate
    charge: Estimate
    capacitance: Estimate


def interfaces(
    profile: AveragedProfile,
    bulk: tuple[float, float],
    *,
    reference: AveragedProfile | None = None,
    charge: float | None = None,
    area: float | None = None,
) -> tuple[Interface, Interface]:
    """Return the lower and the upper interface. The profile's ends must have their potentials.

    The capacitance is the change of the charge over that of the potential, from the `reference`,
    a profile of the same cell at 0 V; without one, from zero. The charges follow from the field
    between electrode and liquid, unless the upper one's `charge` (e) and its `area` are given.
    What cannot be found is nan.
    """
    if (charge is None) != (area is None):
        raise AnalysisError("give the upper electrode's charge together with its area")
    z = profile.mean.position
    if reference is not None and (
        len(reference.mean.position) != len(z)
        or np.abs(reference.mean.position - z).max() > 0.01 * (z[-1] - z[0])
    ):
        raise AnalysisError("the reference has other bins: give a profile of the same cell at 0 V")
    given = None if charge is None or area is None else charge * per_area(area)
    lower, upper = (_interface(profile, bulk, side, reference, given) for side in (-1, 1))
    if reference is None and math.isfinite(lower.capacitance.value + upper.capacitance.value):
        note(
            "an uncharged electrode has a potential against the bulk too, which is in these "
            "capacitances: give the profile at 0 V as the reference"
        )
    return lower, upper


def _interface(
    profile: AveragedProfile,
    bulk: tuple[float, float],
    side: int,
    reference: AveragedProfile | None,
    given: float | None,
) -> Interface:
    name = "lower" if side < 0 else "upper"
    inside = profile.bulk_weights(bulk)
    # Both quantities are linear in the profile, with these weights.
    for_potential, for_charge = np.zeros((2, *profile.blocks.mean.shape))
    for_potential[POTENTIAL] = -inside
    for_potential[POTENTIAL, 0 if side < 0 else -1] += 1
    potential = profile.combined(for_potential)

    if given is not None:
        charge = Estimate(side * given, 0.0)
    elif (plane := _empty_plane(profile, inside, side)) is not None:
        for_charge[FIELD, plane] = -side * EPSILON_0 * MICROCOULOMB_PER_CM2
        charge = profile.combined(for_charge)
    else:
        note(
            f"found no empty plane with the {name} electrode's charge behind it, so no "
            f"capacitance: that needs a charged, flat electrode, {_FEWEST_FRAMES} frames and fine "
            "bins; or give the charge and the area"
        )
        return Interface(potential, _UNKNOWN, _UNKNOWN)

    def change(weights: Array) -> Estimate:
        own = profile.combined(weights)
        other = reference.combined(weights) if reference else Estimate(0.0, 0.0)
        return Estimate(own.value - other.value, math.hypot(own.error, other.error))

    rise = change(for_potential)
    if rise.value == 0 or abs(rise.value) < 2 * rise.error < math.inf:
        note(f"the {name} electrode's potential is within its noise, so no capacitance: run longer")
        return Interface(potential, charge, _UNKNOWN)
    ratio = (change(for_charge).value if given is None else charge.value) / rise.value
    error = change((for_charge - ratio * for_potential) / rise.value).error
    return Interface(potential, charge, Estimate(ratio, error))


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
