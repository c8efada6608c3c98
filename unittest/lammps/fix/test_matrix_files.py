"""Matrix files: their contents, round trips, the built-in's files, and damaged ones."""

import re

import numpy as np
import pytest
import runner
from cases import BOUNDARIES, KSPACES, RUN_0, SOLVERS, capacitor
from exact import Exact
from judge import check, judge, relative, tolerance
from states import simulate

WRITE = "write_mat mat write_inv inv write_vec vec"


def load(path):
    ids, *rows = path.read_text().splitlines()
    return np.array(ids.split(), dtype=int), np.loadtxt(rows)


def in_id_order(case):
    """The built-in reads its own files correctly only if the IDs rise with the electrodes."""
    cell = case.cell.only(np.argsort(case.cell.types, kind="stable"))
    return case.but(cell=cell, prologue="atom_modify map yes")


def built_in_charges(folder, case):
    (folder / "states.dump").unlink(missing_ok=True)
    output = runner.launch(folder, case.script(folder), plugin=None)
    assert output.status == 0, output.text[-2000:]
    assert "lammps-electrode" not in output.text
    return output.frames("states.dump")[-1]["q"]


@pytest.mark.parametrize(("kspace", "symm", "ranks"), [("ewald", False, 1), ("pppm", True, 3)])
@pytest.mark.parametrize("boundary", BOUNDARIES)
def test_contents(tmp_path, boundary, kspace, symm, ranks):
    case = capacitor(boundary, kspace, {"net": 0.4}, symm=symm, groups=("top", "bot"))
    case = case.but(keywords=WRITE, thomas_fermi=dict.fromkeys((1, 2, 3, 4), (0.4, 12.0)))
    exact = Exact(case, simulate(tmp_path, case, ranks=ranks))
    order = np.argsort(exact.problem.electrode, kind="stable")
    elastance = exact.problem.elastance[np.ix_(order, order)]
    inverse = np.linalg.inv(elastance)
    if symm:
        inverse -= np.outer(inverse.sum(axis=0), inverse.sum(axis=0)) / inverse.sum()
    for name, expected in {
        "mat": elastance,
        "inv": inverse,
        "vec": exact.problem.phi[order],
    }.items():
        ids, values = load(tmp_path / name)
        assert ids.tolist() == exact.ids[exact.metal][order].tolist()
        assert relative(values, expected) < tolerance(case), name
        layout = ["".join(f"{i:20d}" for i in ids)]
        layout += ["".join(f"{v:20.11e}" for v in np.atleast_1d(row)) for row in values]
        assert (tmp_path / name).read_text().splitlines() == layout


def test_both_routes_give_one_matrix(tmp_path):
    base = capacitor("slab", "pppm", accuracy=1e-3)
    for route in ("onestep", "twostep"):
        settings = f"amat {route} gewald 0.3 mesh 8 9 40 order 4"
        simulate(tmp_path, base.but(modify=settings, keywords=f"write_mat {route}"))
    assert relative(load(tmp_path / "onestep")[1], load(tmp_path / "twostep")[1]) < 1e-10


@pytest.mark.parametrize("kspace", KSPACES)
@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_round_trip_with_ids_in_any_order(tmp_path, geometry, kspace):
    case = capacitor(geometry, kspace, thomas_fermi=dict.fromkeys((1, 2, 3, 4), (0.4, 12.0)))
    written = simulate(tmp_path, case.but(keywords=WRITE), ranks=2)
    readers = [case.but(keywords="read_mat mat"), case.but(keywords="read_inv inv")]
    readers.append(readers[0].but(algo=SOLVERS[1]))
    readers.append(readers[0].but(groups=("top", "bot"), values=case.values[::-1]))
    for state in check(tmp_path, *readers, ranks=3):
        assert state.builds == 0
        assert relative(state.q, written.q) < 1e-8


