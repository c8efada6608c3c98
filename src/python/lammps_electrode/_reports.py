"""What each subcommand of `lammps-electrode` computes, prints and writes."""

import math
import os
import warnings
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from . import _columns, analysis
from .analysis import AnalysisError, Estimate
from .analysis._base import Array, note, require_positive


def protect_inputs(options: Namespace) -> None:
    given = vars(options)
    inputs = [given.get("file"), given.get("reference")]
    inputs += [*given.get("files", []), *(given.get("density") or []), *(given.get("cell") or [])]
    for output in filter(None, (options.csv, options.plot)):
        if os.path.realpath(output) in map(os.path.realpath, filter(None, inputs)):
            raise AnalysisError(f"{output} is an input, and would be lost: choose another name")


def profile(options: Namespace) -> None:
    served = ("cell", "voltage", "reference", "charge", "area")
    if not options.bulk and any(getattr(options, name) is not None for name in served):
        raise AnalysisError(
            "--cell, --voltage, --reference, --charge and --area serve --bulk: give that too"
        )
    averaged = analysis.average_profile(options.file, start=options.start)
    z, drop = averaged.mean.position, averaged.drop
    densities = _densities(options, z)
    error = f" ± {drop.error:.2g} V" if math.isfinite(drop.error) else ""
    print(f"potential at {z[-1]:.2f} Å minus that at {z[0]:.2f} Å = {drop.value:.4f} V{error}")
    if options.bulk:
        _print_interfaces(averaged, options)
        averaged = averaged.against_bulk(options.bulk)
    if options.csv:
        columns = averaged.mean._asdict()
        errors = {f"{name}_error": value for name, value in averaged.error._asdict().items()}
        del errors["position_error"]
        columns |= errors
        for name, density in densities.items():
            for ending, values in ("", density.value), ("_error", density.error):
                columns[name + ending] = _at(z, density.position, values)
        analysis.write_csv(columns, options.csv)
    if options.plot:
        analysis.plot_profile(
            averaged.mean,
            options.plot,
            error=averaged.error,
            bulk=options.bulk,
            densities=densities,
        )


def _at(z: Array, centres: Array, values: Array) -> Array:
    """Interpolate within the bins, and give nan beyond them."""
    half = np.ptp(centres) / max(1, len(centres) - 1) / 2
    inside = (centres[0] - half <= z) & (z <= centres[-1] + half)
    return np.where(inside, np.interp(z, centres, values), np.nan)


def _densities(options: Namespace, z: Array) -> dict[str, analysis.Density]:
    """Read the densities, named after their files up to the first dot if that tells them apart."""
    files = options.density or []
    names = [Path(file).name.split(".")[0] for file in files]
    if len({*names, *analysis.Profile._fields}) < len(names) + len(analysis.Profile._fields):
        names = files
    densities = {}
    for name, file in zip(names, files, strict=True):
        densities[name] = density = analysis.read_density(file, start=options.start)
        if density.position.min() >= 0 and density.position.max() <= 1 < z[-1] - z[0]:
            bin_width = z[1] - z[0]
            position = z[0] - bin_width / 2 + density.position * len(z) * bin_width
            densities[name] = density._replace(position=position)
            note(f"{file} has positions from 0 to 1: took them for fractions of the profile's cell")
    return densities


def _print_interfaces(averaged: analysis.AveragedProfile, options: Namespace) -> None:
    reference = None
    if options.reference:
        reference = analysis.average_profile(options.reference, start=options.start)
    sides = analysis.interfaces(
        averaged,
        options.bulk,
        reference=reference,
        charge=options.charge,
        area=options.area,
        cells=[analysis.read_cell(file, start=options.start) for file in options.cell or []],
        voltage=options.voltage,
    )
    for name, side in zip(("lower", "upper"), sides, strict=True):
        print(f"{name} electrode: potential against the bulk = {side.potential} V")
        if math.isfinite(side.charge.value):
            print(f"{name} electrode: charge = {side.charge} µC/cm²")
        if math.isfinite(side.capacitance.value):
            print(f"{name} electrode: capacitance = {side.capacitance} µF/cm²")


