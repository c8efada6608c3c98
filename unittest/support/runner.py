"""Runs scripts through the real `lmp`, and proves that our styles ran, not the built-in's."""

import os
import signal
import subprocess
import sys
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import lammps_electrode

PROJECT = Path(__file__).resolve().parents[2]
SHARED_DATA = PROJECT.parent / "shared" / "data"
PREFIX = Path(sys.prefix)
BARE_LMP = Path(find_spec("lammps").origin).parent / "lmp"
PLUGIN_FOLDER = os.environ.get("ELECTRODE_TEST_PLUGIN", lammps_electrode.plugin_path().parent)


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


def launch(folder, script, ranks=1, args=(), env=None, plugin=PLUGIN_FOLDER, timeout=300):
    """Run `script` in `folder`. With plugin=None this is stock LAMMPS. A hang raises."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "in.test").write_text(script)
    settings = {
        "LD_LIBRARY_PATH": str(PREFIX / "lib"),
        "LAMMPS_PLUGIN_PATH": str(plugin or ""),
        "LD_PRELOAD": os.environ.get("ELECTRODE_TEST_PRELOAD", ""),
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
    command += [BARE_LMP, "-in", "in.test", "-log", "none", "-nocite", *args]
    if ranks > 1:
        command = [PREFIX / "bin" / "mpiexec", "-n", str(ranks), *command]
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
        assert f"lammps-electrode {lammps_electrode.__version__}: {style}," in log, style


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
    message = output.text.split("ERROR: ", 1)[1].split("Last input line")[0]
    assert "src/lammps/" in message, f"not our error: {message}"
    return message
