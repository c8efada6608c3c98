"""Ordinary files, names and runs that invite a wrong number."""

import tracemalloc

import numpy as np
import pytest
from forms import chunks_file, frames_file
from synthetic import average_file, log_run, noise

from lammps_electrode import analysis

STEPS = np.arange(2000)
Z = np.arange(1, 20, 2.0)
PROFILE = frames_file([f"c_p[{n}]" for n in (1, 2, 3, 4)], {0: np.transpose([Z, 0 * Z, 0 * Z, Z])})


def density(positions):
    rows = np.transpose([positions, np.ones(len(positions)), positions])
    return chunks_file(["Coord1", "Ncount", "density/mass"], {0: rows})


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def test_points_between_the_thousands(write):
    series = analysis.read_series(write("Step;v_q\n0;0,5\n1.000;1.234,5\n1.000.000;-2\n"))
    assert [*series["Step"], *series["v_q"]] == [0, 1e3, 1e6, 0.5, 1234.5, -2]


def short_runs(count, volts):
    q = np.repeat(volts, 10) / 2 + 0.1 * noise(np.random.default_rng(1), 10 * count, 20)
    rows = np.arange(10 * count).reshape(-1, 10)
    return "LAMMPS (22 Jul 2025)\n" + "".join(log_run(own, v_q=q[own]) for own in rows)


def test_many_short_runs_are_one_series_unless_their_voltages_differ(command, write):
    line = "capacitance out.dat --run all --charge v_q --voltage 2 --area 200"
    write(short_runs(200, np.full(200, 2)))
    assert command(line)[1]["charge"] == pytest.approx(4.0, abs=0.15)
    write(short_runs(200, np.repeat([1, 2], 100)))
    assert "as if at another voltage" in command(line)[2]


def test_memory_grows_with_the_runs_and_not_with_their_square(command, write):
    write(short_runs(2000, np.full(2000, 2)))
    tracemalloc.start()
    status = command("capacitance out.dat --run all --charge v_q --voltage 2 --area 200")[0]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0 and peak < 2000 * 3500


def test_names_stay_text(command, write, tmp_path):
    write(PROFILE)
    names = ["=SUM(1+1)", "_Na", "a$_$", "-1V"]
    files = " ".join(f"./{write(density(Z), f'{name}.dat').name}" for name in names)
    assert command(f"profile out.dat --density {files} --csv p.csv --plot p.svg")[0] == 0
    header = (tmp_path / "p.csv").read_text().splitlines()[0].split(",")
    assert header[7::2] == ["'=SUM(1+1)", "_Na", "a$_$", "'-1V"]
    assert "_Na" in (tmp_path / "p.svg").read_text()
    write(average_file(STEPS, **{"q$_$": 1 - np.exp(-STEPS / 90) / 2 - np.exp(-STEPS / 400) / 2}))
    assert command("charging out.dat --column q$_$ --timestep 0.002 --plot q.png")[0] == 0


def test_densities_in_reduced_units_and_in_a_part_of_the_cell(command, write, tmp_path):
    write(PROFILE)
    write(density(Z / 20), "reduced.dat")
    write(density(np.array([7.0, 9.0, 11.0])), "part.dat")
    assert (
        "fractions of" in command("profile out.dat --density reduced.dat part.dat --csv p.csv")[2]
    )
    found = table(tmp_path / "p.csv")
    assert found["reduced"] == pytest.approx(Z / 20)
    np.testing.assert_array_equal(found["part"], np.where((Z > 6) & (Z < 12), Z, np.nan))


def test_the_fluctuations_at_zero_volts(command, write):
    write(average_file(STEPS, v_q=0.1 * np.random.default_rng(1).normal(size=len(STEPS))))
    line = "capacitance out.dat --charge v_q --voltage 0 --temperature 300 --vacuum 0 --area 200"
    status, values, notes = command(line)
    assert (status, values) == (0, {"fluctuations": pytest.approx(3.1, abs=0.3)})
    assert "no capacitance at 0 V" in notes


@pytest.mark.parametrize(
    "volts", [STEPS / 1000, np.abs(STEPS % 500 - 250) / 99, 1 + np.sin(STEPS / 9)]
)
def test_a_sweep_has_no_one_capacitance(command, write, volts):
    jitter = 0.05 * noise(np.random.default_rng(1), len(STEPS), 5)
    line = "capacitance out.dat --charge v_q --voltage v_v --area 200"
    write(average_file(STEPS, v_v=volts, v_q=0.4 * volts + jitter))
    assert "use `voltammogram`" in command(line)[2]
    write(average_file(STEPS, v_v=2 + jitter, v_q=0.8 + jitter))
    assert command(line)[0] == 0


def test_a_curve_gives_the_slope_and_leaves_the_random_numbers_alone():
    rng = np.random.default_rng(1)
    charges = [0.4 * volts + 0.07 * rng.normal(size=900) for volts in (0, 0.2, 0.4)]
    np.random.seed(3)
    with pytest.warns(UserWarning, match="trust the slope"):
        curve = analysis.capacitance_curve(charges, [0, 0.2, 0.4], 300, 200, 0)
    assert np.random.rand() == np.random.RandomState(3).rand()
    assert abs(curve.slope.value - 3.204) < 3 * curve.slope.error < 0.25


def test_a_density_of_states_cannot_be_reweighted(command, write):
    for volts in 0, 1:
        q = volts + 0.1 * np.random.default_rng(volts).normal(size=len(STEPS))
        write(average_file(STEPS, v_q=q, v_c=0.05 + 0.1 * (q - volts) ** 2), f"{volts}.dat")
    options = "--charge v_q --vacuum v_c --temperature 300 --area 200"
    assert "cannot be reweighted" in command(f"curve 0.dat 1.dat --voltage=0,1 {options}")[2]
    assert command(f"capacitance 1.dat {options}")[0] == 0


def test_a_long_charging_curve_makes_a_small_picture(tmp_path):
    time = np.arange(100_000) * 0.002
    curve = 1 - np.exp(-time / 2) / 2 - np.exp(-time / 30) / 2
    with pytest.warns(UserWarning, match="independent trajectories"):
        fit = analysis.fit_charging(time, [curve])
    assert [fit.tau1.value, fit.tau2.value] == pytest.approx([2, 30], rel=1e-6)
    noisy = curve + np.random.default_rng(1).normal(size=len(time))
    analysis.plot_charging(time, [noisy], fit, tmp_path / "fit.svg")
    assert (tmp_path / "fit.svg").stat().st_size < 300_000
