"""Print the tables of doc/validation.md from the trajectories of run.py, and draw its pictures."""

import argparse
import warnings
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import NamedTuple

import jobs
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from lammps_electrode import analysis
from lammps_electrode.analysis import ChargingFit, Estimate

Array = NDArray[np.float64]
Series = dict[str, Array]

AREA = 36.62999296**2
MICROCOULOMB_PER_CM2 = 1602.176634  # in 1 e/Å²
TEMPERATURE = 298
WARM_UP = 5.0  # ps left out of the steady runs
END = 100  # ps at either end of the long runs


class Published(NamedTuple):
    """A row of the table of fits in the paper's supplement."""

    final: float
    fraction: float
    tau1: float
    tau2: float

    def curve(self, time: Array) -> Array:
        return ChargingFit(*(Estimate(value, 0) for value in self))(time)


PAPER = {
    "conp": Published(-234.3, 0.83, 1.90, 99.1),
    "uniform": Published(-241.1, 0.81, 2.00, 93.4),
    "conq": Published(-210.1, 0.98, 0.05, 58.3),
    "thermo": Published(-233.8, 0.80, 3.51, 100.7),
    "screened": Published(-184.0, 0.86, 1.64, 94.2),
}
PAPER_CAPACITANCE = {"conp": 2.94, "conq": 2.91}


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|")


def heading(*cells: str) -> None:
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def numbered(output: Path, name: str) -> dict[int, Series]:
    """The finished trajectories NAME-1, NAME-2, ... by number."""
    found = {int(path.name.rpartition("-")[2]): path for path in output.glob(f"{name}-*[0-9]")}
    return {n: analysis.read_series(found[n] / "series.dat") for n in sorted(found)}


def settings(output: Path) -> None:
    def read(name: str) -> tuple[Series, Array]:
        folder = output / f"settings-{name}"
        forces = np.loadtxt(folder / "forces.dump", skiprows=9)[:, 1:]
        return analysis.read_series(folder / "series.dat"), forces

    heading("Change", "Charge (e)", "Force (kcal/mol/Å)", "Charge (e)", "Dipole (e Å)")
    reference, reference_forces = read("three-layers")
    for name in jobs.SETTINGS:
        series, forces = read(name)
        charge, dipole = (np.abs(series[c] - reference[c]).max() for c in ("v_charge", "v_dipole"))
        # The forces include those of SHAKE, which depend on the time step.
        force = np.sqrt(np.mean((forces - reference_forces) ** 2))
        shown = "" if name == "timestep" else f"{force:.1e}"
        row(name, f"{series['v_charge'][0]:.6f}", shown, f"{charge:.1e}", f"{dipole:.1e}")


def joined(parts: list[Series]) -> Series:
    """One series from segments, each of which starts with the last row of the one before."""
    whole = {
        key: np.concatenate([parts[0][key][:1], *(part[key][1:] for part in parts)])
        for key in parts[0]
    }
    return whole | {"v_time": parts[0]["v_time"][1] * np.arange(len(whole["v_time"]))}


def trajectories(output: Path, name: str, column: str) -> tuple[Array, list[Array]]:
    """The time, and each round's curve as if at a positive voltage. Long ones end together."""
    first = numbered(output, f"charging-{name}")
    later = {n: list(numbered(output, f"later-{name}-{n}").values()) for n in first}
    segments = min((len(parts) for parts in later.values() if parts), default=0)
    runs = {n: joined([first[n], *later[n][:segments]]) for n in first}
    time = max((run["v_time"] for run in runs.values()), key=len, default=np.empty(0))
    return time, [jobs.sign(n) * run[column] for n, run in runs.items()]


def mean_curve(curves: list[Array]) -> Array:
    """At each time, the mean of the curves that get so far."""
    length = max(map(len, curves))
    padded = [np.pad(curve, (0, length - len(curve)), constant_values=np.nan) for curve in curves]
    return np.asarray(np.nanmean(padded, axis=0))


