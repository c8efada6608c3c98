"""Runs one case with the plugin or with the built-in package, and reads the times from its log."""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from importlib import metadata
from pathlib import Path
from typing import Protocol

import lammps_electrode

PREFIX = Path(sys.prefix)
BARE_LMP = Path(str(metadata.distribution("lammps").locate_file("lammps/lmp")))
DEFAULT_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
ONE_CORE = ["taskset", "-c", str(max(os.sched_getaffinity(0)))]


class Script(Protocol):
    @property
    def steps(self) -> int: ...

    def model(self, data: Path) -> str:
        """Return the input up to its first run."""


@dataclass(frozen=True)
class Timing:
    log: str
    steps: int

    def number(self, pattern: str) -> float:
        """Return the last number in the log that follows `pattern`."""
        return float(re.findall(pattern + r"\s*(-?[\d.]+(?:e[-+]?\d+)?)", self.log)[-1])

    def section(self, *names: str) -> float:
        """Return milliseconds per step in sections of LAMMPS's table, averaged over the ranks."""
        seconds = sum(self.number(rf"\n{name} *\|[^|]*\|") for name in names)
        return 1000 * seconds / self.steps

    @property
    def long_range(self) -> float:
        return self.section("Kspace", "Modify")

    @property
    def step(self) -> float:
        return 1000 * self.number("Loop time of") / self.steps

    @property
    def step_of_turns(self) -> float:
        """The whole step of a run that waited for its turns, which LAMMPS books as output."""
        return self.step - self.section("Output")


@dataclass(frozen=True)
class Measurement(Timing):
    setup: float  # seconds from the start of the program to the end of `run 0`
    megabytes: float  # peak resident memory of the largest process


@dataclass(frozen=True)
class Run:
    """A case, and how LAMMPS is started for it."""

    case: Script
    ours: bool = True
    ranks: int = 1
    threads: int = 1
    settings: Mapping[str, str] = field(default_factory=dict)
    arguments: Sequence[str] = ()
    pinned: bool = False  # to the same core as its rivals, as a machine's cores may differ

    def command(self) -> list[str]:
        """Return the command line, which reads `in.bench`."""
        environment = {
            "LD_LIBRARY_PATH": str(PREFIX / "lib"),
            "LAMMPS_PLUGIN_PATH": str(lammps_electrode.plugin_path().parent) if self.ours else "",
            "LAMMPS_POTENTIALS": str(BARE_LMP.parent / "share" / "lammps" / "potentials"),
            "OMP_NUM_THREADS": str(self.threads),
            **self.settings,
        }
        command = [str(PREFIX / "bin" / "mpiexec"), "-n", str(self.ranks)] if self.ranks > 1 else []
        command += ONE_CORE if self.pinned and self.ranks == self.threads == 1 else []
        command += ["env", *(f"{name}={value}" for name, value in environment.items())]
        return [
            *command,
            str(BARE_LMP),
            "-in",
            "in.bench",
            "-log",
            "none",
            "-nocite",
            *self.arguments,
        ]

    def check(self, status: int, log: str) -> None:
        """Stop unless the run has succeeded, and with the package that was meant."""
        if status != 0:
            raise SystemExit(f"LAMMPS failed on {self.case}:\n{log[-2000:]}")
        if bool(re.search(r"^lammps-electrode \S+: ", log, re.MULTILINE)) != self.ours:
            raise SystemExit(f"The wrong package ran {self.case}")


def data_folder(parser: argparse.ArgumentParser, folder: Path, cells: Iterable[str]) -> Path:
    """Return `folder`, or stop if it lacks a cell's data file."""
    for cell in cells:
        if not (folder / f"data.{cell}").is_file():
            parser.error(
                f"{folder} has no data.{cell}. Copy it from examples/PACKAGES/electrode/{cell} of "
                "the LAMMPS distribution into a folder, and name that with --data"
            )
    return folder.resolve()


def measure(run: Run, data: Path, folder: Path | None = None) -> Measurement:
    """Do `run` once, by itself. Its files are kept only if a folder is given."""
    with tempfile.TemporaryDirectory() as name:
        folder = folder or Path(name)
        (folder / "in.bench").write_text(f"""{run.case.model(data)}
            run 0 post no
            print ready file ready screen no
            print "first charge $(charge(top))"
            run {run.case.steps} pre no
        """)
        with (folder / "out").open("w") as out:
            start = time.time()
            process = subprocess.Popen(
                run.command(), cwd=folder, stdout=out, stderr=subprocess.STDOUT
            )
            _, process.returncode, usage = os.wait4(process.pid, 0)
        log = (folder / "out").read_text()
        run.check(process.returncode, log)
        setup = (folder / "ready").stat().st_mtime - start
    return Measurement(log, run.case.steps, setup, usage.ru_maxrss / 1024)


def print_row(cells: Sequence[object]) -> None:
    """Print a row of a Markdown table, with three significant digits."""
    texts = [f"{float(f'{cell:.3g}'):g}" if isinstance(cell, float) else cell for cell in cells]
    print("| " + " | ".join(map(str, texts)) + " |", flush=True)


def print_header(*names: str) -> None:
    print()
    print_row(names)
    print_row(["---"] * len(names))
