"""Checks `impedance` and `curve` on a real cell against what they must predict.

    python bench/response.py FOLDER

Runs in.response, about 15 minutes on one core, and keeps finished runs. The impedance from
the noise at 0 V must be that which sine waves of voltage meet, and the capacitance from the noise
must be the slope of the mean charge.
"""

import argparse
import itertools
import math
import subprocess
import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from lammps_electrode import __version__, analysis
from lammps_electrode.analysis import Estimate

Series = dict[str, NDArray[np.float64]]

TEMPERATURE, STEPS, TIMESTEP = 298, 50_000, 2e-15
FREQUENCIES = 10 ** np.array([11, 11.5, 12, 12.5])  # as in in.response
AMPLITUDE = 0.3  # V, of each wave
PIECES = 5  # of a driven run, each of which gives an impedance
PER_AREA = 1602.176634  # µC/cm² in 1 e/Å²
SLOW_AMPLITUDE = 1.0  # V, of the slowest wave when it runs alone, as it meets the most noise
# The seeds of each kind of run.
STILL = (*range(1, 7), *range(20, 30))
DRIVEN = (7, 8, *range(13, 17), *range(30, 36))
SLOW = (17, 18, 19, 36, 37, 38)
HELD = {9: 0.4, 10: 0.8, 11: 1.2, 12: 1.6}


def run(folder: Path, kind: str, seed: int, **volts: float) -> Series:
    name = f"{kind}-{seed}"
    if not (folder / f"{name}.dat").exists():
        settings = dict(name=name, seed=seed, steps=STEPS, voltage=0, amplitude=0, slow=0) | volts
        command = [Path(sys.prefix) / "bin" / "lmp", "-screen", "none", "-log", f"{name}.log"]
        command += ["-in", Path(__file__).resolve().with_name("in.response")]
        command += [word for key, value in settings.items() for word in ("-var", key, str(value))]
        subprocess.run(list(map(str, command)), cwd=folder, check=True)
    if (
        f"lammps-electrode {__version__}: electrode/conp,"
        not in (folder / f"{name}.log").read_text()
    ):
        sys.exit(f"{name} did not run with the plugin: install it, and delete {name}.dat")
    return analysis.read_series(folder / f"{name}.dat")


def driven_capacitances(series: Series) -> NDArray[np.complex128]:
    """Return charge over voltage, as complex amplitudes, for each piece and frequency."""
    phases = 2 * math.pi * TIMESTEP * np.outer(series["Step"], FREQUENCIES)
    waves = np.column_stack([np.cos(phases), -np.sin(phases), np.ones(len(phases))])
    signals = np.column_stack([series["v_q_top"], series["v_volts"]])
    ratios = []
    for rows in np.array_split(np.arange(len(phases)), PIECES):
        real, imaginary = np.split(
            np.linalg.lstsq(waves[rows], signals[rows], rcond=None)[0][:-1], 2
        )
        charge, voltage = (real + 1j * imaginary).T
        ratios.append(charge / voltage)
    return np.array(ratios)


def row(label: str, ours: Estimate, direct: Estimate) -> None:
    apart = (ours.value - direct.value) / math.hypot(ours.error, direct.error)
    print(f"| {label} | {ours} | {direct} | {apart:+.1f} |")


def compare_impedance(
    still: list[Series], driven: list[Series], waves: int, area: float, c0: float
) -> None:
    interval = 1e12 * TIMESTEP * np.diff(still[0]["Step"])[0]
    ours = analysis.impedance([each["v_q_top"] for each in still], interval, TEMPERATURE, area, c0)
    pieces = np.concatenate([driven_capacitances(each) for each in driven])
    print("\n| Impedance (nΩ cm²) | From the noise | Driven | Errors apart |\n|---|---|---|---|")
    for frequency, ratios in zip(FREQUENCIES[:waves], pieces.T, strict=False):
        z = 1e9 / (2j * math.pi * frequency * ratios.mean() * 1e-6 * PER_AREA / area)
        scatter = z * ratios / ratios.mean()
        (at,) = np.flatnonzero(np.isclose(ours.frequency, frequency))
        for name, part in ("real", np.real), ("imag", np.imag):
            noise = (1e9 * getattr(ours, f"z_{name}{ending}")[at] for ending in ("", "_error"))
            error = float(part(scatter).std(ddof=1)) / math.sqrt(len(ratios))
            row(f"{frequency / 1e12:.2g} THz, {name}", Estimate(*noise), Estimate(part(z), error))


def compare_curve(runs: dict[float, Series], area: float, c0: float) -> None:
    charges = [each["v_q_top"] for each in runs.values()]
    curve = analysis.capacitance_curve(charges, list(runs), TEMPERATURE, area, c0)
    means = {
        v: analysis.block_average(each["v_q_top"] * PER_AREA / area) for v, each in runs.items()
    }
    print("\n| Capacitance (µF/cm²) | `curve` | Slope | Errors apart |\n|---|---|---|---|")
    for low, high in [*itertools.pairwise(runs), (min(runs), max(runs))]:
        within = (low <= curve.voltage) & (curve.voltage <= high)
        # The mean of the errors is an upper bound for the error of the mean.
        ours = Estimate(curve.capacitance[within].mean(), curve.capacitance_error[within].mean())
        rise = means[high].value - means[low].value, math.hypot(means[high].error, means[low].error)
        row(f"{low:g} to {high:g} V", ours, Estimate(*(each / (high - low) for each in rise)))
    # The reweighted curve draws on the mean charges too. The variances alone do not.
    alone = curve.runs.capacitance.mean(), math.hypot(*curve.runs.capacitance_error) / len(runs)
    print(f"\nFrom the variance of each run alone, on average: {Estimate(*alone)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    still = [run(folder, "still", seed) for seed in STILL]
    driven = [run(folder, "driven", seed, amplitude=AMPLITUDE) for seed in DRIVEN]
    slow = [run(folder, "slow", seed, slow=SLOW_AMPLITUDE) for seed in SLOW]
    held = {voltage: run(folder, "held", seed, voltage=voltage) for seed, voltage in HELD.items()}
    area, c0 = still[0]["v_area"][0], still[0]["v_vacuum"][0]
    compare_impedance(still, driven, len(FREQUENCIES), area, c0)
    compare_impedance(still, slow, 1, area, c0)
    compare_curve({0: still[0], **held}, area, c0)


if __name__ == "__main__":
    main()
