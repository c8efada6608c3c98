"""Types and checks that the whole analysis shares."""

import importlib
import math
import os
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
FilePath = str | os.PathLike[str]

# The SI fixes the first two exactly. They stand here because importing scipy takes longer than
# reading most files.
_ELEMENTARY_CHARGE, _BOLTZMANN, _PERMITTIVITY = 1.602176634e-19, 1.380649e-23, 8.8541878188e-12
VOLT_PER_KELVIN = _BOLTZMANN / _ELEMENTARY_CHARGE
EPSILON_0 = _PERMITTIVITY / _ELEMENTARY_CHARGE * 1e-10  # e / (V Å)
MICROCOULOMB_PER_CM2 = _ELEMENTARY_CHARGE * 1e22  # in 1 e/Å²


class AnalysisError(ValueError):
    """The input cannot give the result. The message names the cause and the way out."""


class Estimate(NamedTuple):
    """A value and its standard error, which is infinite when the data do not fix it."""

    value: float
    error: float

    def __str__(self) -> str:
        if not math.isfinite(self.error):
            return f"{self.value:.4g} ± ?"
        if self.error <= 1e-12 * abs(self.value):
            return f"{self.value:.6g} ± 0"
        decimals = max(0, 1 - math.floor(math.log10(self.error)))
        return f"{self.value:.{decimals}f} ± {self.error:.{decimals}f}"


def samples(values: ArrayLike, name: str, least: int) -> Array:
    """Return `values` as a series of at least `least` finite numbers."""
    series = np.asarray(values, dtype=np.float64)
    if series.ndim != 1:
        raise AnalysisError(f"{name} must be one series of numbers, not of shape {series.shape}")
    if len(series) < least:
        raise AnalysisError(
            f"{name} has {len(series)} samples and needs {least}: run longer or write more often"
        )
    if not np.isfinite(series).all():
        first = np.flatnonzero(~np.isfinite(series))[0]
        raise AnalysisError(f"{name} is {series[first]} at sample {first + 1}: check the run")
    return series


def require_positive(value: float, name: str) -> None:
    if not 0 < value < math.inf:
        raise AnalysisError(f"{name} must be a number above zero, not {value}")


def note(message: str) -> None:
    """Warn; the command prints this as a note."""
    warnings.warn(message, stacklevel=3)


def need(module: str, package: str) -> Any:
    """Import a package that only some inputs or commands need."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise AnalysisError(
            f"this needs {package}: install lammps-electrode with its [analysis] extra, "
            f"or run `pip install {package}`"
        ) from error