def test_files_serve_other_modes(tmp_path):
    case = capacitor(symm=False)
    simulate(tmp_path, case.but(keywords=WRITE))
    modes = [{}, {"qtotal": 0.2}, {"mode": "conq", "values": (0.1, 0.3)}, {"symm": True}]
    files = ["read_mat mat", "read_inv inv"]
    check(tmp_path, *(case.but(keywords=file, **mode) for mode in modes for file in files))


@pytest.mark.parametrize("pinned", ["", "gewald 0.41"])
@pytest.mark.parametrize("geometry", ["slab", "wire", "ffield"])
def test_files_of_the_built_in(tmp_path, geometry, pinned):
    """Unless the script pins g, the two differ in it, and so by a constant in A."""
    case = in_id_order(capacitor(geometry, modify=pinned))
    built_in_charges(tmp_path, case.but(keywords=WRITE))
    readers = [case.but(keywords="read_mat mat"), case.but(keywords="read_inv inv")]
    readers += [reader.but(kspace="pppm") for reader in readers]
    assert not any(state.builds for state in check(tmp_path, *readers, ranks=2))


@pytest.mark.parametrize("file", ["mat", "inv"])
def test_the_built_in_reads_our_files(tmp_path, file):
    case = in_id_order(capacitor("slab"))
    ours = simulate(tmp_path, case.but(keywords=WRITE), ranks=2)
    theirs = built_in_charges(tmp_path, case.but(keywords=f"read_{file} {file}"))
    metal = case.cell.types < 5
    assert relative(theirs[metal], ours.q[metal]) < 2e-6  # the built-in has an error of its own


