"""Nothing but the speed of a stock pair style changes when our kernels do its work.

The judge is the stock style itself, with `kspace_modify takeover off`.
"""

import numpy as np
import pytest
import runner
from pair_sample import MEASURE, assert_same, readings, sample, write
from stock_styles import (
    FOUR_SITE,
    PLAIN_STYLES,
    WITH_COULOMB,
    WITHOUT_COULOMB,
    Term,
    all_pairs,
    assert_taken,
    form_of,
    path_taken,
)
from takeover import (
    KSPACE,
    MOVE,
    START,
    TYPES,
    assert_agree,
    both_ways,
    compare,
    neighbours_listed,
    on_and_off,
    plain,
)

LJ = "lj/cut/coul/long"
STEPS = f"{MOVE}dump_modify d every 20\nrun 20"
ONE_OF_EACH_FORM = (
    LJ,
    "lj/charmmfsw/coul/long",
    "born/coul/long/cs",
    "lj/spica/coul/long",
    "table",
)


@pytest.mark.parametrize(("precision", "ranks"), [("single", 1), ("double", 2), ("single", 3)])
@pytest.mark.parametrize(
    "style",
    [pytest.param(s, marks=[pytest.mark.sanitize] * (s in ONE_OF_EACH_FORM)) for s in PLAIN_STYLES],
)
def test_energies_virials_and_per_atom_values(tmp_path, style, precision, ranks):
    ours, stock = compare(tmp_path, *plain(style), STEPS, precision, ranks=ranks)
    assert "perpetual\n" not in ours.text and "perpetual\n" in stock.text
    assert neighbours_listed(ours) == 0 < neighbours_listed(stock)


@pytest.mark.parametrize("style", ["lj/class2/coul/long", "morse", "nm/cut/coul/long"])
def test_exact_forces(tmp_path, style):
    compare(tmp_path, *plain(style), STEPS, "exact", ranks=2)


@pytest.mark.parametrize("interpolation", ["linear 300", "spline 200"])
def test_a_table_with_a_steep_wall(tmp_path, interpolation):
    """The kinks of so coarse a table are far beyond the budget, so the fit must have them too."""
    commands = f"""
        pair_style morse 7
        pair_coeff * * 0.3 2.5 2.6
        pair_write 1 1 200 r 1.4 7 wall.table WALL
        pair_style hybrid/overlay table {interpolation} coul/long 8
        pair_coeff * * coul/long
        pair_coeff 1*3 1*3 table wall.table WALL
        pair_coeff 1*3 4 table wall.table WALL 5.5
    """
    compare(tmp_path, commands, {"table", "coul/long"}, STEPS, ranks=2)
    script = f"{START}{commands}{KSPACE.format(1e-5, 'on')}set atom 9 x 1 y 1 z 1\n"
    output = runner.launch(tmp_path / "on", script + "set atom 70 x 1 y 1 z 2\nrun 0")
    assert "< table inner cutoff" in output.text and path_taken(output.text).startswith("took")


@pytest.mark.parametrize(("suffix", "threads"), [("opt", 1), ("omp", 1), ("omp", 3)])
@pytest.mark.parametrize("style", [LJ, "lj/charmm/coul/long", "morse"])
def test_suffixes_that_ask_for_speed(tmp_path, style, suffix, threads):
    options = {"args": ("-sf", suffix), "env": {"OMP_NUM_THREADS": threads}}
    compare(tmp_path, *plain(style), STEPS, **options)


@pytest.mark.parametrize("styles", ["soft 3 {}", "{} soft 3"])
def test_a_threaded_sub_style_that_keeps_its_work(tmp_path, styles):
    commands, _ = plain(LJ)
    commands = commands.replace(f"{LJ} 7.0 8", "hybrid/overlay " + styles.format(f"{LJ} 7 8"))
    commands = commands.replace("  0.", f" {LJ} 0.") + "pair_coeff 1 * soft 4\n"
    compare(tmp_path, commands, {LJ}, STEPS, args=("-sf", "omp"), env={"OMP_NUM_THREADS": 2})