def fit(time: Array, curves: list[Array], tau2: float | None, initial: float | None) -> ChargingFit:
    """Like `fit_charging`, for curves of two lengths. Each length is a jackknife of its own."""

    def values(some: list[Array]) -> list[float]:
        mean = mean_curve(some)
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "errors need")
            found = analysis.fit_charging(time[: len(mean)], [mean], tau2=tau2, initial=initial)
        return [getattr(found, field.name).value for field in fields(found)]

    variance = np.zeros(len(fields(ChargingFit)))
    for length in {len(curve) for curve in curves}:
        alike = [n for n, curve in enumerate(curves) if len(curve) == length]
        if len(alike) < 2:
            variance += np.inf
            continue
        partial = [values(curves[:n] + curves[n + 1 :]) for n in alike]
        variance += np.var(partial, axis=0) * (len(alike) - 1)
    return ChargingFit(*map(Estimate, values(curves), np.sqrt(variance)))


def charging(output: Path, picture: Path) -> dict[str, ChargingFit]:
    ours = "tau1 (ps)", "Rise time (ps)", "Late dipole (e Å)"
    heading("Mode", "Runs", *(title for name in ours for title in (name, "Paper")))
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    fits: dict[str, ChargingFit] = {}
    for panel, name in enumerate(jobs.CHARGING, start=1):
        time, curves = trajectories(output, name, "v_dipole")
        if not curves:
            continue
        paper = PAPER[name]
        fits[name] = fit(time, curves, None if time[-1] > 2 * paper.tau2 else paper.tau2, 0)
        time = time[: min(map(len, curves))]
        starts = np.array([curve[: len(time)] for curve in curves])
        late = time > time[-1] / 2
        row(
            name,
            len(curves),
            fits[name].tau1,
            f"{paper.tau1:.2f}",
            mean_rise_time(time, starts),
            f"{rise_time(time, paper.curve(time)):.2f}",
            independent_mean(starts[:, late].mean(axis=1)),
            f"{paper.curve(time)[late].mean():.0f}",
        )
        axes = figure.add_subplot(2, 2, panel, title=name)
        draw(axes, time, starts, fits[name], paper)
        if panel == 1:
            axes.legend()
    figure.savefig(picture, dpi=90)
    return fits


def draw(axes: Axes, time: Array, curves: Array, ours: ChargingFit, paper: Published) -> None:
    axes.set(xlabel="time (ps)", ylabel="dipole (e Å)")
    axes.plot(time, curves.T, color="0.8", linewidth=0.5)
    axes.plot(time, curves.mean(axis=0), linewidth=1, label="our mean")
    axes.plot(time, ours(time), "k:", label="our fit")
    axes.plot(time, paper.curve(time), "C3--", label="the paper's fit")


def long_curves(output: Path, name: str, column: str) -> tuple[Array, Array]:
    time, curves = trajectories(output, name, column)
    return time, np.array([curve for curve in curves if len(curve) == len(time)])


def slow(output: Path, fits: dict[str, ChargingFit], picture: Path) -> None:
    ours = "tau2 (ps)", "Fraction", "Final dipole (e Å)"
    titles = (title for name in ours for title in (name, "Paper"))
    heading("Mode", "Runs", "ps", *titles, "tau1 (ps) without the later segments")
    for name in jobs.MOST_SEGMENTS:
        time, curves = long_curves(output, name, "v_dipole")
        own, paper = fits[name], PAPER[name]
        tau2 = own.tau2 if own.tau2.value != paper.tau2 else "held"
        results = tau2, paper.tau2, own.fraction, paper.fraction, own.final, paper.final
        every = trajectories(output, name, "v_dipole")[1]
        starts = [curve[: min(map(len, every))] for curve in every]
        early = fit(time, starts, paper.tau2, 0).tau1
        row(name, len(curves), f"{time[-1]:.0f}", *results, early)
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    axes = figure.add_subplot(ylim=(-275, -150))
    draw(axes, *long_curves(output, "conp", "v_dipole"), fits["conp"], PAPER["conp"])
    axes.legend(ncols=3)
    figure.savefig(picture, dpi=90)


