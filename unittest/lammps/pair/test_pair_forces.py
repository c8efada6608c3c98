"""The Gaussian pair styles against plain sums, finite differences and LAMMPS's own styles."""

from dataclasses import replace

import numpy as np
import pytest
from pair_sample import (
    BONDS,
    COULOMB,
    EPSILON,
    LONG,
    MEASURE,
    POINTS,
    SIGMA,
    START,
    WOLF,
    Model,
    assert_same,
    measure,
    moved,
    plain_sum,
    readings,
    sample,
    tail,
    write,
)
from runner import launch, run

TILED = "comm_style tiled\nbalance 0.5 rcb\n"
CELLS = {
    "plain": sample(),
    "triclinic": sample(tilt=(3.0, -4.0, 2.5)),
    "smaller than the cutoff": sample(sites=(4, 2, 1)),
    "atoms on the boundaries": sample(sites=(12, 2, 2), shake=0),
}


@pytest.mark.parametrize(
    ("style", "cell", "newton", "ranks", "layout"),
    [
        (LONG, "plain", "on", 1, ""),
        (WOLF, "plain", "off", 1, ""),
        (WOLF, "plain", "off on", 3, TILED),
        pytest.param(LONG, "triclinic", "off", 2, "", marks=pytest.mark.sanitize),
        (WOLF, "triclinic", "on", 3, TILED),
        (LONG, "smaller than the cutoff", "on", 1, ""),
        (WOLF, "smaller than the cutoff", "off", 3, ""),
        (LONG, "atoms on the boundaries", "on", 3, ""),
    ],
)
def test_plain_sum(tmp_path, style, cell, newton, ranks, layout):
    atoms, model = CELLS[cell], Model(style)
    got = measure(tmp_path, atoms, model.commands + layout, style, f"newton {newton}", ranks=ranks)
    assert_same(got, plain_sum(atoms, model))


@pytest.mark.parametrize("newton", ["on", "off"])
def test_ranks_without_atoms(tmp_path, newton):
    atoms, model = sample(sites=(4, 3, 3)), Model(WOLF)
    atoms.cell[2, 2] = 90
    atoms.x[:, 2] += 12
    before = f"newton {newton}\nprocessors 1 1 3"
    got = measure(tmp_path, atoms, model.commands, WOLF, before, ranks=3)
    assert_same(got, plain_sum(atoms, model))


@pytest.mark.parametrize(
    "options",
    [
        {"env": {"LAMMPS_ELECTRODE_SIMD": "baseline"}},
        {"env": {"OMP_NUM_THREADS": "2"}, "args": ["-sf", "omp"]},
        pytest.param({"ranks": 2}, marks=pytest.mark.sanitize),
    ],
    ids=["baseline", "omp suffix", "two ranks"],
)
def test_lists_follow_hot_atoms(tmp_path, options):
    """The atoms fly straight, through several renewals of the lists and over the boundaries."""
    atoms, model = sample(), Model(WOLF, cut_lj=8.0)
    motion = "group few molecule 1:40:3\n"
    motion += "fix m few move linear 0.0 0.11 0.0\n"
    script = f"{START}{model.commands}{motion}{MEASURE}dump_modify d every 25\nrun 25\n"
    output = run(write(tmp_path, atoms), script, [WOLF], **options)
    atoms = moved(atoms, output)
    atoms.x %= np.diag(atoms.cell)
    assert_same(readings(output), plain_sum(atoms, model))


def test_exclusions(tmp_path):
    atoms, model = sample(), Model()
    commands = """group a id 1:160:3
        group b id 1:160:5
        group c id 1:60
        neigh_modify exclude type 1 3 exclude group a b
        neigh_modify exclude molecule/intra c exclude molecule/inter b
    """

    def keep(i, j):
        a, b, c = (np.array([i, j]) % 3 == 0), (np.array([i, j]) % 5 == 0), np.array([i, j]) < 60
        together = i // 4 == j // 4
        hidden = (atoms.type[i] * atoms.type[j] == 3) | (a[0] & b[1]) | (a[1] & b[0])
        return ~(hidden | (c[0] & c[1] & together) | (b[0] & b[1] & ~together))

    got = measure(tmp_path, atoms, model.commands + commands, ranks=2)
    assert_same(got, plain_sum(atoms, model, keep))