WATER = """
variable data getenv LAMMPS_ELECTRODE_DATA
units real
atom_style full
region box block 0 15.5 0 15.5 0 15.5
create_box 3 box bond/types 1 angle/types 1 &
  extra/bond/per/atom 2 extra/angle/per/atom 1 extra/special/per/atom 2
labelmap atom 1 OW 2 HW 3 Ar
labelmap bond 1 OW-HW
labelmap angle 1 HW-OW-HW
pair_style lj/cut/tip4p/long OW HW OW-HW HW-OW-HW 0.1546 7 8
bond_style harmonic
angle_style harmonic
include "${data}/potentials/tip4p.lmp"
mass Ar 40
pair_coeff Ar Ar 0.2 1.5
pair_coeff HW Ar 5 1.5
lattice sc 3.1
create_atoms 0 box mol water 1
create_atoms Ar single 0.5 0.5 0.5
"""


@pytest.mark.parametrize(("ranks", "args"), [(1, ()), (2, ("-sf", "omp")), (3, ())])
@pytest.mark.parametrize("style", FOUR_SITE)
def test_four_site_water(tmp_path, style, ranks, args):
    """The stock style ignores the hydrogen's Lennard-Jones term, and so must we."""
    apart = """
        pair_style hybrid/overlay lj/cut 7 tip4p/long OW HW OW-HW HW-OW-HW 0.1546 8
        pair_coeff * * tip4p/long
        pair_coeff 1 * lj/cut 0.18 1
    """ * (style == "tip4p/long")

    def script_for(place, switch):
        return f"""{WATER}{apart}
            {KSPACE.format(1e-5, switch)}{MEASURE}
            fix shape all shake 1e-10 100 0 b 1 a 1
            {STEPS}
        """

    outputs = on_and_off(tmp_path, script_for, ranks=ranks, args=args)
    assert_taken(outputs[0].text, {style, "lj/cut"} if apart else {style}, "single")
    assert_agree(*map(readings, outputs), "single")


ADAPTED = {
    LJ: "pair lj/cut/coul/long epsilon 1*3 3 v_ramp",
    "lj/cut": "pair lj/cut sigma 2 2*4 v_ramp pair coul/long scale 1 * v_ramp",
    "buck/coul/long": "pair buck/coul/long a * * v_ramp atom charge v_ramp",
    "lj/class2/coul/long/cs": "pair lj/class2/coul/long/cs epsilon * * v_ramp",
    "born": "pair born c 1 * v_ramp",
    "morse": "pair morse d0 1*2 * v_ramp pair morse r0 3 3 v_ramp",
    "mie/cut": "pair mie/cut sigma * * v_ramp",
    "nm/cut/coul/long": "pair nm/cut/coul/long e0 2 * v_ramp",
}


@pytest.mark.parametrize("style", ADAPTED)
def test_fix_adapt(tmp_path, style):
    commands, styles = plain(style)
    then = f"""
        variable ramp equal 1-step/10
        group some id 1:9
        fix adapt some adapt 1 {ADAPTED[style]} scale yes
        dump_modify d every 4
        run 4
    """
    ours, _ = compare(tmp_path, commands, styles, then, ranks=2)
    assert abs(np.ptp(ours.thermo()["E_vdwl"])) > 0.1


def test_a_term_that_fix_adapt_switches_on(tmp_path):
    commands = "pair_style hybrid/overlay lj/cut 7 coul/long 8\npair_coeff * * coul/long\n"
    commands += "pair_coeff * * lj/cut 0 1.5"
    then = "variable e equal step/9\nfix a all adapt 1 pair lj/cut epsilon 2 3 v_e\n"
    compare(tmp_path, commands, {"lj/cut", "coul/long"}, then + "dump_modify d every 2\nrun 2")