def charging(options: Namespace) -> None:
    require_positive(options.timestep, "the timestep")
    tables = [_columns.read(file, options) for file in options.files]
    steps = [t["Step"] - (t["Step"][0] if options.start is None else options.start) for t in tables]
    shortest = min(steps, key=len)
    for file, own in zip(options.files, steps, strict=True):
        if (own[: len(shortest)] != shortest).any():
            raise AnalysisError(f"{file} is sampled at other steps than the rest: fit it apart")
    if any(len(own) > len(shortest) for own in steps):
        note(f"cut all trajectories to the shortest, {len(shortest)} rows")
    time = shortest * options.timestep
    curves = [table[options.column][: len(time)] for table in tables]
    fit = analysis.fit_charging(time, curves, tau2=options.tau2, initial=options.initial)
    print(f"tau1 = {fit.tau1} ps\ntau2 = {fit.tau2} ps")
    print(f"fraction = {fit.fraction}\nfinal = {fit.final}\nstarting from {fit.initial}")
    if options.csv:
        count = len(curves)
        error = np.std(curves, axis=0) / math.sqrt(count - 1) if count > 1 else time + math.inf
        columns = {"time": time, "mean": np.mean(curves, axis=0), "fit": fit(time)}
        analysis.write_csv(columns | {"mean_error": error}, options.csv)
    if options.plot:
        analysis.plot_charging(time, curves, fit, options.plot, label=options.column)


