"""Pictures. They need no display, and the ending of the path sets their format."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ._base import AnalysisError, Array, Estimate, FilePath
from ._charging import ChargingFit, sketch_rows
from ._curve import Curve
from ._density import Density
from ._impedance import Impedance
from ._output import replacing
from ._profile import Profile
from ._surface import Surface
from ._voltammogram import Voltammogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_PROFILE_LABELS = ("charge density (e/Å³)", "field (V/Å)", "potential (V)")
_DENSITY_COLOURS = ("0.3", "C3", "C9", "C4", "C8", "C5")
_DOTS_PER_INCH = 200


def plot_profile(
    profile: Profile,
    path: FilePath,
    *,
    error: Profile | None = None,
    bulk: tuple[float, float] | None = None,
    densities: Mapping[str, Density] | None = None,
) -> None:
    """Draw charge density, field and potential, and `densities` by name in a fourth panel.

    The range `bulk` is shaded, and the potentials of the two ends against it are marked.
    """
    count = len(_PROFILE_LABELS) + bool(densities)
    figure, panels = _stacked(count, 1.75 * count, "position (Å)")
    z = profile.position
    for row, label in enumerate(_PROFILE_LABELS, start=1):
        axes = panels[row - 1]
        axes.axhline(0, color="0.8", linewidth=0.8)
        _band(axes, z, profile[row], error[row] if error else 0 * z, f"C{row - 1}")
        axes.set(ylabel=label, xlim=(z[0], z[-1]) if len(z) > 1 else None)
    if densities:
        _draw_densities(panels[-1], densities)
    if bulk:
        for axes in panels:
            axes.axvspan(*bulk, color="0.93", zorder=0)
        axes = panels[len(_PROFILE_LABELS) - 1]
        level = profile.potential[(bulk[0] <= z) & (z <= bulk[1])].mean()
        axes.text(
            sum(bulk) / 2, 0.95, "bulk", ha="center", va="top", transform=axes.get_xaxis_transform()
        )
        for end, inward, align in (0, 1, "left"), (-1, -1, "right"):
            rise = profile.potential[end] - level
            axes.annotate(
                f"{rise:+.2f} V".replace("-", "\N{MINUS SIGN}"),
                (z[end], profile.potential[end]),
                (4 * inward, -6 if rise > 0 else 6),
                textcoords="offset points",
                ha=align,
                va="top" if rise > 0 else "bottom",
            )
    _save(figure, path)


def _draw_densities(axes: "Axes", densities: Mapping[str, Density]) -> None:
    units = sorted({each.unit for each in densities.values()})
    lowest = min((top for each in densities.values() if (top := each.value.max()) > 0), default=1)
    for index, (name, density) in enumerate(densities.items()):
        # A solvent would flatten its ions.
        divisor = 10 ** math.floor(math.log10(max(1, density.value.max() / lowest)))
        label = _as_text(name) + (f", {density.unit}" if len(units) > 1 else "")
        label += f" ÷ {divisor}" if divisor > 1 else ""
        values, errors = density.value / divisor, density.error / divisor
        _band(
            axes,
            density.position,
            values,
            errors,
            _DENSITY_COLOURS[index % len(_DENSITY_COLOURS)],
            label,
        )
    axes.set_ylabel(f"density ({units[0]})" if len(units) == 1 else "density")
    axes.set_ylim(0, 1.25 * axes.get_ylim()[1])
    axes.legend(frameon=False, ncols=min(len(densities), 4), loc="upper center")


def plot_charging(
    time: ArrayLike,
    trajectories: Sequence[ArrayLike],
    fit: ChargingFit,
    path: FilePath,
    *,
    label: str = "",
) -> None:
    """Draw the trajectories, their mean and the fit, against time in ps."""
    figure, (axes,) = _stacked(1, 3.6, "time (ps)")
    rows = sketch_rows(np.size(time))
    time, curves = np.asarray(time)[rows], np.array(trajectories)[:, rows]
    axes.plot(time, curves.T, color="0.8", linewidth=0.6)
    axes.plot(time, curves.mean(axis=0), label=f"mean of {len(curves)}")
    axes.plot(time, fit(time), "k--", label=f"fit, tau1 = {fit.tau1} ps")
    axes.set(ylabel=_as_text(label))
    axes.legend(frameon=False)
    _save(figure, path)


def plot_convergence(
    counts: Sequence[int], estimates: Mapping[str, Sequence[Estimate]], path: FilePath
) -> None:
    """Draw capacitances, by name, against the number of samples that they come from."""
    figure, (axes,) = _stacked(1, 3.6, "samples used, from the start")
    for index, (name, series) in enumerate(estimates.items()):
        values, errors = np.transpose(series)
        _band(axes, np.array(counts), values, errors, f"C{index}", _as_text(name))
    axes.set(ylabel="capacitance (µF/cm²)")
    axes.legend(frameon=False)
    _save(figure, path)


def plot_curve(curve: Curve, path: FilePath) -> None:
    """Draw charge and capacitance against voltage, and what each run gives by itself."""
    figure, panels = _stacked(2, 5.2, "voltage (V)")
    known = np.isfinite(curve.charge_error)
    labels = {"charge": "charge (µC/cm²)", "capacitance": "differential capacitance (µF/cm²)"}
    for axes, (name, label) in zip(panels, labels.items(), strict=True):
        values = np.where(known, getattr(curve, name), np.nan)
        errors = getattr(curve, f"{name}_error")
        _band(axes, curve.voltage, values, errors, "C0", "all runs, reweighted")
        own = getattr(curve.runs, name), getattr(curve.runs, f"{name}_error")
        _points(axes, curve.runs.voltage, *own, color="k", label="each run alone")
        axes.set(ylabel=label)
    panels[1].set_ylim(0, 1.1 * panels[1].get_ylim()[1])
    panels[0].legend(frameon=False)
    _save(figure, path)


def plot_impedance(spectrum: Impedance, path: FilePath) -> None:
    """Draw both parts against frequency, and against each other (a Nyquist plot)."""
    figure = _figure(7.4, 3.5)
    bode, nyquist = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    unit = 10 ** (3 * math.floor(math.log10(np.abs(spectrum.z_imag).max()) / 3))
    prefix = {1e-12: "p", 1e-9: "n", 1e-6: "µ", 1e-3: "m", 1: ""}.get(unit, f"{unit:g} ")
    ohms, minus = f"({prefix}Ω cm²)", "\N{MINUS SIGN}Im $Z$"
    real, real_error = spectrum.z_real / unit, spectrum.z_real_error / unit
    imag, imag_error = -spectrum.z_imag / unit, spectrum.z_imag_error / unit
    _points(bode, spectrum.frequency, real, real_error, color="C0", label="Re $Z$")
    _points(bode, spectrum.frequency, imag, imag_error, color="C1", label=minus, marker="s")
    bode.set(xscale="log", yscale="log", xlabel="frequency (Hz)", ylabel=f"impedance {ohms}")
    bode.legend(frameon=False)
    nyquist.errorbar(
        real, imag, imag_error, real_error, "o-", ms=3, lw=0.8, color="k", ecolor="0.6"
    )
    nyquist.set(xlabel=f"Re $Z$ {ohms}", ylabel=f"{minus} {ohms}")
    nyquist.set_xlim(left=min(0, real.min()))
    nyquist.set_ylim(bottom=min(0, imag.min()))
    _save(figure, path)


def plot_voltammogram(cycle: Voltammogram, path: FilePath) -> None:
    """Draw the current against the voltage, for each direction."""
    figure, (axes,) = _stacked(1, 3.9, "voltage (V)")
    axes.axhline(0, color="0.8", linewidth=0.8)
    up, down = (
        (cycle.current_up, cycle.current_up_error),
        (cycle.current_down, cycle.current_down_error),
    )
    for (current, error), color, label in (up, "C3", "rising"), (down, "C0", "falling"):
        _band(axes, cycle.voltage, current / 1e6, error / 1e6, color, label)
    axes.set(ylabel="current (MA/cm²)")
    axes.legend(frameon=False, title=f"{cycle.rate:.3g} V/ps", loc="center")
    _save(figure, path)


def plot_surface(electrode: Surface, path: FilePath) -> None:
    """Draw the map of the mean charge, and the histogram of the atoms' charges."""
    figure = _figure(8.2, 3.6)
    plane, bars = figure.add_subplot(1, 2, 1), figure.add_subplot(1, 2, 2)
    most = np.abs(electrode.charge).max() or 1
    mesh = plane.pcolormesh(
        electrode.x,
        electrode.y,
        electrode.charge,
        cmap="RdBu_r",
        vmin=-most,
        vmax=most,
        shading="gouraud",
        rasterized=True,
    )
    figure.colorbar(mesh, label="charge (µC/cm²)")
    plane.set(xlabel="x (Å)", ylabel="y (Å)", aspect="equal")
    bars.stairs(electrode.share, electrode.edges, fill=True, color="0.4")
    bars.set(xlabel="charge of an atom (e)", ylabel="share of the atoms")
    bars.locator_params(axis="x", nbins=5)
    _save(figure, path)


