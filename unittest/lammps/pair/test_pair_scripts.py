"""The Gaussian pair styles with the rest of LAMMPS: hybrid styles, fixes, files and bad input."""

import gzip
from dataclasses import replace

import numpy as np
import pytest
from pair_sample import (
    BONDS,
    EPSILON,
    ETA,
    LONG,
    MEASURE,
    POINTS,
    SIGMA,
    START,
    WOLF,
    Model,
    assert_same,
    measure,
    plain_sum,
    readings,
    sample,
    write,
)
from runner import launch, refused, run

ATOMS = sample(sites=(8, 3, 3))
HEAD = "units real\natom_style full\n"
SAME_BUT_FOR_ROUNDING = 1e-13


def add(first, second, weight=1):
    return {name: first[name] + weight * second[name] for name in first}


def test_hybrid_leaves_out_the_pairs_of_other_styles(tmp_path):
    """Also once fix adapt has made the style read its coefficients again."""
    model = Model()
    commands = f"""pair_style hybrid {model.arguments} zero 9
        {model.coefficients(LONG)}
        pair_coeff 1 3 zero
        pair_coeff 4 4 none
        pair_coeff 1*3 4 {LONG} 0 1 NULL
        pair_coeff 1 4 {LONG} {np.sqrt(0.15 * 0.25)} {np.sqrt(2.1 * 2.3)} NULL
        pair_coeff 3 4 {LONG} {np.sqrt(0.4 * 0.25)} {np.sqrt(1.8 * 2.3)} NULL
        {model.kspace}
        variable one equal 1
        fix a all adapt 1 pair {LONG} epsilon 1 1 v_one scale yes
    """
    want = plain_sum(ATOMS, model, lambda i, j: ~np.isin(ATOMS.type[i] * ATOMS.type[j], [3, 16]))
    assert_same(measure(tmp_path, ATOMS, commands, ranks=2), want)


@pytest.mark.parametrize(
    ("hybrid", "weights", "newton"),
    [("overlay", ("", ""), "off"), ("scaled", (0.3, -2), "on"), ("scaled", (0, 1.5), "off")],
)
def test_two_styles_on_the_same_pairs(tmp_path, hybrid, weights, newton):
    first, second = Model(), Model(WOLF, 0.25, eta={**ETA, 1: 1.2})
    commands = f"pair_style hybrid/{hybrid} {weights[0]} {first.arguments} "
    commands += f"{weights[1]} {second.arguments}\n{first.kspace}\n"
    for model in (first, second):
        for i, j in zip(*np.triu_indices(4), strict=True):
            mixed = [np.sqrt(table[i + 1] * table[j + 1]) for table in (EPSILON, SIGMA)]
            eta = model.eta[i + 1] or "NULL"
            commands += f"pair_coeff {i + 1} {j + 1} {model.style} {mixed[0]} {mixed[1]} {eta}\n"
    a, b = (1 if weight == "" else weight for weight in weights)
    want = add({k: a * v for k, v in plain_sum(ATOMS, first).items()}, plain_sum(ATOMS, second), b)
    assert_same(measure(tmp_path, ATOMS, commands, before=f"newton {newton}"), want)


def test_fix_adapt(tmp_path):
    """Type 2 gains a Lennard-Jones term between two builds of the lists."""
    model = Model(WOLF)
    adapt = f"variable e equal 0.1*step\nfix a all adapt 1 pair {WOLF} epsilon 2 2 v_e\n"
    common = f"{START}{model.commands}pair_modify tail yes\n"
    script = f"{common}{adapt}{MEASURE}dump_modify d every 3\nrun 3\n"
    got = readings(run(write(tmp_path, ATOMS), script, [WOLF]))
    fresh = f"{model.commands}pair_modify tail yes\npair_coeff 2 2 0.3 1.0 NULL\n"
    assert_same(got, measure(tmp_path, ATOMS, fresh, WOLF), SAME_BUT_FOR_ROUNDING)


