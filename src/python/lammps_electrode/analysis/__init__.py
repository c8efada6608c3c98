"""From LAMMPS's output files to profiles, charging times, capacitances and more.

Charges are in e, potentials in V and lengths in Å, as in `units real` and `units metal`.
"""

from importlib.util import find_spec

_missing = [name for name in ("numpy", "scipy", "matplotlib") if find_spec(name) is None]
if _missing:
    raise ModuleNotFoundError(
        f"the analysis needs {', '.join(_missing)}: install lammps-electrode with its "
        f"[analysis] extra, or run `pip install {' '.join(_missing)}`",
        name=_missing[0],
    )

from ._base import AnalysisError, Estimate
from ._blocks import block_average
from ._capacitance import capacitance_from_fluctuations, capacitance_from_mean
from ._cell import CellSeries, read_cell
from ._charging import ChargingFit, fit_charging
from ._curve import Curve, CurvePoints, capacitance_curve
from ._density import Density, read_density
from ._impedance import Impedance, impedance
from ._interfaces import Interface, interfaces
from ._output import write_csv
from ._plots import (
    plot_charging,
    plot_convergence,
    plot_curve,
    plot_impedance,
    plot_profile,
    plot_surface,
    plot_voltammogram,
)
from ._profile import AveragedProfile, Profile, average_profile, read_profile
from ._series import read_series
from ._surface import Surface, surface
from ._voltammogram import Voltammogram, voltammogram

__all__ = [
    "AnalysisError",
    "AveragedProfile",
    "CellSeries",
    "ChargingFit",
    "Curve",
    "CurvePoints",
    "Density",
    "Estimate",
    "Impedance",
    "Interface",
    "Profile",
    "Surface",
    "Voltammogram",
    "average_profile",
    "block_average",
    "capacitance_curve",
    "capacitance_from_fluctuations",
    "capacitance_from_mean",
    "fit_charging",
    "impedance",
    "interfaces",
    "plot_charging",
    "plot_convergence",
    "plot_curve",
    "plot_impedance",
    "plot_profile",
    "plot_surface",
    "plot_voltammogram",
    "read_cell",
    "read_density",
    "read_profile",
    "read_series",
    "surface",
    "voltammogram",
    "write_csv",
]
