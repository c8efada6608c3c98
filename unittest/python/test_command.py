"""The `lammps-electrode` command."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from cell_models import AREA, VACUUM, Circuit, TwoStateCell
from forms import chunks_file, frames_file
from matplotlib.figure import Figure
from matplotlib.image import imread
from sheets import COLUMNS, LOWER, UPPER, sheet_frames
from synthetic import average_file, charging_curve, log_run, noise, profile_file

PROGRAM = Path(sys.prefix) / "bin" / "lammps-electrode"
STEPS = np.arange(0, 100_000, 250)


def test_profile(command, write, tmp_path):
    write(profile_file({10: 9, 20: 1, 30: 2}))
    assert command("profile out.dat --start 20 --plot p.png") == (0, {"Å": 3.0}, "")
    assert imread(tmp_path / "p.png").std() > 0
    assert sorted(path.name for path in tmp_path.iterdir()) == ["out.dat", "p.png"]


def test_failed_write_keeps_the_old_picture(command, write, tmp_path, monkeypatch):
    def fill_disk(_, path, **__):
        Path(path).write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Figure, "savefig", fill_disk)
    write(profile_file({10: 1}))
    old = write("old", "p.png")
    status, _, message = command("profile out.dat --plot p.png")
    assert (status, message) == (1, "error: cannot write p.png: No space left on device\n")
    assert old.read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2


def test_charging_from_mixed_files_of_unequal_length(command, write, tmp_path):
    dipole = charging_curve(STEPS * 0.002)
    write(average_file(STEPS, v_m=dipole), "a")
    write(average_file(STEPS[:300] + 5000, v_m=dipole[:300]), "b")
    write(log_run(STEPS, v_m=dipole), "c")
    status, values, note = command("charging a b c --column v_m --timestep 0.002 --plot fit.svg")
    assert (status, note) == (0, "note: cut all trajectories to the shortest, 300 rows\n")
    assert values == pytest.approx({"tau1": 2, "tau2": 40, "fraction": 0.8, "final": -200}, 1e-5)
    assert "mean of 3" in (tmp_path / "fit.svg").read_text()


def test_start_is_the_origin_of_time(command, write):
    write(average_file(STEPS[1:] + 700, v_m=charging_curve(STEPS[1:] * 0.002)))
    values = command("charging out.dat --column v_m --timestep 0.002 --start 700")[1]
    assert values["fraction"] == pytest.approx(0.8)


def test_capacitance_both_ways(command, write):
    steps = np.arange(40_000)
    charge = 6 + noise(np.random.default_rng(5), len(steps), 1, np.sqrt(2.5 * 0.025852))
    write(average_file(steps, v_q=np.where(steps < 100, 0, charge), v_c0=0 * steps + 0.5))
    status, values, note = command(
        "capacitance out.dat --charge v_q --area 1602.18 --voltage 2 --temperature 300 "
        "--vacuum v_c0 --start 100"
    )
    assert (status, note) == (0, "")
    assert values == pytest.approx({"charge": 3, "fluctuations": 3}, rel=0.02)


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_tables_and_pictures_of_charging_and_capacitance(command, write, tmp_path):
    charge = 1 - charging_curve(STEPS * 0.002) / 200
    write(average_file(STEPS, v_q=charge))
    values = command("charging out.dat --column v_q --timestep 0.002 --csv fit.csv")[1]
    assert values == pytest.approx({"tau1": 2, "tau2": 40, "fraction": 0.8, "final": 2}, 1e-3)
    assert table("fit.csv")["fit"] == pytest.approx(charge)
    command(f"capacitance out.dat --charge v_q --voltage 2 --area {AREA} --csv c.csv --plot c.svg")
    assert table("c.csv")["from_mean_charge"] == pytest.approx(charge.mean() / 2)
    assert "from the mean charge" in (tmp_path / "c.svg").read_text()


def test_profile_against_the_bulk_with_densities(command, write, tmp_path):
    rng = np.random.default_rng(1)
    write(frames_file(COLUMNS, sheet_frames(rng, 4, 40)), "charged")
    write(frames_file(COLUMNS, sheet_frames(rng, 0, 40)), "uncharged")
    frames = {step: [[z, 1, 6.022e-4 * z] for z in (0, 10, 20)] for step in range(4)}
    write(chunks_file(["Coord1", "Ncount", "density/number"], frames), "Na.2.dat")
    status, values, note = command(
        "profile charged --bulk 8 12 --reference uncharged --voltage 2.33 "
        "--density Na.2.dat --csv p.csv "
        "--plot p.svg"
    )
    assert (status, note) == (0, "")
    assert values["capacitance"] == pytest.approx(UPPER, rel=0.05)
    assert values["Å"] == pytest.approx(4 / LOWER + 4 / UPPER, rel=0.03)
    written = table("p.csv")
    assert written.dtype.names[:4] == ("position", "density", "field", "potential")
    assert written["potential"][-1] == pytest.approx(values["bulk"], abs=1e-3)
    assert written["Na"] == pytest.approx(np.clip(written["position"], 0, 20), rel=1e-4)
    assert "density (mol/L)" in (tmp_path / "p.svg").read_text()


@pytest.mark.parametrize("voltage", ["v_v", "0.6,0,0.3"])
def test_curve(command, write, tmp_path, voltage):
    cell, rng, steps = TwoStateCell(), np.random.default_rng(2), np.arange(5000)
    for name, volts in {"a": 0.6, "b": 0, "c": 0.3}.items():
        charge = np.where(steps < 100, 9, cell.run(rng, volts, len(steps), 0.5))
        write(average_file(steps, v_q=charge, v_v=0 * steps + volts, v_c=0 * steps + VACUUM), name)
    status, values, note = command(
        f"curve a b c --charge v_q --voltage {voltage} --temperature 300 --vacuum v_c "
        f"--area {AREA / 2} --start 100 --csv c.csv --plot c.svg"
    )
    assert (status, note) == (0, "")
    assert values["capacitance"] == pytest.approx(2 * cell.capacitance(0.6), rel=0.05)
    written = table("c.csv")
    assert written.dtype.names[:3] == ("voltage", "charge", "capacitance")
    assert written["charge"] == pytest.approx(2 * cell.charge(written["voltage"]), abs=0.015)
    assert "each run alone" in (tmp_path / "c.svg").read_text()


def test_impedance(command, write, tmp_path):
    circuit, steps = Circuit(), 10 * np.arange(30_000)
    write(average_file(steps, v_q=circuit.run(np.random.default_rng(3), len(steps), 0.02)))
    status, values, note = command(
        f"impedance out.dat --charge v_q --temperature 300 --vacuum {VACUUM} --area {AREA / 2} "
        "--timestep 0.002 --csv z.csv --plot z.svg"
    )
    assert (status, note) == (0, "")
    written = table("z.csv")
    assert written.dtype.names[:3] == ("frequency", "z_real", "z_imag")
    truth = circuit.impedance(written["frequency"]) / 2
    assert (np.abs(written["z_real"] - truth.real) < 4 * written["z_real_error"]).all()
    assert written["z_imag"] == pytest.approx(truth.imag, rel=0.3)
    assert values["imaginary"] == pytest.approx(1e9 * truth.imag[-1], rel=0.05)
    assert "frequency (Hz)" in (tmp_path / "z.svg").read_text()


@pytest.mark.parametrize(
    ("second", "voltage", "message"),
    [
        (2, "v_v", "error: out.dat: v_v is 1 in one run and 2 in another"),
        (2, "2", "as if at another voltage"),
        (1, "v_v", ""),
        (1, "1", ""),
    ],
)
def test_joined_runs_must_be_at_one_voltage(command, write, second, voltage, message):
    rng, steps = np.random.default_rng(4), np.arange(2000)
    runs = [
        log_run(steps + first, v_q=0.4 * volts + noise(rng, 2000, 1, 0.1), v_v=0 * steps + volts)
        for first, volts in ((0, 1), (1999, second))
    ]
    write("".join(runs))
    status, values, text = command(
        f"capacitance out.dat --run all --charge v_q --voltage {voltage} --area {AREA}"
    )
    assert message in text and status == bool(message)
    assert values == ({} if message else {"charge": pytest.approx(0.4, rel=0.02)})


def test_sweep_within_one_file_is_noted(command, write):
    write(average_file(STEPS, v_v=1 + STEPS // 50_000))
    assert (
        "voltages from 1 to 2"
        in command("capacitance out.dat --charge 1 --voltage v_v --area 1")[2]
    )


NOISE = "--charge v_m --area 1 --temperature 300 --vacuum"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("profile nowhere", "cannot read nowhere: No such file"),
        ("profile frames --plot picture", "end its name in .png"),
        ("profile frames --plot no/picture.png", "cannot write no/picture.png"),
        ("capacitance a --charge v_q --area 1 --voltage 2", "no column 'v_q'; it has Step, v_m"),
        ("capacitance a --charge v_m --area 1", "give --voltage"),
        ("capacitance a --charge v_m --area 1 --temperature 300", "need both"),
        ("charging a b --column v_m --timestep 1", "b is sampled at other steps"),
        ("charging a --column v_m --timestep 0", "timestep must be"),
        ("charging a --column v_m --timestep 1 --csv ./a", "is an input, and would be lost"),
        ("profile frames --csv no/table.csv", "cannot write no/table.csv"),
        ("profile frames --reference frames", "serve --bulk"),
        ("profile frames --bulk 1 2 --charge 1", "together with its area"),
        ("profile frames --density a", "a holds no density, as it is a table"),
        (f"curve a b {NOISE} 0 --voltage 1,2,3", "2 files and 3 voltages"),
        (f"curve a b {NOISE} 0 --voltage v_m", "a: v_m is not constant"),
        (f"curve a b {NOISE} Step --voltage 1,2", "give runs of the same cell"),
        (f"impedance a b {NOISE} 0 --timestep 1", "a gap of 500 steps, not 250"),
    ],
)
def test_errors_are_one_line(command, write, line, message):
    write(profile_file({0: 1}), "frames")
    write(average_file(STEPS, v_m=STEPS), "a")
    write(average_file(2 * STEPS, v_m=STEPS), "b")
    status, _, text = command(line)
    assert status == 1
    assert text.startswith("error: ") and message in text and text.count("\n") == 1


def python(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)


def test_without_the_extra():
    result = python(
        "import sys; sys.modules['scipy'] = None\n"
        "from lammps_electrode._command import main; sys.exit(main(['profile', 'x']))"
    )
    assert result.returncode == 1
    assert result.stderr.startswith("error: the analysis needs scipy")
    assert "pip install scipy" in result.stderr


def test_starting_lammps_does_not_import_the_extra():
    result = python("import sys, lammps_electrode; print('numpy' in sys.modules)")
    assert result.stdout == "False\n"


def test_terminal_without_unicode(write):
    arguments = [PROGRAM, "profile", write(profile_file({0: 1}))]
    assert b"= 2.0000 V" in subprocess.check_output(arguments, env={"PYTHONIOENCODING": "ascii"})


def test_installed_command_finds_the_data():
    folder = subprocess.check_output([PROGRAM, "path"], text=True, env={}).strip()
    assert (Path(folder) / "potentials" / "gold.lmp").is_file()