def test_commands_that_call_the_style_themselves(tmp_path):
    """single(), occasional lists, a sub-style's own energy, and a trial with other coefficients."""
    commands, styles = plain("lj/cut")
    then = """
        group one type 1
        group rest subtract all one
        compute groups one group/group rest
        compute sub all pair lj/cut
        compute rdf all rdf 4
        variable change equal 0.05
        compute fep all fep 300 pair lj/cut epsilon 1 2 v_change
        thermo_style custom step c_groups c_groups[1] c_sub c_rdf[3][2] c_fep[1]
        undump d
        run 0
    """
    ours, stock = both_ways(tmp_path, commands, then, ranks=2)
    assert_taken(ours.text, styles, "single")
    assert all(value != 0 for name, value in stock.thermo().items() if name != "Step")
    assert_same(ours.thermo(), stock.thermo(), 1e-6)


LEFT = {
    "tally": ("compute t all pe/tally all\nthermo_style custom step c_t\nundump d", "tally"),
    "respa": ("run_style respa 2 2", "run style is respa"),
    "multi": ("neighbor 2 multi\ncomm_modify mode multi", "comm_modify mode"),
}


@pytest.mark.parametrize("name", LEFT)
def test_what_the_kernels_cannot_serve_runs_as_it_did(tmp_path, name):
    then, reason = LEFT[name]
    ours, stock = both_ways(tmp_path, plain(LJ)[0], then + "\nrun 1", ranks=2)
    assert path_taken(ours.text).startswith("left") and reason in path_taken(ours.text)
    assert_same(ours.thermo(), stock.thermo(), 0)


def test_a_variant_in_a_hybrid(tmp_path):
    commands, styles = plain("lj/cut")
    compare(tmp_path, commands.replace("lj/cut", "lj/cut/opt"), styles)


def test_a_table_that_jumps_stays_with_lammps(tmp_path):
    commands, _ = plain("table")
    ours, stock = both_ways(tmp_path, commands.replace("table linear", "table lookup"))
    assert "left table to LAMMPS: only linear and spline tables" in path_taken(ours.text)
    assert_agree(readings(ours), readings(stock), "single")


def test_the_style_is_handed_back_and_forth(tmp_path):
    """Through another kspace style, a tally compute, a minimisation and a new pair style."""
    commands, _ = plain(LJ)
    again = KSPACE.format(1e-5, "on")
    steps = [
        "",
        "kspace_style pppm 1e-5\nkspace_modify gewald 0.36",
        again,
        "compute t all pe/tally all",
        "uncompute t",
        "pair_style zero 5\n" + commands,
    ]
    then = "".join(f"{step}\nrun 0 post no\n" for step in steps)
    script = f"{START}{commands}{again}{MEASURE}{then}minimize 0 0 1 1\nclear\n"
    output = runner.run(write(tmp_path, sample()), script, ["pppm/electrode"])
    paths = [part.split()[0] for part in output.text.split("pair styles, ")[1:]]
    assert paths == ["took", "took", "left", "took", "took", "took"]
    assert path_taken(output.text).endswith("double precision")
    first = output.thermo(0)
    for run in range(1, len(steps)):
        assert output.thermo(run)["E_coul"] == pytest.approx(first["E_coul"], abs=1e-3)
        assert output.thermo(run)["E_vdwl"] == pytest.approx(first["E_vdwl"], 1e-12)


@pytest.mark.parametrize("style", PLAIN_STYLES)
def test_data_and_restart_files_go_both_ways(tmp_path, style):
    commands, styles = plain(style)
    files = "run 0\nwrite_data out.data pair ij\nwrite_restart out.restart\nwrite_coeff out.coeff"
    ours, stock = both_ways(tmp_path, commands + "pair_modify shift yes", files)
    assert_taken(ours.text, styles, "single")
    for name in "out.data", "out.restart", "out.coeff":
        assert (ours.folder / name).read_bytes() == (stock.folder / name).read_bytes()

    resume = f"read_restart out.restart\n{commands if style in WITHOUT_COULOMB else ''}"
    resume += "pair_modify shift yes\nbond_coeff *\n"
    kspace = "kspace_style pppm 1e-6\nkspace_modify gewald 0.36\n"
    theirs = runner.launch(ours.folder, f"{resume}{kspace}{MEASURE}run 0\n{files}", plugin=None)
    assert theirs.status == 0 and "lammps-electrode" not in theirs.text
    expected = readings(theirs)
    script = f"{resume}{KSPACE.format(1e-6, 'on')}{MEASURE}run 0"
    back = runner.run(ours.folder, script, ["pppm/electrode"], ranks=2)
    assert path_taken(back.text).startswith("took over")
    for name in "evdwl", "ecoul", "atom_energy":
        fit = 2e-5 if form_of(style).fitted else 0
        assert_same(readings(back), {name: expected[name]}, 3e-6 + fit)


