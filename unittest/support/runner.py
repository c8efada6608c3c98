"""Runs scripts through the real `lmp`, and proves that our styles ran, not the built-in's.

By default that is the LAMMPS wheel of this environment, with the installed plugin. To choose:
  ELECTRODE_TEST_LMP      another `lmp`, with any arguments
  ELECTRODE_TEST_MPIEXEC  the command that starts it on `-n` ranks
  ELECTRODE_TEST_PLUGIN   the folder of another build of the plugin
"""

import os
import re
import shlex
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

PROJECT = Path(__file__).resolve().parents[2]
SHARED_DATA = PROJECT.parent / "shared" / "data"
PREFIX = Path(sys.prefix)
VERSION = re.search(r'^version = "(.*)"', (PROJECT / "pyproject.toml").read_text(), re.M)[1]


def installed(package: str) -> Path | None:
    """The folder of a package of this environment."""
    spec = find_spec(package)
    return Path(spec.origin).parent if spec and spec.origin else None


def chosen_command(variable: str) -> list[str]:
    """The words of an environment variable, with the program's path made good for any folder."""
    words = shlex.split(os.environ.get(variable, ""))
    if words and not shutil.which(words[0]):
        raise FileNotFoundError(f"{variable} names {words[0]}, but there is no such program")
    return words and [os.path.abspath(shutil.which(words[0])), *words[1:]]


OWN_LMP = chosen_command("ELECTRODE_TEST_LMP")
LMP = OWN_LMP or [installed("lammps") / "lmp"]
BARE_LMP = Path(LMP[0])
POTENTIALS = BARE_LMP.parent / "share" / "lammps" / "potentials"
MPIEXEC = chosen_command("ELECTRODE_TEST_MPIEXEC") or [
    "mpiexec" if OWN_LMP else PREFIX / "bin" / "mpiexec"
]
PLUGIN_FOLDER = Path(
    os.environ.get("ELECTRODE_TEST_PLUGIN") or installed("lammps_electrode")
).resolve()
LIBRARIES = {} if OWN_LMP else {"LD_LIBRARY_PATH": str(PREFIX / "lib")}
os.environ.setdefault("LAMMPS_ELECTRODE_DATA", str(installed("lammps_electrode") or PROJECT))


@cache
def has_mpi() -> bool:
    if not OWN_LMP:
        return True
    return "MPI STUBS" not in subprocess.check_output([LMP[0], "-help"], text=True)


@dataclass
class Output:
    text: str
    status: int
    folder: Path

    def thermo(self, run=-1):
        """The thermo table of one run, as columns by name. It must start with `step`."""
        tables, reading = [], False
        for line in self.text.splitlines():
            words = line.split()
            if words[:1] == ["Step"]:
                tables.append((words, []))
                reading = True
            elif line.startswith("Loop time"):
                reading = False
            elif reading and words and words[0].isdigit() and len(words) == len(tables[-1][0]):
                tables[-1][1].append([float(word) for word in words])
        names, rows = tables[run]
        return dict(zip(names, np.array(rows).T, strict=True))

    def frames(self, name):
        """Every frame of a custom dump with an `id` column, as columns by name, in ID order."""
        frames = []
        for block in (self.folder / name).read_text().split("ITEM: ATOMS")[1:]:
            header, *lines = block.split("ITEM:")[0].splitlines()
            table = np.loadtxt(lines, ndmin=2)
            table = table[np.argsort(table[:, header.split().index("id")])]
            frames.append(dict(zip(header.split(), table.T, strict=True)))
        return frames


def launch(
    folder,
    script,
    ranks=1,
    args=(),
    env=None,
    plugin=PLUGIN_FOLDER,
    timeout=300,
    cite=False,
    lmp=LMP,
):
    """Run `script` in `folder`. With plugin=None this is stock LAMMPS. A hang raises."""
    if ranks > 1 and not has_mpi():
        pytest.skip("this LAMMPS has no MPI")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "in.test").write_text(script)
    settings = {
        **LIBRARIES,
        "LAMMPS_PLUGIN_PATH": str(plugin or ""),
        "LD_PRELOAD": os.environ.get("ELECTRODE_TEST_PRELOAD", os.environ.get("LD_PRELOAD", "")),
        "OMP_NUM_THREADS": "1",
        "OMP_WAIT_POLICY": "passive",
        # MPICH spins while it waits, which is ten times slower when ranks share a core.
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
        "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
        # Setting up its memory hooks takes MPI longer than most of these scripts run.
        "UCX_MEM_EVENTS": "no",
        **(env or {}),
    }
    command = ["env", *(f"{key}={value}" for key, value in settings.items())]
    command += [*lmp, "-in", "in.test", "-log", "none", *([] if cite else ["-nocite"]), *args]
    if ranks > 1:
        command = [*MPIEXEC, "-n", str(ranks), *command]
    with subprocess.Popen(
        command,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        start_new_session=True,
    ) as process:
        try:
            text = process.communicate(timeout=timeout)[0]
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGTERM)
            raise
    return Output(text, process.returncode, folder)


def assert_ours(log, styles):
    assert styles, "name the styles of ours that the script uses"
    for style in styles:
        assert f"lammps-electrode {VERSION}: {style}," in log, style


def run(folder, script, styles, **options):
    """Run a script that must succeed, with each of `styles` announced by the plugin."""
    output = launch(folder, script, **options)
    assert output.status == 0, output.text[-3000:]
    assert_ours(output.text, styles)
    return output


def refused(folder, script, **options):
    """Run a script that our code must refuse on all ranks. Returns the error message."""
    output = launch(folder, script, **options)
    assert output.status != 0, output.text[-3000:]
    assert "ERROR: " in output.text, output.text[-3000:]
    assert "ERROR on proc" not in output.text, output.text[-3000:]
    message = re.split("Last input line|Last command", output.text.split("ERROR: ", 1)[1])[0]
    assert "src/lammps/" in message, f"not our error: {message}"
    return message