def test_include_group(tmp_path):
    atoms, model = sample(), Model(eta=POINTS)
    commands = f"{model.commands}group some id 1:100\nneigh_modify include some"
    got = measure(tmp_path, atoms, commands, before="atom_modify first some")
    assert_same(got, plain_sum(atoms, model, lambda i, j: (i < 100) & (j < 100)))


@pytest.mark.parametrize("style", [LONG, WOLF])
def test_finite_differences(tmp_path, style):
    """Wolf's force lacks the constant that it has at the cutoff, so that is added back."""
    atoms, model, step = sample(sites=(8, 4, 4)), Model(style), 1e-5
    atom = np.flatnonzero(atoms.type == 4)[0]
    direction = np.array([0.6, -0.48, 0.64])
    shift = " ".join(str(step * d) for d in direction)
    back = " ".join(str(-2 * step * d) for d in direction)
    script = f"""{START}{model.commands}{MEASURE}group one id {atom + 1}
        run 0
        undump d
        displace_atoms one move {shift}
        run 0
        displace_atoms one move {back}
        run 0
    """
    output = run(write(tmp_path, atoms), script, [style])
    ahead, behind = (output.thermo(k)["E_vdwl"] + output.thermo(k)["E_coul"] for k in (1, 2))
    force = readings(output, 0)["force"][atom]
    if style == WOLF:
        images = (np.array(list(np.ndindex(3, 3, 3))) - 1) @ atoms.cell
        delta = atoms.x[atom] - atoms.x - images[:, None]
        r = np.linalg.norm(delta, axis=-1)
        weight = np.where((r > 0) & (r < model.cut_coul), atoms.q, 0) / np.maximum(r, 0.1)
        constant = COULOMB * atoms.q[atom] * tail(model.screening, model.cut_coul)[1]
        force = force + constant * np.einsum("ij,ijk->k", weight, delta)
    assert force @ direction == pytest.approx((behind - ahead)[0] / (2 * step), rel=1e-6)


def stock(folder, atoms, commands):
    output = launch(write(folder, atoms), f"{START}{commands}\n{MEASURE}run 0\n", plugin=None)
    assert output.status == 0, output.text
    return readings(output)


@pytest.mark.parametrize(
    "modify", ["mix geometric shift yes", "mix arithmetic tail yes", "mix sixthpower"]
)
def test_points_equal_lj_cut_coul_long(tmp_path, modify):
    """LAMMPS's erfc is a fit with an error of 1.5e-7 per pair, which bounds the Coulomb terms."""
    atoms = sample()
    results = []
    for style, null in [(LONG, "NULL"), ("lj/cut/coul/long", "")]:
        commands = f"pair_style {style} 7 8\npair_modify table 0 {modify}\n"
        commands += "".join(f"pair_coeff {t} {t} {EPSILON[t]} {SIGMA[t]} {null}\n" for t in SIGMA)
        commands += f"pair_coeff 4 4 0.3 2.2 {null} 9.5\npair_coeff 2 3 0.2 1.7 {null} 4.5\n"
        commands += "kspace_style pppm 1e-4\n"
        results.append((measure if null else stock)(tmp_path, atoms, commands))
    assert_same(*results, tolerance=3e-6)
    assert results[0]["evdwl"] == pytest.approx(results[1]["evdwl"], rel=1e-12)


def test_points_equal_lj_cut_coul_wolf(tmp_path):
    atoms, model = sample(), Model(WOLF, eta=POINTS)
    commands = model.commands.replace("/gauss", "").replace("NULL", "")
    assert_same(measure(tmp_path, atoms, model.commands, WOLF), stock(tmp_path, atoms, commands))


