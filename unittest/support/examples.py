"""Runs the examples and the manual's scripts as a user would."""

import io
import re
import shlex
from contextlib import redirect_stdout
from glob import glob
from pathlib import Path

import numpy as np
import pytest
import runner

import lammps_electrode
from lammps_electrode import __version__
from lammps_electrode._command import main

EXAMPLES = runner.PROJECT / "examples"
EPS0 = 0.00552635  # e / (V Å)
MESH, EWALD, CONP = "pppm/electrode", "ewald/electrode", "electrode/conp"
SMALL = {"cells": 3, "gap": 16.2, "settle": 300}
TAKEOVER = f"lammps-electrode {__version__}: pair styles, took over "
AREA = (SMALL["cells"] * 4.07) ** 2


def arguments(variables):
    return [word for name, value in variables.items() for word in f"-var {name} {value}".split()]


def run_with_takeover(folder, script, styles, variables):
    """Our kernels must do the work of a stock pair style. The data lie in a path with a space."""
    data = folder / "with space"
    if not data.exists():
        data.symlink_to(Path(lammps_electrode.__file__).parent)
    options = {
        "args": arguments(variables),
        "env": {"LAMMPS_ELECTRODE_DATA": data, "LAMMPS_POTENTIALS": runner.POTENTIALS},
    }
    output = runner.run(folder, script, styles, **options)
    assert not re.findall(r"WARNING: .*src/lammps/", output.text)
    if "/gauss" not in script and "reaxff" not in script:
        assert TAKEOVER in output.text and " to LAMMPS: " not in output.text
    return output


def command(line, folder):
    """Run a line of `lammps-electrode` as a shell would, and return what it prints."""
    program, *words = shlex.split(line.replace("\\\n", ""))
    assert program == "lammps-electrode"
    with pytest.MonkeyPatch.context() as patch, redirect_stdout(io.StringIO()) as text:
        patch.chdir(folder)
        assert main([each for word in words for each in sorted(glob(word)) or [word]]) == 0
    return text.getvalue()


def blocks(page, language):
    text = (runner.PROJECT / "doc" / page).read_text()
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def run_example(folder, name, styles=(MESH, CONP), **variables):
    """Away from its own folder, and with the installed potentials."""
    return run_with_takeover(
        folder, (EXAMPLES / name / f"in.{name}").read_text(), styles, variables
    )


def printed(text, name):
    """Every number that follows `name = `."""
    values = re.findall(rf"\b{name} = (-?[\d.]+)", text)
    assert values, text[-2000:]
    return np.array(values, dtype=float)


def assert_gauss_law(charge, voltage, dipole, gap=SMALL["gap"], area=AREA):
    """Smooth plates carry (eps0 A V - M) / d. Atoms add a little noise to that."""
    assert charge == pytest.approx((EPS0 * area * voltage - dipole) / gap, rel=0.03, abs=0.03)
