"""The `lammps-electrode` command: its arguments, and how it reports trouble."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence

from . import __version__


def _run(word: str) -> int | str:
    if word != "all" and not word.isdecimal():
        raise argparse.ArgumentTypeError(f"'{word}' is neither a run's number nor 'all'")
    return word if word == "all" else int(word)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lammps-electrode", description="Analyse constant-potential runs (units: e, V, Å)."
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary)

    profile = command("profile", "charge density, field and potential across the cell")
    profile.add_argument("file", help="of compute electrode/profile, from fix ave/time")
    profile.add_argument(
        "--bulk",
        nargs=2,
        type=float,
        metavar=("LOW", "HIGH"),
        help="where the liquid is bulk, in Å: gives each electrode's potential and capacitance",
    )
    profile.add_argument("--reference", metavar="FILE", help="with --bulk: the profile at 0 V")
    profile.add_argument(
        "--charge", type=float, help="with --bulk: of the upper electrode (default: from the field)"
    )
    profile.add_argument(
        "--area", type=float, help="with --charge or --cell: of one electrode, in Å²"
    )
    profile.add_argument(
        "--cell",
        nargs="+",
        metavar="FILE",
        help="with --bulk: compute electrode/cell from the same run, and from the reference's",
    )
    profile.add_argument(
        "--voltage", type=float, help="with --bulk: to check the profile's ends against, in V"
    )
    profile.add_argument(
        "--density", nargs="+", action="extend", metavar="FILE", help="from fix ave/chunk"
    )

    charging = command("charging", "fit a bi-exponential to charging curves")
    charging.add_argument("files", nargs="+", help="a series for each trajectory")
    charging.add_argument("--column", required=True, help="the dipole or the charge")
    charging.add_argument("--tau2", type=float, metavar="PS", help="hold the slow time fixed")
    charging.add_argument("--initial", type=float, help="hold the value at time 0 fixed")

    capacitance = command("capacitance", "capacitance per area, from mean charge or fluctuations")
    capacitance.add_argument("file", help="a log, a file of fix ave/time or fix print, or CSV")
    capacitance.add_argument("--voltage", help="above the other electrode: column or number")

    curve = command("curve", "charge and differential capacitance against voltage")
    curve.add_argument("files", nargs="+", help="a series for each voltage")
    curve.add_argument(
        "--voltage", required=True, help="a column, or a number for each file: --voltage=-1,0,1"
    )

    impedance = command("impedance", "impedance against frequency, from the noise of the charge")
    impedance.add_argument("files", nargs="+", help="one or more series at the same voltage")
    impedance.add_argument("--voltage", help="a column, to check that it is the same throughout")

    voltammogram = command("voltammogram", "current against voltage, from swept runs")
    voltammogram.add_argument("files", nargs="+", help="one or more series of the same sweep")
    voltammogram.add_argument("--voltage", required=True, help="of the source: a column")

    surface = command("surface", "a map of an electrode's charge, and a histogram")
    surface.add_argument("files", nargs="+", help="dumps with x, y, z and q")
    surface.add_argument(
        "--between", nargs=2, type=float, metavar=("LOW", "HIGH"), help="the electrode's z, in Å"
    )
    surface.add_argument(
        "--width",
        type=float,
        default=1.5,
        help="by which each charge is smeared, in Å (default: 1.5)",
    )

    for each in (capacitance, curve, impedance, voltammogram):
        each.add_argument("--charge", required=True, help="of one electrode: column or number")
        each.add_argument("--area", required=True, type=float, help="of one electrode, in Å²")
    for each in (capacitance, curve, impedance):
        needed = each is not capacitance
        each.add_argument(
            "--temperature", required=needed, type=float, help="in K, for the fluctuations"
        )
        each.add_argument(
            "--vacuum", required=needed, help="empty cell's capacitance in e/V: column or number"
        )
    for each in (charging, impedance, voltammogram):
        each.add_argument("--timestep", required=True, type=float, metavar="PS", help="in ps")
    for each in (charging, capacitance, curve, impedance, voltammogram):
        each.add_argument("--run", type=_run, help="a log's run, from 1, or 'all' (default: last)")
    for each in (profile, charging, capacitance, curve, impedance, voltammogram, surface):
        each.add_argument("--start", type=int, metavar="STEP", help="leave out earlier steps")
        each.add_argument("--csv", metavar="FILE", help="table to write")
        each.add_argument("--plot", metavar="FILE", help="picture to write: .png, .pdf or .svg")

    command("path", "print the folder that holds potentials/ and examples/")
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for terminals without ±, µ and Å
    options = _parser().parse_args(arguments)
    if options.command == "path":
        print(os.environ["LAMMPS_ELECTRODE_DATA"])
        return 0
    try:
        from . import _reports, analysis
    except ModuleNotFoundError as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    with warnings.catch_warnings():
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: print(f"note: {message}", file=sys.stderr)
        try:
            _reports.protect_inputs(options)
            getattr(_reports, options.command)(options)
        except analysis.AnalysisError as error:
            print(f"error: {error}", file=sys.stderr)
            return 1
    return 0
