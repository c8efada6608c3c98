"""Every example and the tutorials, shortened, against what it says that it shows."""

import re
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
import runner
from examples import (
    AREA,
    CONP,
    EPS0,
    EWALD,
    EXAMPLES,
    MESH,
    SMALL,
    TAKEOVER,
    arguments,
    assert_gauss_law,
    blocks,
    command,
    printed,
    run_example,
    run_with_takeover,
)
from scipy.spatial import KDTree

from lammps_electrode import analysis


@pytest.fixture
def example(tmp_path):
    return partial(run_example, tmp_path)


def test_index_lists_every_example():
    folders = {path.name for path in EXAMPLES.iterdir() if path.is_dir()}
    assert set(re.findall(r"\]\(([\w-]+)/", (EXAMPLES / "README.md").read_text())) == folders


def test_capacitor(example):
    output = example("capacitor", steps=1000, **SMALL)
    series = analysis.read_series(output.folder / "capacitor.dat")
    assert_gauss_law(series["v_q_top"], 2, series["c_dipole[3]"])
    empty = printed(output.text, "charge without water")
    assert empty == pytest.approx(2 * EPS0 * AREA / SMALL["gap"], rel=0.02)
    assert printed(output.text, "charge with water") > 3 * empty
    late = analysis.capacitance_from_mean(series["v_q_top"][51:], 2, AREA)
    assert printed(output.text, "capacitance") == pytest.approx(late.value, rel=0.02)


def test_plates(example):
    text = example("plates", (EWALD, CONP)).text
    assert len(printed(text, "formula")) == 4
    assert printed(text, "capacitance") == pytest.approx(printed(text, "formula"), rel=1e-4)


def test_coaxial(example):
    excess = printed(example("coaxial", n="5 10 20").text, "formula") - 1
    # The tubes' thickness is fixed, so its share halves as the radii double.
    assert excess[1:] / excess[:-1] == pytest.approx([0.5, 0.5], abs=0.1)
    assert abs(excess[-1]) < 0.03


def test_charging(example):
    dipoles = []
    for mode in ("conq", "conp", "thermo"):
        # On the small plates, 1 e is what the example's 4 V end in.
        styles = MESH, f"electrode/{mode}"
        output = example("charging", styles, mode=mode, charge=1, steps=100, **SMALL)
        series = analysis.read_series(output.folder / f"charging.{mode}.1.dat")
        charge, voltage = series["v_q_top"], series["v_volts"]
        assert_gauss_law(charge, voltage, series["c_dipole[3]"])
        assert (np.ptp(voltage) < 1e-4, np.ptp(charge) < 1e-4) == (mode == "conp", mode == "conq")
        dipoles.append(-printed(output.text, "dipole")[0])
    # From one start, the water turns fastest under a fixed charge and slowest behind a resistor.
    assert dipoles[0] > dipoles[1] > dipoles[2]


def test_thomas_fermi(example):
    text = example("thomas-fermi", (EWALD, CONP)).text
    assert len(printed(text, "depth")) == 4
    assert printed(text, "depth") == pytest.approx(printed(text, "formula"), rel=0.02)


def test_ramp(example):
    """At this length, the rows of the log are the samples that the script fits."""
    output = example("ramp", steps=200, **SMALL)
    table = output.thermo()
    assert table["v_volts"] == pytest.approx(4 * table["Step"] / 200, abs=1e-6)
    assert_gauss_law(table["v_q_top"], table["v_volts"], table["c_dipole[3]"])
    slope = np.polyfit(table["v_volts"], table["v_q_top"], 1)[0]
    assert printed(output.text, "capacitance") == pytest.approx(1602.18 * slope / AREA, abs=1e-3)


def test_single_electrode(example):
    text = example("single-electrode", (MESH, "electrode/conq"), steps=100, **SMALL).text
    assert printed(text, "wet face") == pytest.approx(-2, abs=0.02)
    assert printed(text, "dry face") == pytest.approx(0, abs=0.02)