def _as_text(name: str) -> str:
    """Matplotlib takes text between dollars for a formula, and hides labels that start with _."""
    return "\N{ZERO WIDTH SPACE}" * name.startswith("_") + name.replace("$", r"\$")


def _figure(width: float, height: float) -> "Figure":
    from matplotlib.figure import Figure  # slow to import, and many calls draw nothing

    return Figure(figsize=(width, height), layout="constrained")


def _stacked(count: int, height: float, label: str) -> tuple["Figure", list["Axes"]]:
    figure = _figure(6.4, height)
    panels = list(figure.subplots(count, sharex=True, squeeze=False)[:, 0])
    panels[-1].set_xlabel(label)
    return figure, panels


def _band(axes: "Axes", x: Array, y: Array, error: Array, color: str, label: str = "") -> None:
    """A line, with one standard error shaded on each side."""
    width = np.where(np.isfinite(error), error, np.nan)
    axes.fill_between(x, y - width, y + width, color=color, alpha=0.25, linewidth=0)
    axes.plot(x, y, color=color, linewidth=1.2, label=label)


def _points(
    axes: "Axes", x: Array, y: Array, error: Array, color: str, label: str, marker: str = "o"
) -> None:
    axes.errorbar(x, y, error, fmt=marker, ms=3.5, lw=0.8, color=color, label=label)


def _save(figure: "Figure", path: FilePath) -> None:
    ending = Path(path).suffix[1:].lower()
    if ending not in figure.canvas.get_supported_filetypes():
        raise AnalysisError(f"cannot tell the format of {path}: end its name in .png, .pdf or .svg")
    figure.align_ylabels()
    with replacing(path) as temporary:
        figure.savefig(temporary, format=ending, dpi=_DOTS_PER_INCH)
