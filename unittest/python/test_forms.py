"""Every form of a series gives the same numbers, and nothing is misread in silence."""

import bz2
import gzip
import tracemalloc
import warnings

import forms
import numpy as np
import pytest
import runner
from forms import chunks_file, frames_file, log_multi, log_one
from synthetic import log_run

from lammps_electrode.analysis import (
    AnalysisError,
    _text,
    average_profile,
    read_density,
    read_profile,
    read_series,
)

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Step", "v_q"]
ROWS = [[0, 1.5], [10, -2.5], [20, 3.25]]
PROFILE = [f"c_p[{index}]" for index in (1, 2, 3, 4)]
CHATTER = (
    "WARNING: Bond too long (src/bond.cpp:12)\n",
    "SHAKE stats (type/ave/delta/count) on step 5\n",
    "Step 5\n",
    "charge = 7\n",
    "# 1 2\n",
    "\n",
)
ENCODINGS = (
    str.encode,
    lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    lambda text: text.encode("utf-16"),
    lambda text: gzip.compress(text.encode()),
)


def listed(table):
    return {name: column.tolist() for name, column in table.items()}


@pytest.mark.parametrize("seed", range(30))
def test_any_form_gives_the_same_numbers(write, monkeypatch, seed):
    """With any columns, cut into any runs, among other output, and read in pieces of any size."""
    rng = np.random.default_rng(seed)
    monkeypatch.setattr(_text, "_PIECE", int(rng.integers(200, 900)))
    pool = ["v_q", "Temp", "c_dipole[3]", "f_cap[1][2]", "v_a_rather_long_name", "E_pair", "Time"]
    names = ["Step", *map(str, rng.permutation(pool)[: rng.integers(1, len(pool) + 1)])]
    count = rng.integers(4, 60)
    # Four decimals and eight digits are what every form can hold.
    rows = rng.integers(-(10**7), 10**7, (count, len(names))) // 10 ** rng.integers(7) / 1e4
    rows[:, 0] = rng.choice([0, 70, 999_999_900]) + rng.integers(1, 50) * np.arange(count)
    expected = dict(zip(names, rows.T.tolist(), strict=True))
    # A run starts with the last row of the one before.
    cut = rng.integers(1, count - 1)
    runs = [rows[: cut + 1], rows[cut:]] if seed % 2 else [rows]

    def chatter():
        return rng.choice(CHATTER) if rng.random() < 0.2 else ""

    for form in (*forms.LOGS, *forms.TABLES):
        extra = [chatter] if form in forms.LOGS else []
        text = "".join(form(names, run, *extra) for run in runs)
        path = write(ENCODINGS[rng.integers(len(ENCODINGS))](text))
        assert listed(read_series(path, run="all")) == expected, form.__name__
        late = read_series(path, run="all", start=int(rows[cut, 0]))
        assert late[names[-1]].tolist() == expected[names[-1]][cut:], form.__name__


def test_the_forms_as_lammps_writes_them(tmp_path):
    script = """
        units real
        atom_style charge
        boundary p p f
        region box block 0 6 0 6 -2 12
        create_box 1 box
        create_atoms 1 single 1 1 0
        create_atoms 1 single 1 1 9
        mass 1 1
        group low id 1
        group high id 2
        pair_style coul/long 5
        pair_coeff * *
        kspace_style ewald/electrode 1e-5
        kspace_modify slab 3
        variable volts equal 40*cos(step)
        fix cap low electrode/conp 0 1.8 couple high v_volts symm on
        variable q equal round(1e4*charge(high))/1e4
        compute p all electrode/profile 7
        compute bins all chunk/atom bin/1d z lower 7 units box
        fix 1 all ave/time 1 1 1 v_q file average.dat
        fix 2 all ave/time 1 1 1 v_q file average.yaml
        fix 3 all print 1 "$(step) ${q}" title "step v_q" file print.dat screen no
        fix 4 all print 1 "${q},$(step)" title "v_q,step" file print.csv screen no
        fix 5 all ave/time 1 1 1 c_p[*] mode vector file profile.dat
        fix 6 all ave/time 1 1 1 c_p[4] c_p[1] c_p[3] c_p[2] mode vector file profile.yaml
        fix 7 all ave/chunk 1 1 1 bins density/mass density/number file density.dat
        thermo 1
        thermo_style custom v_q step
        run 4
        run 4 pre no post no
        thermo_modify line multi
        run 4
        thermo_modify line yaml
        run 4
        thermo_style custom step v_q
        fix 8 all print 1 "$(step) 99"
        run 4
    """
    output = runner.run(tmp_path, script, ("ewald/electrode", "electrode/conp"))
    (tmp_path / "screen").write_text(output.text)
    expected = np.loadtxt(tmp_path / "average.dat")
    assert len(expected) == 21 and np.ptp(expected[:, 1]) > 0.1
    with pytest.warns(UserWarning, match="not laid out as the table"):
        tables = [read_series(tmp_path / "screen", run="all")]
    files = "average.dat", "average.yaml", "print.dat", "print.csv"
    for table in tables + [read_series(tmp_path / file) for file in files]:
        assert np.transpose([table["Step"], table["v_q"]]) == pytest.approx(expected, abs=1e-12)
    text, yaml = (np.array(read_profile(tmp_path / f"profile.{end}")) for end in ("dat", "yaml"))
    assert text == pytest.approx(yaml, abs=1e-4)
    one_atom_in_a_bin = 1e27 / 6.02214e23 / (6 * 6 * 7)
    assert read_density(tmp_path / "density.dat").value == pytest.approx(one_atom_in_a_bin, 1e-5)