def test_piston(example):
    output = example("piston", steps=1000, **SMALL)
    table = output.thermo()
    assert_gauss_law(table["v_q_top"], 2, table["c_dipole[3]"], gap=table["v_height"])
    assert printed(output.text, "gap") < table["v_height"][0] - 1
    assert printed(output.text, "density") == pytest.approx(1, abs=0.1)


def test_tip4p(example):
    output = example("tip4p", charge_up=100, steps=100, **SMALL)
    assert printed(output.text, "potential drop") == pytest.approx(2, rel=0.01)
    profile = analysis.read_profile(output.folder / "profile.dat")
    assert np.ptp(profile.potential[profile.position < -3]) < 0.01


def test_python(tmp_path):
    command = [
        sys.executable,
        EXAMPLES / "python" / "hold_charge.py",
        "--rounds=40",
        "--target=0.5",
    ]
    text = subprocess.check_output([*command, *arguments(SMALL)], cwd=tmp_path, text=True)
    log = (tmp_path / "log.lammps").read_text()
    runner.assert_ours(log, (MESH, CONP))
    assert TAKEOVER in log
    assert printed(text, "charge") == pytest.approx(0.5, rel=0.03)


def test_own_cell(example):
    output = example("own-cell", steps=200)
    table = output.thermo()
    assert printed(output.text, "liquid") == 0
    assert_gauss_law(table["v_q_top"], 2, table["c_dipole[3]"], gap=18, area=157.16)


def test_restart(example):
    """Two pieces go the way of one long run."""
    short = {**SMALL, "settle": 50}
    folder = example("restart", steps=0, **short).folder
    start = (folder / "cell.restart").read_bytes()
    example("restart", steps=60)
    whole = analysis.read_series(folder / "series.dat", run=2)
    (folder / "series.dat").unlink()
    (folder / "cell.restart").write_bytes(start)
    example("restart", steps=30)
    assert printed(example("restart", steps=30).text, "step") == 60
    pieces = analysis.read_series(folder / "series.dat")
    assert list(pieces["Step"]) == list(range(0, 70, 10))
    assert np.ptp(whole["v_q_top"]) > 0.1
    assert pieces["v_q_top"] == pytest.approx(whole["v_q_top"], abs=0.005)


def test_sweep(example):
    output = example("sweep", steps=400, settle=200, voltage="0 0.3")
    text = command(re.findall(r"^lammps-electrode curve .*", output.text, re.M)[0], output.folder)
    assert re.findall(r"at (\S+) V", text) == ["0", "0.3"]
    series = analysis.read_series(output.folder / "sweep.0.3.dat")
    assert set(series["v_volts"]) == {0.3}
    assert series["v_vacuum"] == pytest.approx(EPS0 * 157.16 / 18, rel=0.03)
    assert (printed(text, "capacitance") > 1602.18 * series["v_vacuum"][0] / 157.16).all()


def test_pore(example):
    output = example("pore", steps=100, settle=300, length=2, cells_y=5, gap=16)
    assert printed(output.text, "density") == pytest.approx(1.04, abs=0.12)
    assert output.thermo()["c_temperature"] == pytest.approx(298, abs=60)


@pytest.mark.parametrize(("part", "molarity"), [("gold", 2), ("graphite", 1), ("pore", 0)])
def test_salt_water_fills_each_cell(tmp_path, part, molarity):
    script = f"""
        variable data getenv LAMMPS_ELECTRODE_DATA
        include "${{data}}/examples/parts/{part}.lmp"
        include "${{data}}/examples/parts/salt_water.lmp"
        write_dump all custom atoms id type q x y z
        print "box = $(lx) box = $(ly)"
    """
    sizes = {"molarity": molarity, "cells": 3, "cells_x": 5, "cells_y": 4, "layers": 2, "gap": 20}
    output = run_with_takeover(tmp_path, script, [MESH], sizes)
    (atoms,) = output.frames("atoms")
    oxygen, _, solid, sodium, chlorine = (atoms["type"] == kind for kind in range(1, 6))
    assert atoms["q"].sum() == pytest.approx(0, abs=1e-9)
    # There are 54.4 mol/L of water at 1 mol/L of salt.
    assert sodium.sum() == chlorine.sum() == pytest.approx(oxygen.sum() * molarity / 54, abs=0.6)
    box = [*printed(output.text, "box"), 1000]
    points = np.transpose([atoms[axis] for axis in "xyz"]) % box
    lattice = KDTree(points[solid], boxsize=box)
    bond = 4.07 / np.sqrt(2) if part == "gold" else 1.42
    assert lattice.query(points[solid], [2, 3])[0][:, 0] == pytest.approx(bond, abs=1e-3)
    assert lattice.query(points[oxygen])[0].min() > 2.2


