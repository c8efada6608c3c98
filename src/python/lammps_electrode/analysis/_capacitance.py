"""Capacitance per area, in µF/cm²."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ._base import (
    MICROCOULOMB_PER_CM2,
    VOLT_PER_KELVIN,
    AnalysisError,
    Array,
    Estimate,
    require_positive,
    samples,
)
from ._blocks import FEWEST_BLOCKS, block_average


def per_area(area: float) -> float:
    """Return the factor from e to µC/cm², and from e/V to µF/cm²."""
    require_positive(area, "the area")
    return MICROCOULOMB_PER_CM2 / area


def thermal_voltage(temperature: float) -> float:
    require_positive(temperature, "the temperature")
    return VOLT_PER_KELVIN * temperature


def fluctuating(charge: ArrayLike, name: str, least: int) -> Array:
    """Return the samples of a charge that was free to fluctuate."""
    q = samples(charge, name, least)
    if np.ptp(q) <= 1e-6 * np.abs(q).max():
        raise AnalysisError(f"{name} does not fluctuate: use a run at constant voltage")
    return q


def require_vacuum(vacuum: float) -> None:
    if not 0 <= vacuum < math.inf:
        raise AnalysisError(
            f"the vacuum capacitance must not be negative or infinite, but is {vacuum}: "
            "use the scalar of `compute electrode/cell`"
        )


def _per_area(value: float, error: float, area: float) -> Estimate:
    return Estimate(value * per_area(area), error * per_area(area))


def capacitance_from_mean(charge: ArrayLike, voltage: ArrayLike, area: float) -> Estimate:
    """Return <Q> / (<V> area) in µF/cm².

    Q is one electrode's charge and V its potential above the other. Either may be one number.
    """
    try:
        pair = np.broadcast_arrays(np.atleast_1d(charge), voltage)
    except ValueError as error:
        raise AnalysisError("charge and voltage must have the same number of samples") from error
    q = samples(pair[0], "the charge", FEWEST_BLOCKS)
    v = samples(pair[1], "the voltage", FEWEST_BLOCKS)
    mean_voltage = float(v.mean())
    if abs(mean_voltage) <= 3 * v.std() / math.sqrt(len(v)):
        raise AnalysisError("the mean voltage is zero within its noise: use the fluctuations")
    ratio = float(q.mean()) / mean_voltage
    # To first order, the ratio's error is that of the mean of this series.
    return _per_area(ratio, block_average((q - ratio * v) / mean_voltage).error, area)


def capacitance_from_fluctuations(
    charge: ArrayLike, temperature: float, area: float, vacuum: float
) -> Estimate:
    """Return (<δQ²> / kT + vacuum) / area in µF/cm², from a run at constant voltage.

    Charges that minimise the energy lack the thermal noise of the empty capacitor, so its
    capacitance `vacuum` (e/V) is added. Give 0 for `electrode/thermo`, which supplies that noise.
    """
    require_vacuum(vacuum)
    q = fluctuating(charge, "the charge", FEWEST_BLOCKS)
    response = block_average((q - q.mean()) ** 2 / thermal_voltage(temperature))
    return _per_area(response.value + vacuum, response.error, area)