def test_second_run_sees_every_change(tmp_path):
    first, second = Model(), Model(screening=0.3, cut_lj=6.0, cut_coul=9.0, eta={**ETA, 1: 1.5})
    script = f"""{START}{first.commands}
        neigh_modify exclude type 1 1
        run 2
        neigh_modify exclude none
        pair_style {second.arguments}
        pair_coeff 1 1 {EPSILON[1]} {SIGMA[1]} 1.5
        kspace_modify gewald 0.3
        set atom 1*9 type 3
        reset_timestep 0
        {MEASURE}
        run 0
    """
    atoms = replace(ATOMS, type=np.where(np.arange(len(ATOMS.q)) < 9, 3, ATOMS.type))
    assert_same(readings(run(write(tmp_path, ATOMS), script, [LONG])), plain_sum(atoms, second))


def test_respa_at_one_level(tmp_path):
    model = Model(WOLF)
    common = f"{START}{model.commands}fix n all nve\n{MEASURE}dump_modify d every 20\n"
    verlet = readings(run(write(tmp_path, ATOMS), f"{common}run 20\n", [WOLF]))
    respa = readings(run(tmp_path, f"{common}run_style respa 2 2 bond 1 pair 2\nrun 20\n", [WOLF]))
    assert_same(respa, verlet)


def test_type_labels(tmp_path):
    model = Model(WOLF)
    commands = f"labelmap atom 1 A 2 B 3 C 4 D\npair_style {model.arguments}\n"
    for label, t in zip("ABCD", ETA, strict=True):
        commands += f"pair_coeff {label} {label} {EPSILON[t]} {SIGMA[t]} {ETA[t] or 'NULL'}\n"
    commands += "pair_coeff B A 0 1 7.0\n"  # eta counts only where I = J
    assert_same(measure(tmp_path, ATOMS, commands, WOLF), plain_sum(ATOMS, model))


@pytest.mark.parametrize("style", [LONG, pytest.param(WOLF, marks=pytest.mark.sanitize)])
def test_files_round_trip(tmp_path, style):
    model, modify = Model(style), "pair_modify mix arithmetic shift yes\n"
    script = f"""{START}{model.commands}{modify}pair_coeff 3 3 0.4 1.8 1.9 5.5
        write_data data.ii
        {MEASURE}
        run 0
        undump d
        pair_coeff 1 4 0.7 1.9 NULL 8.5
        write_data data.ij pair ij
        write_restart restart
    """
    want = readings(run(write(tmp_path, ATOMS), script, [style]))
    read = f"{HEAD}pair_style {model.arguments}\n{modify}bond_style zero\nread_data"
    end = f"{BONDS}{model.kspace}\n{MEASURE}run 0\n"
    assert_same(readings(run(tmp_path, f"{read} data.ii\n{end}", [style])), want, 1e-12)
    changed = f"{read} data.ii\npair_coeff 1 4 0.7 1.9 NULL 8.5\n{end}"
    want = readings(run(tmp_path, changed, [style], ranks=2))
    assert_same(readings(run(tmp_path, f"{read} data.ij\n{end}", [style], ranks=2)), want, 1e-12)
    restarted = run(tmp_path, f"read_restart restart\n{end}", [style], ranks=2)
    assert_same(readings(restarted), want, 1e-12)


def test_restart_of_a_sub_style(tmp_path):
    model = Model(WOLF)
    coefficients = model.coefficients(WOLF)
    script = f"""{START}pair_style hybrid {model.arguments}
        {coefficients}
        write_restart restart
        clear
        read_restart restart
        {coefficients}
        {BONDS}{MEASURE}
        run 0
    """
    assert_same(readings(run(write(tmp_path, ATOMS), script, [WOLF])), plain_sum(ATOMS, model))


def test_restart_of_another_format_is_refused(tmp_path):
    run(write(tmp_path, ATOMS), f"{START}{Model(WOLF).commands}write_restart restart\n", [WOLF])
    content, settings = (tmp_path / "restart").read_bytes(), np.array([1, 0.33, 7, 8]).tobytes()
    assert settings in content
    newer = np.array([2, 0.33, 7, 8]).tobytes()
    (tmp_path / "restart").write_bytes(content.replace(settings, newer))
    assert "format other than version 1" in refused(tmp_path, "read_restart restart\n", ranks=2)


def read_with(folder, model, name, **options):
    script = f"{HEAD}pair_style {model.arguments}\nbond_style zero\nread_data {name}\n"
    return run(folder, f"{script}{BONDS}{model.kspace}\n{MEASURE}run 0\n", [LONG], **options)


