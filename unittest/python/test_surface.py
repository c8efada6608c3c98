"""Maps of a lattice whose charge is a known wave."""

import gzip

import numpy as np
import pytest
from matplotlib.image import imread

from lammps_electrode.analysis import AnalysisError, surface

SIDE, TILT, LOW = 12, -6.0, np.array([3.0, -2.0, 1.0])
VECTORS = np.array([[1.5 * SIDE, 0, 0], [TILT, 1.5 * SIDE, 0], [0, 0, 30]])
GRID = np.stack(np.meshgrid(range(SIDE), range(SIDE), [1]), axis=-1).reshape(-1, 3) / SIDE
PER_ATOM = 1602.176634 / 1.5**2


def frame(step, q, names="id x y z q", fractions=GRID):
    x = LOW + fractions @ VECTORS
    columns = {"id": range(1, len(q) + 1), "q": q, "element": ["C"] * len(q)}
    for d, axis in enumerate("xyz"):
        columns |= {axis: x[:, d], f"{axis}u": x[:, d] + VECTORS[0, d], f"{axis}s": fractions[:, d]}
    rows = zip(*(columns[name] for name in names.split()), strict=True)
    return (
        f"ITEM: TIMESTEP\n{step}\nITEM: NUMBER OF ATOMS\n{len(q)}\n"
        f"ITEM: BOX BOUNDS xy xz yz pp pp ff\n{3 + TILT} 21 {TILT}\n-2 16 0\n1 31 0\n"
        f"ITEM: ATOMS {names}\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows)
    )


WAVE = 0.01 + 0.02 * np.cos(2 * np.pi * GRID[:, 1])
PLAIN = frame(0, WAVE) + frame(10, WAVE)


def test_a_wave_with_noise(write):
    k, misses = 2 * np.pi / 18, []
    for seed in range(30):
        charges = WAVE + 0.01 * np.random.default_rng(seed).normal(size=(64, len(GRID)))
        found = surface([write("".join(frame(n, q) for n, q in enumerate(charges)))])
        wave = np.exp(-((1.5 * k) ** 2) / 2) * np.cos(k * (found.y + 2))
        misses.append((found.charge - PER_ATOM * (0.01 + 0.02 * wave)) / found.charge_error)
    assert np.mean(np.abs(misses) < 1) == pytest.approx(0.66, abs=0.04)
    assert found.mean.value == pytest.approx(PER_ATOM * charges.mean())
    assert found.share == pytest.approx(np.histogram(charges, found.edges)[0] / charges.size)
    assert 40 < len(found.share) <= 130


FORMS = {
    "scaled": "".join(frame(n, WAVE, "q xs ys zs") for n in (0, 1)),
    "unwrapped, with words": "".join(frame(n, WAVE, "element xu yu zu q id") for n in (0, 1)),
    "units and time": "ITEM: UNITS\nreal\n"
    + PLAIN.replace("ITEM: TIMES", "ITEM: TIME\n0\nITEM: TIMES"),
    "windows": "\ufeff" + PLAIN.replace("\n", "\r\n"),
    "gzip": gzip.compress(PLAIN.encode()),
    "blank lines": PLAIN.replace("ITEM: TIMES", "\nITEM: TIMES")[1:] + "\n",
}
NOTED = {
    "cut off": (PLAIN + frame(20, 9 * WAVE)[:-400], "left out step 20"),
    "restarted": (
        frame(0, WAVE) + frame(10, 9 * WAVE) + frame(20, WAVE)[:-400] + frame(5, WAVE),
        "goes back",
    ),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", FORMS)
def test_forms_of_a_dump(write, name):
    assert surface([write(FORMS[name])]).charge == pytest.approx(surface([write(PLAIN)]).charge)


@pytest.mark.parametrize("name", NOTED)
def test_what_a_crash_leaves(write, name):
    with pytest.warns(UserWarning) as notes:
        found = surface([write(NOTED[name][0])])
    assert any(NOTED[name][1] in str(note.message) for note in notes)
    assert found.charge == pytest.approx(surface([write(PLAIN)]).charge)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Step v_q\n1 2\n", "is no dump"),
        (frame(0, WAVE, "id x y z"), "only the columns id, x, y, z"),
        (PLAIN.replace("\n7 ", "\n7 oops ", 1), "line 16"),
        (frame(0, WAVE * np.nan), "not finite"),
        (PLAIN[:60], "no whole frame"),
    ],
)
def test_bad_dumps(write, text, words):
    with pytest.raises(AnalysisError, match=words):
        surface([write(text)])


def test_the_command_takes_one_electrode_of_two(command, write, tmp_path):
    write(frame(0, [*WAVE, *-WAVE], fractions=np.vstack([GRID, GRID + np.array([0, 0, 0.5])])))
    assert "--between LOW HIGH" in command("surface out.dat")[2]
    assert "from z = 3.50 to 18.50" in command("surface out.dat --between 40 50")[2]
    status, values, _ = command("surface out.dat --between 10 30 --csv s.csv --plot s.png")
    assert (status, values["charge"]) == (0, pytest.approx(-0.01 * PER_ATOM, rel=1e-3))
    assert (tmp_path / "s.csv").read_text().startswith("x,y,charge,charge_error\n")
    assert imread(tmp_path / "s.png").std() > 0