@pytest.mark.parametrize(
    "line", ["5 2", " 15 2", "5 2 2", "5 steps", "15 0.1234567890123456789012"]
)
def test_printed_numbers_are_not_rows(write, line):
    with pytest.warns(UserWarning, match="not laid out as the table's 2 columns, from line 4"):
        table = read_series(write(log_one(NAMES, ROWS, lambda: line + "\n")))
    assert table["v_q"].tolist() == [1.5, -2.5, 3.25]


def test_printed_numbers_among_rows_of_no_fixed_layout(write):
    with pytest.raises(AnalysisError, match=r"do not rise after 10.*`screen no`"):
        read_series(write(log_run([0, 5, 10, 10, 15, 20], v_q=[1, 9, 9, 1, 9, 1])))
    with pytest.warns(UserWarning, match="steps are uneven"):
        read_series(write(log_run([0, 10, 13, 20, 30], v_q=[1, 1, 9, 1, 1])))


@pytest.mark.parametrize("announced", [True, False])
def test_last_run_without_steps(write, announced):
    last = log_one(["v_q", "Time"], [[-7, 0.5], [8, 1]])
    path = write(log_one(NAMES, ROWS) + (last if announced else last.replace(forms.OPENING, "")))
    with pytest.warns(UserWarning, match="2 runs; reading the last"):
        assert listed(read_series(path)) == {"v_q": [-7, 8], "Time": [0.5, 1]}
    with pytest.raises(AnalysisError, match="no column of steps"):
        read_series(path, run=2, start=1)


@pytest.mark.parametrize("last", [forms.OPENING, forms.CLOSING, forms.OPENING + "a b\n1 2 3\n"])
def test_unreadable_run_is_not_passed_over(write, last):
    path = write(log_one(NAMES, ROWS) + last)
    with pytest.warns(UserWarning, match="2 runs"), pytest.raises(AnalysisError, match="run 2 has"):
        read_series(path)
    with pytest.warns(UserWarning, match="left out run 2"):
        assert len(read_series(path, run="all")["v_q"]) == 3


@pytest.mark.parametrize("form", [*forms.LOGS, *forms.TABLES])
def test_damage_is_refused_in_the_run_that_has_it(write, form):
    path = write(form(NAMES, ROWS) + form(NAMES, [[30, 1], [40, 77], [50, 1]]).replace("77", "7x"))
    with pytest.raises(AnalysisError, match=r"line \d+.*(7x|damaged)"):
        read_series(path, run=2)


@pytest.mark.parametrize("form", [*forms.LOGS, *forms.TABLES[:4]])
def test_file_cut_at_any_byte_of_its_last_row(write, form):
    text = form(NAMES, [*ROWS, [30, 12.125]])
    warnings.filterwarnings("ignore", ".*cut off")
    for end in range(text.index("\n", text.index("3.25")) + 1, text.index("12.125") + 7):
        assert read_series(write(text[:end]))["v_q"].tolist() == [1.5, -2.5, 3.25]


def test_csv_from_a_spreadsheet(write):
    text = 'My run,,\n,,\n"Step","charge, top",\n0,"1.5",\n,,\n10,2.5,\n20,3.5,'
    with pytest.warns(UserWarning, match="no line end"):
        assert read_series(write(text))["charge, top"].tolist() == [1.5, 2.5, 3.5]


def test_csv_with_units_and_a_column_of_text(write):
    with pytest.warns(UserWarning, match="left out the column 'cell'"):
        table = read_series(write("step,cell,q\n-,-,e\n0,gold,1.5\n10,gold,2.5\n"))
    assert listed(table) == {"Step": [0, 10], "q": [1.5, 2.5]}


def test_joined_runs_are_not_dropped_in_silence(write):
    single = [log_one(NAMES, [[0, charge]]) for charge in (7, 8, 1.5)]
    with pytest.warns(UserWarning, match="left out run 1, 2, as a later run"):
        read_series(write("".join(single) + log_multi(NAMES, ROWS)), run="all")