def test_graphite_tutorial(tmp_path):
    script = "".join(blocks("tutorial_graphite.md", "lammps"))
    # A cell of few atoms, and frames of ten steps.
    script = script.replace(" 20 25 500 ", " 5 2 10 ").replace("ave/time 5 1 5", "ave/time 1 1 1")
    small = {"steps": 320, "settle": 100, "cells_x": 4, "cells_y": 2, "molarity": 2}
    for voltage in 0, 2:
        run_with_takeover(tmp_path, script, (MESH, CONP), {"voltage": voltage, **small})
    lines = [line.replace("188.60", "83.82") for line in blocks("tutorial_graphite.md", "sh")]
    _, profile, *_ = (command(line.replace(".png", ".svg"), tmp_path) for line in lines)
    assert len(list(tmp_path.glob("*.svg"))) == 4
    assert printed(profile, "Å") == pytest.approx(2, rel=0.01)
    assert np.diff(printed(profile, "bulk")) == pytest.approx(2, rel=0.02)
    ions = analysis.read_density(tmp_path / "Na.2.dat")
    assert ions.value.sum() * 0.5 * 83.82 * 6.022e-4 == pytest.approx(3, rel=1e-3)
    # The charge that the profile's field shows is that of the electrode's atoms.
    sides = analysis.interfaces(
        analysis.average_profile(tmp_path / "profile.2.dat"),
        (10, 20),
        reference=analysis.average_profile(tmp_path / "profile.0.dat"),
        voltage=2,
    )
    charge = 1602.18 / 83.82 * analysis.read_series(tmp_path / "charge.2.dat")["v_q_top"].mean()
    assert [side.charge.value for side in sides] == pytest.approx([-charge, charge], rel=0.03)


def test_tutorial(tmp_path):
    script = "".join(blocks("tutorial.md", "lammps"))
    short = {"steps": 200, "settle": 100}
    charge = run_with_takeover(tmp_path, script, (MESH, CONP), short).thermo()["v_q"]
    profile, capacitance = (command(line, tmp_path) for line in blocks("tutorial.md", "sh"))
    assert printed(profile, "Å") == pytest.approx(2, rel=0.01)
    assert (tmp_path / "profile.png").read_bytes().startswith(b"\x89PNG")
    assert printed(capacitance, "charge") == pytest.approx(3.02 * charge.mean(), rel=0.3)


@pytest.mark.parametrize(("layers", "excess"), [(1, 36), (2, -1.9), (3, 0.1)])
def test_drop_behind_thin_plates(tmp_path, layers, excess):
    """The table in doc/computes.md: mV beyond the voltage, for each µC/cm² on the plates."""
    script = """
        variable data getenv LAMMPS_ELECTRODE_DATA
        include "${data}/examples/parts/graphite.lmp"
        kspace_style pppm/electrode 1e-7
        kspace_modify slab ew2d
        fix plates bottom electrode/conp 0 ${graphite_eta} couple top 2 symm on
        compute p all electrode/profile 100
        thermo_style custom step c_p[1][4]
        run 0 post no
        print "excess = $(1000*(c_p[100][4]-c_p[1][4]-2)/(1602.18*v_q_top/v_area):%.4f)"
    """
    sizes = {"layers": layers, "cells_x": 3, "cells_y": 2, "gap": 12}
    text = run_with_takeover(tmp_path, script, (MESH, CONP), sizes).text
    assert printed(text, "excess") == pytest.approx(excess, rel=0.02, abs=0.02)