def test_the_built_in_writes_the_same_numbers(tmp_path):
    case = in_id_order(capacitor("slab", modify="gewald 0.41", keywords=WRITE))
    simulate(tmp_path / "ours", case)
    built_in_charges(tmp_path / "theirs", case)
    for name in ("mat", "inv", "vec"):
        ours, theirs = (load(tmp_path / side / name) for side in ("ours", "theirs"))
        assert ours[0].tolist() == theirs[0].tolist()
        assert relative(ours[1], theirs[1]) < tolerance(case), name


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A case that reads the file `edited`, and the text of a good file."""
    folder, case = tmp_path_factory.mktemp("saved"), capacitor()
    simulate(folder, case.but(keywords="write_mat mat"))
    return case.but(keywords="read_mat edited"), (folder / "mat").read_text()


def reversed_order(text):
    ids, *rows = (" ".join(line.split()[::-1]) for line in text.splitlines())
    return "\n".join([ids, *rows[::-1]]) + "\n"


SAVED_AS = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "byte-order mark": lambda text: "\ufeff" + text,
    "tabs": lambda text: re.sub(" +", "\t", text),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n") + "\n\n",
    "fortran": lambda text: text.replace("e", "D"),
    "fortran, lower case": lambda text: text.replace("e", "d"),
    "plus signs": lambda text: re.sub(r" (\d\.)", r" +\1", text),
    "no final newline": str.rstrip,
    "trailing blanks": lambda text: text.replace("\n", "  \n"),
    "reversed": reversed_order,
}


@pytest.mark.sanitize
def test_files_as_people_save_them(tmp_path, saved):
    case, text = saved
    for number, edit in enumerate(SAVED_AS.values()):
        (tmp_path / f"file{number}").write_bytes(edit(text).encode())
    for encoding in "utf-16-le", "utf-16-be":
        (tmp_path / f"file-{encoding}").write_bytes(f"\ufeff{text}".encode(encoding))
    cases = [case.but(keywords=f"read_mat {path.name}") for path in sorted(tmp_path.glob("file*"))]
    assert not any(state.builds for state in check(tmp_path, *cases, ranks=2))


def with_field(line, column, word):
    def edit(text):
        rows = [row.split() for row in text.splitlines()]
        rows[line - 1][column] = rows[0][0] if word is None else word
        return "\n".join(map(" ".join, rows)) + "\n"

    return edit


DAMAGE = {
    "empty": (lambda text: "", "truncated"),
    "rows missing": (lambda text: "".join(text.splitlines(True)[:20]), "line 2[01]"),
    "cut within a row": (lambda text: text[: len(text) // 2 - 300], "line 20"),
    "cut within the last number": (lambda text: text[:-6], "line 40"),
    "extra row": (lambda text: text + text.splitlines(True)[-1], "line 41"),
    "short row": (with_field(7, 3, ""), "line 7"),
    "long row": (with_field(7, 3, "1.0 2.0"), "line 7"),
    "word": (with_field(9, 2, "abc"), "line 9"),
    "decimal comma": (lambda text: text.replace(".", ","), "line 2"),
    "nan": (with_field(9, 2, "nan"), "line 9"),
    "overflow": (with_field(9, 2, "1e999"), "line 9"),
    "foreign id": (with_field(1, 4, "9999"), "line 1"),
    "repeated id": (with_field(1, 4, None), "line 1"),
    "one wrong entry": (with_field(5, 3, "3.0"), "does not fit"),
    "wrong below the diagonal": (with_field(30, 3, "0.9"), "does not fit"),
}


@pytest.mark.parametrize("name", DAMAGE)
def test_damaged_files_are_refused_by_name(tmp_path, saved, name):
    (case, text), (edit, phrase) = saved, DAMAGE[name]
    (tmp_path / "edited").write_text(edit(text))
    message = runner.refused(tmp_path, case.script(tmp_path), ranks=2, timeout=60)
    assert "edited" in message
    assert re.search(phrase, message), message


@pytest.mark.parametrize("file", ["mat", "inv"])
@pytest.mark.parametrize(
    "change",
    [
        "displace_atoms top move 0 0 0.3",
        "displace_atoms one move 0.1 0 0",
        "change_box all x scale 1.02",
        "\n".join(f"fix_modify e tf {kind} 0.2 15" for kind in (1, 2, 3, 4)),
    ],
)
def test_a_file_for_another_geometry_is_refused(tmp_path, change, file):
    case = capacitor(kspace="pppm")
    simulate(tmp_path, case.but(keywords=WRITE))
    then = f"group one id {case.cell.first(2)}\n{change}\n{RUN_0}"
    script = case.but(keywords=f"read_{file} {file}").script(tmp_path, then)
    assert "does not fit" in runner.refused(tmp_path, script, ranks=2)


@pytest.mark.parametrize(
    ("keywords", "phrase"),
    [
        ("read_mat inv", "does not fit"),
        ("read_inv mat", "does not fit"),
        ("read_inv inv", "symm on"),
    ],
)
def test_a_file_of_the_wrong_kind_is_refused(tmp_path, keywords, phrase):
    """The last is S, which cannot serve a fix that leaves the total charge free."""
    simulate(tmp_path, capacitor(keywords=WRITE))
    script = capacitor(symm=False, keywords=keywords).script(tmp_path)
    assert phrase in runner.refused(tmp_path, script)


def test_a_file_that_was_read_does_not_outlive_its_geometry(tmp_path, saved):
    case, text = saved
    (tmp_path / "edited").write_text(text)
    then = RUN_0 + "displace_atoms top move 0 0 0.3\n" + RUN_0
    assert "does not fit" in runner.refused(tmp_path, case.script(tmp_path, then))


def test_a_failed_write_leaves_the_old_file(tmp_path, saved):
    _, text = saved
    (tmp_path / "mat").write_text(text)
    case = capacitor(eta=1.5, keywords="write_mat mat")
    limit = f"shell 'prlimit --pid $PPID --core=0 --fsize={len(text) // 2}'\n"
    output = runner.launch(tmp_path, case.script(tmp_path, limit + "run 0"))
    assert output.status != 0
    assert (tmp_path / "mat").read_text() == text
    judge(case, simulate(tmp_path, case))
    assert (tmp_path / "mat").read_text() != text
