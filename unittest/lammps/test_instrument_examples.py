"""The examples of electrochemical experiments and of polarisable liquids, shortened."""

import numpy as np
import pytest
import runner
from examples import CONP, EXAMPLES, MESH, SMALL, command, printed, run_example, run_with_takeover

from lammps_electrode import analysis


def suggested(output):
    """Runs the command that the script prints at its end."""
    return command(output.text.split("Now draw it:\n")[1].splitlines()[0], output.folder)


def test_the_voltammogram_of_the_empty_cell_is_that_of_an_rc_circuit(tmp_path):
    script = (EXAMPLES / "voltammogram" / "in.voltammogram").read_text()
    script = script.replace('include "${data}/examples/parts/water.lmp"', "timestep 2")
    script = script.replace('include "${data}/examples/parts/settle.lmp"', "variable ps equal time")
    script = script.replace("ave/time 10 1 10", "ave/time 1 1 1")
    script += 'print "empty = $(c_cell:%.10f) area = $(v_area:%.6f)"'
    ohms, settings = 1e8, {"cells": 2, "layers": 1, "period": 2000, "cycles": 4}
    output = run_with_takeover(
        tmp_path, script, (MESH, "electrode/thermo"), settings | {"ohms": ohms}
    )
    assert "capacitance" in suggested(output) and (tmp_path / "voltammogram.png").exists()

    (farads,), (area,) = printed(output.text, "empty"), printed(output.text, "area")
    series = analysis.read_series(tmp_path / "voltammogram.dat", start=2500)
    found = analysis.voltammogram(
        [series["Step"] * 0.002], [series["v_source"]], [series["v_q_top"]], area
    )
    tau, rate = ohms * farads * 1.602177e-7, 3.0  # ps, V/ps
    # The charge is set at the end of each step, which puts it half a step ahead.
    since = (found.voltage + 3) / rate + 0.001
    width = (found.voltage[1] - found.voltage[0]) / rate / 2 / tau
    lag = 2 * np.exp(-since / tau) * np.sinh(width) / width / (1 + np.exp(-2 / tau))
    steady = 1.602177e9 * farads * rate / area
    assert np.abs(found.current_up / steady - (1 - lag)).max() < 2e-4
    assert found.current_down == pytest.approx(-found.current_up[::-1], abs=2e-4 * steady)


def test_the_controller_holds_the_working_electrode(tmp_path):
    text = run_example(tmp_path, "reference", steps=1500, offset=1, **SMALL).text
    assert printed(text, "electrode") == pytest.approx(printed(text, "target"), abs=0.15)
    assert printed(text, "target") - printed(text, "charge") == pytest.approx(1, abs=2e-3)


def test_the_quantum_capacitance_of_graphene(tmp_path):
    text = run_example(tmp_path, "graphene", cells_x=4, cells_y=2).text
    metal, graphene = printed(text, "metal"), printed(text, "graphene")
    assert 1 / (1 / graphene[0] - 1 / metal[0]) == pytest.approx(0.84, abs=0.004)
    assert graphene == pytest.approx(printed(text, "formula"), abs=0.003)
    assert graphene[-1] > 2 * graphene[0]


def test_the_map_of_a_doped_sheet_shows_its_dopant(tmp_path):
    output = run_example(tmp_path, "doped", cells_x=6, cells_y=4, dopants=1)
    report = suggested(output)
    (atoms,) = output.frames("doped.dump")
    dopant = atoms["q"].argmin()
    assert printed(report, "x")[0] == pytest.approx(atoms["x"][dopant], abs=0.5)
    assert printed(report, "y")[0] == pytest.approx(atoms["y"][dopant], abs=0.5)
    area = 6 * 2.4595 * 4 * 4.26
    assert printed(report, "charge") == pytest.approx(1602.18 * atoms["q"].sum() / area, rel=1e-3)


def test_the_pore_has_potentials_that_differ_by_the_voltage(tmp_path):
    script = (EXAMPLES / "pore" / "in.pore").read_text()
    script += """
        compute cell all electrode/cell bulk 6 10
        compute p all electrode/profile 100
        fix cell all ave/time 5 2 10 c_cell[*] mode vector file cell.dat
        fix p all ave/time 5 2 10 c_p[*] mode vector file p.dat
        run 100
        unfix cell
        unfix p
        set group liquid charge 0 # a drop without noise
        fix p all ave/time 5 2 10 c_p[*] mode vector file uncharged.dat
        run 100
    """
    sizes = {"steps": 20, "settle": 100, "width": 16, "length": 2, "cells_y": 5, "gap": 16}
    run_with_takeover(tmp_path, script, (MESH, CONP), sizes)
    with pytest.warns(UserWarning, match="not 2 V"):
        analysis.interfaces(
            analysis.average_profile(tmp_path / "uncharged.dat"), (6, 10), voltage=2
        )
    report = command(
        "lammps-electrode profile p.dat --bulk 6 10 --cell cell.dat --area 238", tmp_path
    )
    assert np.diff(printed(report, "bulk")) == pytest.approx(2, abs=0.011)


@pytest.mark.skipif(not runner.POTENTIALS.exists(), reason="this LAMMPS has no potentials")
def test_reactive_water_obeys_gauss_law(tmp_path):
    """So short a run keeps the dipole that it starts with, which cancels between two voltages."""
    text = "".join(
        run_example(tmp_path, "reaxff", cells=2, sheets=6, steps=200, voltage=voltage).text
        for voltage in (-2, 2)
    )
    assert printed(text, "charge") == pytest.approx(printed(text, "formula"), rel=0.1)
    assert np.diff(printed(text, "charge")) > 1.2 * np.diff(printed(text, "water"))


def test_the_shells_of_rock_salt(tmp_path):
    output = run_example(tmp_path, "shells", (MESH, CONP, "electrode/shells"), cells=2, steps=60)
    assert printed(output.text, "constant") == pytest.approx(
        printed(output.text, "formula"), rel=0.05
    )
    table = output.thermo()
    assert np.ptp(table["TotEng"]) < 0.01 and table["c_temperature"].max() < 500