def rise_time(time: Array, curve: Array) -> float:
    """The time spent short of 1 - 1/e of the second half's mean: tau, for one exponential."""
    share = curve / curve[time > time[-1] / 2].mean()
    return float(np.mean(share < 1 - np.exp(-1)) * time[-1])


def mean_rise_time(time: Array, curves: Array) -> Estimate:
    """That of the mean curve, with its error from leaving out one trajectory at a time."""
    count = len(curves)
    value = rise_time(time, curves.mean(axis=0))
    if count < 2:
        return Estimate(value, np.inf)
    others = [rise_time(time, np.delete(curves, n, axis=0).mean(axis=0)) for n in range(count)]
    return Estimate(value, float(max(np.std(others) * np.sqrt(count - 1), time[1] - time[0])))


def independent_mean(values: Iterable[float]) -> Estimate:
    sample = np.fromiter(values, dtype=float)
    error = sample.std(ddof=1) / np.sqrt(len(sample)) if len(sample) > 1 else np.inf
    return Estimate(sample.mean(), error)


def charged(output: Path) -> None:
    """The capacitance at the end of the long runs at constant potential."""
    per_charge = MICROCOULOMB_PER_CM2 / AREA / float(jobs.CHARGING["conp"]["value"])
    time, curves = trajectories(output, "conp", "v_charge")
    if time[-1] <= 2 * PAPER["conp"].tau2:
        return
    whole = fit(time, curves, None, None)
    final = Estimate(*(per_charge * part for part in whole.final))
    row("conp", "capacitance, from the fit's final charge", final, PAPER_CAPACITANCE["conp"])
    charges = long_curves(output, "conp", "v_charge")[1]
    ends = charges[:, time > time[-1] - END]
    row("conp", f"the same over the last {END} ps", independent_mean(per_charge * ends.mean(1)), "")
    noise = (charges - whole(time))[:, time > END].ravel()
    vacuum = numbered(output, "charging-conp")[1]["v_vacuum"][0]
    slope = analysis.capacitance_from_fluctuations(noise, TEMPERATURE, AREA, vacuum)
    row("conp", f"dQ/dV, from the noise round the fit after {END} ps", slope, "")


def steady(output: Path) -> None:
    for name in jobs.STEADY:
        parts = list(numbered(output, f"steady-{name}").values())
        if not parts:
            continue
        whole = joined(parts)
        kept = {key: column[whole["v_time"] > WARM_UP] for key, column in whole.items()}
        capacitance = analysis.capacitance_from_mean(kept["v_charge"], kept["v_voltage"], AREA)
        row(name, "capacitance", capacitance, PAPER_CAPACITANCE.get(name, ""))
        row(name, "dipole (e Å)", analysis.block_average(kept["v_dipole"]), PAPER[name].final)
        row(name, "temperature (K)", analysis.block_average(kept["c_temperature"]), "")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", type=Path, help="the folder that run.py filled")
    parser.add_argument("pictures", type=Path, help="folder for the pictures")
    options = parser.parse_args()
    for name in jobs.SETTINGS:
        if not (options.output / f"settings-{name}").is_dir():
            parser.error(f"{options.output} lacks settings-{name}: let run.py go on")
    options.pictures.mkdir(parents=True, exist_ok=True)
    settings(options.output)
    fits = charging(options.output, options.pictures / "charging.png")
    if fits.keys() >= jobs.MOST_SEGMENTS.keys():
        slow(options.output, fits, options.pictures / "slow.png")
        heading("Run", "Quantity", "Ours", "Paper")
        charged(options.output)
        steady(options.output)
    finished = list(options.output.glob("*/cpu-seconds"))
    seconds = sum(float(path.read_text()) for path in finished)
    length = sum(analysis.read_series(p.with_name("series.dat"))["v_time"][-1] for p in finished)
    print(f"\n{len(finished)} runs, {length:.0f} ps, {seconds / 60:.0f} minutes of one core")


if __name__ == "__main__":
    main()