def capacitance(options: Namespace) -> None:
    if (options.temperature is None) != (options.vacuum is None):
        raise AnalysisError(
            "the fluctuations need both --temperature and --vacuum, which is the scalar of "
            "compute electrode/cell for electrode/conp, and 0 for electrode/thermo"
        )
    if options.voltage is None and options.temperature is None:
        raise AnalysisError("give --voltage, or --temperature and --vacuum, or all three")
    table = _columns.read(options.file, options)
    _columns.require_one_voltage(table, options.charge, options.voltage, options.run == "all")
    charge = _columns.column(table, options.charge)

    # Each way takes the number of samples to use.
    ways: dict[str, Callable[[int], Estimate]] = {}
    if options.voltage is not None:
        voltage = _columns.column(table, options.voltage)
        ways["from the mean charge"] = lambda count: analysis.capacitance_from_mean(
            charge[:count], voltage[:count], options.area
        )
    if options.temperature is not None:
        vacuum = _columns.vacuum([table], options.vacuum)
        ways["from the fluctuations"] = lambda count: analysis.capacitance_from_fluctuations(
            charge[:count], options.temperature, options.area, vacuum
        )
    if len(ways) > 1 and math.isnan(_if_any(ways["from the mean charge"], len(charge)).value):
        note("the mean charge gives no capacitance at 0 V")
        del ways["from the mean charge"]
    results = {}
    for name, way in ways.items():
        results[name.replace(" the ", "_").replace(" ", "_")] = result = way(len(charge))
        print(f"{name} = {result} µF/cm²")
    if options.csv:
        columns: dict[str, ArrayLike] = {name: [each.value] for name, each in results.items()}
        columns |= {f"{name}_error": [each.error] for name, each in results.items()}
        analysis.write_csv(columns, options.csv)
    if options.plot:
        counts = [len(charge) * part // 20 for part in range(1, 21)]
        estimates = {name: [_if_any(way, count) for count in counts] for name, way in ways.items()}
        analysis.plot_convergence(counts, estimates, options.plot)


def _if_any(way: Callable[[int], Estimate], count: int) -> Estimate:
    """The first few samples may give no result, or a doubtful one; that is what the plot shows."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            return way(count)
        except AnalysisError:
            return Estimate(math.nan, math.inf)


def curve(options: Namespace) -> None:
    words = options.voltage.split(",")
    if len(words) not in (1, len(options.files)):
        raise AnalysisError(
            f"there are {len(options.files)} files and {len(words)} voltages: give one for each"
        )
    tables = [_columns.read(file, options) for file in options.files]
    words *= len(tables) // len(words)
    voltages = list(map(_columns.constant_voltage, tables, words))
    for table, word in zip(tables, words, strict=True):
        _columns.require_one_voltage(table, options.charge, word, options.run == "all")
    result = analysis.capacitance_curve(
        [_columns.column(table, options.charge) for table in tables],
        voltages,
        options.temperature,
        options.area,
        _columns.vacuum(tables, options.vacuum, constant=True),
    )
    for row in np.flatnonzero(np.isin(result.voltage, voltages)):
        charge = Estimate(result.charge[row], result.charge_error[row])
        slope = Estimate(result.capacitance[row], result.capacitance_error[row])
        print(
            f"at {result.voltage[row]:g} V: charge = {charge} µC/cm², capacitance = {slope} µF/cm²"
        )
    print(f"slope of the mean charges = {result.slope} µF/cm²")
    if options.csv:
        names = vars(result.runs)
        analysis.write_csv({name: getattr(result, name) for name in names}, options.csv)
    if options.plot:
        analysis.plot_curve(result, options.plot)


def impedance(options: Namespace) -> None:
    require_positive(options.timestep, "the timestep")
    tables = [_columns.read(file, options) for file in options.files]
    for table in tables:
        _columns.require_one_voltage(table, options.charge, options.voltage, options.run == "all")
    charges = [_columns.column(table, options.charge) for table in tables]
    if options.voltage is not None:
        voltages = [_columns.column(table, options.voltage) for table in tables]
        if means := _columns.differing(voltages):
            raise AnalysisError(f"{options.voltage} is {means}: give runs at one voltage")
    elif means := _columns.differing(charges):
        note(f"{options.charge} is {means}: if their voltages differ, this is a mean over them")
    result = analysis.impedance(
        charges,
        _columns.interval(tables) * options.timestep,
        options.temperature,
        options.area,
        _columns.vacuum(tables, options.vacuum),
    )
    for row, frequency in enumerate(result.frequency):
        real = Estimate(1e9 * result.z_real[row], 1e9 * result.z_real_error[row])
        imag = Estimate(1e9 * result.z_imag[row], 1e9 * result.z_imag_error[row])
        print(f"at {frequency:.2e} Hz: real = {real}, imaginary = {imag} nΩ cm²")
    if options.csv:
        analysis.write_csv(vars(result), options.csv)
    if options.plot:
        analysis.plot_impedance(result, options.plot)


def voltammogram(options: Namespace) -> None:
    require_positive(options.timestep, "the timestep")
    tables = [_columns.read(file, options) for file in options.files]
    result = analysis.voltammogram(
        [table["Step"] * options.timestep for table in tables],
        [_columns.column(table, options.voltage) for table in tables],
        [_columns.column(table, options.charge) for table in tables],
        options.area,
    )
    print(f"sweep rate = {result.rate:.4g} V/ps")
    print(f"capacitance in the middle of the range = {result.capacitance} µF/cm²")
    if options.csv:
        columns = {
            name: each for name, each in vars(result).items() if isinstance(each, np.ndarray)
        }
        analysis.write_csv(columns, options.csv)
    if options.plot:
        analysis.plot_voltammogram(result, options.plot)


def surface(options: Namespace) -> None:
    result = analysis.surface(
        options.files, between=options.between, width=options.width, start=options.start
    )
    print(f"mean charge = {result.mean} µC/cm²")
    for name, place in ("lowest", result.charge.argmin()), ("highest", result.charge.argmax()):
        charge = Estimate(result.charge.flat[place], result.charge_error.flat[place])
        x, y = result.x.flat[place], result.y.flat[place]
        print(f"{name} = {charge} µC/cm², at x = {x:.1f} Å, y = {y:.1f} Å")
    if options.csv:
        names = ("x", "y", "charge", "charge_error")
        analysis.write_csv({name: getattr(result, name).ravel() for name in names}, options.csv)
    if options.plot:
        analysis.plot_surface(result, options.plot)