def test_wolf_tends_to_ewald(tmp_path):
    """With alpha x cutoff fixed, the wave vectors that Wolf's sum lacks die out."""
    atoms = sample(sites=(4, 3, 3))
    script = f"{START}{Model(cut_coul=12.0).commands}kspace_style ewald 1e-10\n{MEASURE}run 0\n"
    output = run(write(tmp_path, atoms), script, [LONG])
    ewald = readings(output)
    energy = ewald["ecoul"] + output.thermo()["E_long"][0]
    errors = []
    for cut in (12.0, 24.0, 64.0):
        wolf = measure(tmp_path, atoms, Model(WOLF, 4 / cut, cut_coul=cut).commands, WOLF)
        errors.append([abs(wolf["ecoul"] - energy), np.abs(wolf["force"] - ewald["force"]).max()])
    assert np.all(np.diff(errors, axis=0) < 0)
    assert np.all(np.array(errors[-1]) < 1e-4)
    assert np.all(np.array(errors[0]) > 0.1)


@pytest.mark.parametrize("style", [LONG, WOLF])
def test_drude_particle_on_its_core(tmp_path, style):
    atoms, model = sample(sites=(4, 3, 3)), Model(style)
    atoms.type[:2] = 1, 2
    atoms.x[1] = atoms.x[0]
    got = measure(tmp_path, atoms, model.commands, style)
    # The mean over the two sides is the limit; the shift of Wolf's force has no direction there.
    sides = []
    for offset in (1e-3, -1e-3):
        x = atoms.x.copy()
        x[1, 0] += offset
        sides.append(plain_sum(replace(atoms, x=x), model))
    assert_same(got, {name: (sides[0][name] + sides[1][name]) / 2 for name in got}, 1e-5)


@pytest.mark.parametrize("style", [LONG, WOLF])
def test_single(tmp_path, style):
    """compute pair/local sums single() over a neighbor list of LAMMPS's."""
    atoms, model = sample(), Model(style)
    script = f"""{START}{model.commands}
        compute each all pair/local eng dist force
        dump l all local 1 pairs c_each[*]
        dump_modify l format float %.16g
        run 0
    """
    run(write(tmp_path, atoms), script, [style])
    energy, r, force = np.loadtxt(tmp_path / "pairs", skiprows=9).T
    want, own = plain_sum(atoms, model), plain_sum(atoms, model, lambda i, j: False)
    assert energy.sum() == pytest.approx(want["evdwl"] + want["ecoul"] - own["ecoul"], rel=1e-11)
    assert r @ force == pytest.approx(want["virial"][:3].sum(), rel=1e-11)


def test_si_units(tmp_path):
    atoms, model = sample(), Model(WOLF)
    metre, charge = 1e-10, 1.602e-19
    joule = 8.9876e9 * charge**2 / metre / COULOMB  # per kcal/mol, by LAMMPS's two constants
    commands = f"pair_style {WOLF} {model.screening / metre} {7 * metre} {8 * metre}\n"
    for t, eta in model.eta.items():
        width = eta / metre if eta else "NULL"
        commands += f"pair_coeff {t} {t} {EPSILON[t] * joule} {SIGMA[t] * metre} {width}\n"
    scaled = replace(atoms, cell=atoms.cell * metre, x=atoms.x * metre, q=atoms.q * charge)
    script = f"units si\natom_style full\nread_data data\n{BONDS}{commands}"
    script += f"neighbor 2e-10 bin\n{MEASURE}run 0\n"
    got = readings(run(write(tmp_path, scaled), script, [WOLF]))
    want = plain_sum(atoms, model)
    units = {"evdwl": joule, "ecoul": joule, "force": joule / metre}
    assert_same(got, {name: want[name] * unit for name, unit in units.items()})