def test_joined_runs_with_another_setting(write):
    text = log_one(["Step", "v_V"], [[0, 1], [5, 1]]) + log_one(
        ["Step", "v_V"], [[5, 2], [9, 2], [12, 2]]
    )
    with pytest.warns(UserWarning, match="v_V differs, from 1 to 2"):
        read_series(write(text), run="all")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n1\n", "a LAMMPS dump file"),
        ("A cell\n\n2 atoms\n\n0 5 xlo xhi\n", "a LAMMPS data file"),
        (b"LammpS RestartT\0\1\0\0", "a LAMMPS restart file"),
        ("units real\nrun 10\n", "a LAMMPS input script"),
        (b"PK\3\4\0\0", "a spreadsheet"),
        (b"\x89PNG\r\n\x1a\n\0\0", "a binary file"),
        (bz2.compress(b"Step q\n0 1\n"), "not with gzip"),
        (chunks_file(["Coord1"], {0: [[1]]}), "`fix ave/chunk`"),
        ("# Histogrammed data for fix h\n# Bin Coord\n1 2\n", "`fix ave/histo`"),
        ("Dear reader\n", "text without a table"),
        ("# Fix print output for fix p\n1 2 3 4 5 6\n", "`fix print` without names"),
        ("0 1\n1 2\n", "no title above"),
        ("Step q\n0 1 2\n", "no title above"),
        ("Step q q\n0 1 2\n", "two different columns called 'q'"),
        ("Step q\n0 1\nthe rest was lost\n5 1\n", "line 3: expected 2 numbers"),
        ("Step q\n0.5 1\n", "not whole numbers"),
        ("keywords: ['Step', \n  - [1, ]\n", "expected `keywords"),
    ],
    ids=range(17),
)
def test_refused_file_is_named_in_one_line(write, content, message):
    with pytest.raises(AnalysisError, match=message) as caught:
        read_series(write(content))
    assert "\n" not in str(caught.value)


def test_profile_columns_are_found_by_name(write):
    rows = np.array([[0.5, 1, 2, 3, 9], [1.5, 4, 5, 6, 9]])
    order = [3, 4, 0, 2, 1]
    for names in [*PROFILE, "v_other"], ["position", "density", "field", "potential", "x"]:
        path = write(frames_file(np.array(names)[order], {0: rows[:, order]}))
        assert np.array(read_profile(path)).tolist() == rows[:, :4].T.tolist()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (frames_file(PROFILE, {0: np.zeros((3, 4))}), "not the centres of equal bins"),
        (frames_file(PROFILE, {0: [[z, 0, 0, 0] for z in (1, 2, 5)]}), "equal bins"),
        (frames_file([*PROFILE, "c_p[5]"], {0: np.eye(5)}), "has the columns"),
        (frames_file([*PROFILE[:3], "c_b[4]"], {0: np.eye(4)}), "has the columns"),
        (frames_file(PROFILE + [n.replace("p", "b") for n in PROFILE], {}), "c_p and c_b"),
        (frames_file(PROFILE, {0: [[1, 77, 0, 0]]}).replace("77", "7x"), "line 5: expected 5"),
        (log_one(NAMES, ROWS), "as it is a LAMMPS log"),
        (frames_file(PROFILE, {0: np.eye(4)}).replace("# Row", "# Bin"), "lacks the fix's own"),
    ],
    ids=range(8),
)
def test_other_arrays_are_no_profile(write, content, message):
    with pytest.raises(AnalysisError, match=message):
        read_profile(write(content))


@pytest.mark.parametrize("columns", ["Coord1 Ncount vx", "Coord1 Coord2 density/number"])
def test_other_chunks_are_no_density(write, columns):
    with pytest.raises(AnalysisError, match="not one density along one direction"):
        read_density(write(chunks_file(columns.split(), {0: [[1, 2, 3]]})))


def peak_memory(function, path):
    tracemalloc.start()
    try:
        function(path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_a_series_takes_little_more_memory_than_its_numbers(write, monkeypatch):
    monkeypatch.setattr(_text, "_PIECE", 10_000)
    rows = np.arange(10_000)[:, np.newaxis] + np.arange(6) / 8
    for form in log_one, forms.average_text:
        path = write(form(["Step", *"abcde"], rows))
        assert peak_memory(read_series, path) < 2 * rows.nbytes


def test_a_profile_is_streamed(write, monkeypatch):
    monkeypatch.setattr(_text, "_PIECE", 10_000)
    frame = frames_file(PROFILE, {"STEP": np.outer(np.arange(40), [1, 2, 3, 4])})
    head, body = frame.split("STEP")
    short, long = (
        peak_memory(average_profile, write(head + "".join(f"{n}{body}" for n in range(count))))
        for count in (260, 1040)
    )
    assert long < 1.2 * short