@pytest.mark.parametrize("pairs", ["ii", "ij"])
def test_data_file_of_lj_cut_coul_long_reads_as_points(tmp_path, pairs):
    """Its PairIJ Coeffs end in a cutoff, where ours have eta. It prints six digits."""
    model = Model(cut_lj=5.0, eta=POINTS)
    commands = model.commands.replace("/gauss", "").replace("NULL", "")
    script = f"{START}{commands}write_data old pair {pairs}\n"
    assert launch(write(tmp_path, ATOMS), script, plugin=None).status == 0
    output = read_with(tmp_path, replace(model, cut_lj=5.0 if pairs == "ii" else 7.0), "old")
    got, want = readings(output), plain_sum(ATOMS, model)
    assert_same(got, want, 1e-4)
    assert got["ecoul"] == pytest.approx(want["ecoul"], rel=1e-10)


@pytest.mark.parametrize(
    ("comment", "name", "want", "warns"),
    [
        ("# lj/cut/coul/long", "data.gz", Model(cut_lj=4.0, eta=POINTS), False),
        (f"# {LONG}", "data", Model(eta=dict.fromkeys(ETA, 4.0)), False),
        ("", "data", Model(eta=dict.fromkeys(ETA, 4.0)), True),
    ],
)
def test_heading_tells_eta_from_cutoff(tmp_path, comment, name, want, warns):
    lines = "\n".join(f"{t} {EPSILON[t]} {SIGMA[t]} 4.0" for t in ETA)
    write(tmp_path, ATOMS, f"Pair Coeffs {comment}\n\n{lines}")
    (tmp_path / "data.gz").write_bytes(gzip.compress((tmp_path / "data").read_bytes()))
    output = read_with(tmp_path, Model(), name, ranks=2)
    assert_same(readings(output), plain_sum(ATOMS, want))
    assert output.text.count("name no pair style") == warns


GOOD, SET = Model(WOLF).commands, f"pair_style {WOLF} 0.3 8\npair_coeff"


@pytest.mark.parametrize(
    ("commands", "message"),
    [
        (f"pair_style {LONG}", "cut_lj [cut_coul]"),
        (f"pair_style {WOLF} 8", "alpha cut_lj [cut_coul]"),
        (f"pair_style {WOLF} 0 8", "alpha of pair style"),
        (f"pair_style {LONG} 8 nan", "must be a finite number"),
        (f"pair_style {LONG} 0", "must be above zero"),
        (f"{SET} 1 1 0.1", "epsilon sigma eta|NULL [cut_lj]"),
        (f"{SET} * * 0.1 3 0", "Use NULL for a point charge"),
        (f"{SET} 1 1 0.1 3 -1.8", "must be above zero"),
        (f"{SET} 1 1 0.1 3 none", "unless NULL"),
        (f"{SET} 1 1 0.1 -3 NULL", "must not be negative"),
        (f"{SET} 3*4 1*2 0.1 3 NULL", "match no pair"),
        (f"{GOOD}pair_coeff 2 2 0.1 3 0.46", "eta 0.46 of atom type 2 is too small for alpha"),
        (f"{Model().commands}pair_coeff 2 2 0.1 3 0.46", "too small for g_ewald"),
        (f"{GOOD}pair_coeff 2 2 -0.1 3 NULL", "cannot be mixed"),
        (f"{Model().commands}kspace_style none", "needs a kspace style"),
        (f"{GOOD}compute t all pe/tally all", "Use compute group/group"),
        (
            f"pair_style hybrid/molecular {WOLF} 0.3 8 zero 8\n"
            f"pair_coeff * * {WOLF} 0.1 3 NULL\npair_coeff * * zero",
            "hybrid/molecular",
        ),
    ],
)
def test_bad_input(tmp_path, commands, message):
    assert message in refused(write(tmp_path, ATOMS), f"{START}{commands}\nrun 0\n", ranks=2)


def test_atoms_without_charges_are_refused(tmp_path):
    script = f"region r block 0 9 0 9 0 9\ncreate_box 1 r\nmass 1 1\n{SET} 1 1 1 1 NULL\nrun 0\n"
    assert "needs charges" in refused(tmp_path, script)
