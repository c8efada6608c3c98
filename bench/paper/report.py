"""Print the tables of doc/validation.md from the trajectories of run.py, and draw its pictures."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import jobs
import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from lammps_electrode import analysis
from lammps_electrode.analysis import ChargingFit, Estimate

Series = dict[str, NDArray[np.float64]]

AREA = 36.62999296**2
TEMPERATURE = 298
WARM_UP = 5.0  # ps left out of the steady runs


class Published(NamedTuple):
    """A row of the table of fits in the paper's supplement."""

    final: float
    fraction: float
    tau1: float
    tau2: float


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
    def read(name: str) -> tuple[Series, NDArray[np.float64]]:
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


def charging(output: Path, picture: Path) -> None:
    ours = "tau1 (ps)", "Rise time (ps)", "Late dipole (e Å)"
    heading("Mode", "Runs", *(title for name in ours for title in (name, "Paper")))
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    for panel, name in enumerate(jobs.CHARGING, start=1):
        runs = numbered(output, f"charging-{name}")
        if not runs:
            continue
        time = next(iter(runs.values()))["v_time"]
        curves = [jobs.sign(n) * series["v_dipole"] for n, series in runs.items()]
        paper = PAPER[name]
        fit = analysis.fit_charging(time, curves, tau2=paper.tau2, initial=0)
        published = ChargingFit(*(Estimate(value, 0) for value in paper))(time)
        late = time > time[-1] / 2
        row(
            name,
            len(curves),
            fit.tau1,
            f"{paper.tau1:.2f}",
            mean_rise_time(time, np.array(curves)),
            f"{rise_time(time, published):.2f}",
            independent_mean(curve[late].mean() for curve in curves),
            f"{published[late].mean():.0f}",
        )
        axes = figure.add_subplot(
            2, 2, panel, title=name, xlabel="time (ps)", ylabel="dipole (e Å)"
        )
        axes.plot(time, np.transpose(curves), color="0.8", linewidth=0.5)
        axes.plot(time, np.mean(curves, axis=0), linewidth=1, label="our mean")
        axes.plot(time, fit(time), "k:", label="our fit")
        axes.plot(time, published, "C3--", label="the paper's fit")
        if panel == 1:
            axes.legend()
    figure.savefig(picture, dpi=90)


def rise_time(time: NDArray[np.float64], curve: NDArray[np.float64]) -> float:
    """The time spent short of 1 - 1/e of the second half's mean: tau, for one exponential."""
    share = curve / curve[time > time[-1] / 2].mean()
    return float(np.mean(share < 1 - np.exp(-1)) * time[-1])


def mean_rise_time(time: NDArray[np.float64], curves: NDArray[np.float64]) -> Estimate:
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


def steady(output: Path, picture: Path) -> None:
    heading("Run", "ps", "Quantity", "Ours", "Paper")
    figure = Figure(figsize=(7.5, 3.4), layout="constrained")
    axes = figure.add_subplot(xlabel="time (ps)", ylabel="dipole (e Å)")
    for colour, name in enumerate(jobs.STEADY):
        parts = list(numbered(output, f"steady-{name}").values())
        if not parts:
            continue
        # Each segment starts with the last row of the one before.
        whole = {key: np.concatenate([part[key][1:] for part in parts]) for key in parts[0]}
        time = parts[0]["v_time"][1] * np.arange(1, len(whole["v_time"]) + 1)
        kept = {key: column[time > WARM_UP] for key, column in whole.items()}
        results = [
            ("dipole (e Å)", analysis.block_average(kept["v_dipole"]), PAPER[name].final),
            (
                "capacitance (µF/cm²)",
                analysis.capacitance_from_mean(kept["v_charge"], kept["v_voltage"], AREA),
                PAPER_CAPACITANCE.get(name, ""),
            ),
            ("temperature (K)", analysis.block_average(kept["c_temperature"]), ""),
        ]
        if name == "conp":
            noise = analysis.capacitance_from_fluctuations(
                kept["v_charge"], TEMPERATURE, AREA, kept["v_vacuum"][0]
            )
            results.append(("capacitance from fluctuations (µF/cm²)", noise, ""))
        for result in results:
            row(name, f"{time[-1] - WARM_UP:.0f}", *result)
        axes.plot(time, whole["v_dipole"], f"C{colour}", linewidth=0.5, label=name)
        axes.axhline(PAPER[name].final, color=f"C{colour}", linestyle="--", zorder=3)
    figure.legend(loc="outside upper center", ncols=len(jobs.STEADY))
    figure.savefig(picture, dpi=90)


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
    charging(options.output, options.pictures / "charging.png")
    steady(options.output, options.pictures / "steady.png")
    finished = list(options.output.glob("*/cpu-seconds"))
    seconds = sum(float(path.read_text()) for path in finished)
    length = sum(analysis.read_series(p.with_name("series.dat"))["v_time"][-1] for p in finished)
    print(f"\n{len(finished)} runs, {length:.0f} ps, {seconds / 60:.0f} minutes of one core")


if __name__ == "__main__":
    main()