def random_script(rng):
    """Returns commands before and after the atoms, and the styles that they use."""

    def pick(*options):
        return options[rng.integers(len(options))]

    cut = rng.uniform(7.5, 9)
    term = Term(pick(*WITH_COULOMB), pick(cut, rng.uniform(4, 11)))
    pairs, layout = all_pairs(TYPES), pick("alone", "hybrid", "hybrid/overlay")
    if layout == "alone":
        mixes = term.style.startswith(("lj/c", "lj/expand"))
        script = f"pair_style {term.heading(cut)}\n"
        script += term.commands([(t, t) for t in TYPES] if mixes and pick(0, 1) else pairs)
        styles = {term.style}
    else:
        others = [Term(s, rng.uniform(3, 10)) for s in rng.permutation(WITHOUT_COULOMB)[:2]]
        headings = " ".join(each.heading(cut) for each in (term, *others))
        script = f"pair_style {layout} {headings} soft 3\n" + term.commands(pairs, named=True)
        order = [pairs[k] for k in rng.permutation(len(pairs))]
        script += others[0].commands(order[: rng.integers(1, 5)], named=True)
        script += others[1].commands(order[4:6] if layout == "hybrid" else order[::5], named=True)
        script += "pair_coeff {} {} soft 2\n".format(*order[6])
        script += pick("", "pair_coeff {} {} none\n".format(*order[7]))
        styles = {term.style, *(str(each.style) for each in others)}
    form = form_of(term.style)
    if form.numbers(1, 1) and not form.switched and layout != "hybrid" and pick(0, 1):
        own_cutoff = term.commands([(2, 4)], named=layout != "alone")
        script += f"{own_cutoff.rstrip()} {rng.uniform(3, 10)}\n"
    ending = "shift" if "spica" in script else pick("shift", "tail")
    script += f"""
        pair_modify mix {pick("geometric", "arithmetic", "sixthpower")} {ending} yes
        special_bonds lj {pick(0, 0.3)} {pick(0, 1)} 0.5 coul {pick(0, 1)} {pick(0, 0.6)} 1
        group some id 1:160:3
        group others id 30:90
        neigh_modify {pick("every 1", "exclude type 1 3", "exclude group some others")}
        neigh_modify {pick("every 1", f"exclude molecule/{pick('intra', 'inter')} others")}
        dielectric {pick(1, 2.5)}
        {pick("", "comm_style tiled", "comm_modify cutoff 15", "atom_modify sort 3 2")}
        {pick("", "", "displace_atoms all move 9 -7 5")}
    """
    return pick("newton on", "newton off"), script, styles


@pytest.mark.parametrize("seed", range(36))
def test_random_scripts(tmp_path, seed):
    rng = np.random.default_rng(seed)
    before, commands, styles = random_script(rng)
    options = {
        "atoms": sample(tilt=(3, -2, 1.5) if seed % 5 == 0 else (0, 0, 0)),
        "ranks": 1 + seed % 3,
        "env": {
            "LAMMPS_ELECTRODE_SIMD": ("avx512", "avx2", "avx512", "baseline")[seed % 4],
            "OMP_NUM_THREADS": 2 if seed % 6 == 0 else 1,
        },
    }
    then = f"{MOVE}dump_modify d every 10\nrun 10"
    precision = ("single", "single", "double", "exact")[rng.integers(4)]
    compare(tmp_path, commands, styles, then, precision, before=before, **options)
