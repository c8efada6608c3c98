"""Nothing but the speed of a stock pair style changes when our kernels do its work.

The judge is the stock style itself, with `kspace_modify takeover off`. Its erfc is good to 1e-7.
"""

import numpy as np
import pytest
import runner
from pair_sample import BONDS, COULOMB, MEASURE, assert_same, readings, sample, write
from stock_styles import STYLES, TIP4P, Term, all_pairs, assert_taken, path_taken

TYPES = (1, 2, 3, 4)
START = f"units real\natom_style full\natom_modify map array\nread_data data\n{BONDS}"
KSPACE = "kspace_style pppm/electrode {}\nkspace_modify gewald 0.36 takeover {}\n"
ACCURACY = {"single": 1e-5, "double": 1e-8}
TABLE = {"single": "", "double": "pair_modify table 0\n"}
# Of the largest value: what the stock style's tables, or its erfc alone, are good to.
STOCK_ERROR = {"single": 1e-5, "double": 3e-6}
MOVE = "velocity all create 900 3 loop geom\nfix move all nve\ntimestep 0.25\nneighbor 0.6 bin\n"


def plain(style):
    """The commands for one style, and the styles that they use."""
    term = Term(style, 7.0)
    if style == "lj/cut":
        script = "pair_style hybrid/overlay lj/cut 7 coul/long 8\npair_coeff * * coul/long\n"
        return script + term.commands(all_pairs(TYPES), named=True), {style, "coul/long"}
    cutoffs = "8" if style == "coul/long" else "7 8"
    return f"pair_style {style} {cutoffs}\n{term.commands(all_pairs(TYPES))}", {style}


def both_ways(folder, commands, then="run 0", precision="single", atoms=None, before="", **options):
    """The outputs with the takeover on and off."""
    outputs = []
    for switch in "on", "off":
        kspace = TABLE[precision] + KSPACE.format(ACCURACY[precision], switch)
        script = f"{before}\n{START}{commands}\n{kspace}{MEASURE}{then}\n"
        place = write(folder / switch, atoms or sample())
        outputs.append(runner.run(place, script, ["pppm/electrode"], **options))
    assert path_taken(outputs[1].text).endswith("to LAMMPS: kspace_modify takeover is off")
    return outputs


def assert_agree(got, want, precision):
    """Energies are exact. The forces may use a fifth of the request, and the virial has as many
    such errors, at random, as there are atoms. Sums are judged on the scale of their terms.
    """
    terms = {"evdwl": "atom_energy", "ecoul": "atom_energy", "virial": "atom_virial"}
    budget = 0.2 * ACCURACY[precision] * COULOMB
    allowed = {"force": 4 * budget, "virial": budget * 8 * np.sqrt(len(want["force"]))}
    for name, value in want.items():
        scale = np.abs(want[terms[name]]).sum(axis=0) if name in terms else np.abs(value)
        limit = STOCK_ERROR[precision] * scale.max() + allowed.get(name, 0)
        assert np.abs(got[name] - value).max() <= limit, name


def compare(folder, commands, styles, then="run 0", precision="single", **options):
    ours, stock = both_ways(folder, commands, then, precision, **options)
    assert_taken(ours.text, styles, precision)
    assert_agree(readings(ours), readings(stock), precision)
    return ours, stock


PLAIN_STYLES = [style for style in STYLES if style != TIP4P]


@pytest.mark.sanitize
@pytest.mark.parametrize(("precision", "ranks"), [("single", 1), ("double", 2), ("single", 3)])
@pytest.mark.parametrize("style", PLAIN_STYLES)
def test_energies_virials_and_per_atom_values(tmp_path, style, precision, ranks):
    commands, styles = plain(style)
    then = f"{MOVE}dump_modify d every 20\nrun 20"
    ours, stock = compare(tmp_path, commands, styles, then, precision, ranks=ranks)
    assert "perpetual\n" not in ours.text and "perpetual\n" in stock.text


FOUR_SITE = """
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
include ${data}/potentials/tip4p.lmp
mass Ar 40
pair_coeff Ar Ar 0.2 1.5
pair_coeff HW Ar 5 1.5
lattice sc 3.1
create_atoms 0 box mol water 1
create_atoms Ar single 0.5 0.5 0.5
"""


@pytest.mark.parametrize("ranks", [1, 3])
def test_four_site_water(tmp_path, ranks):
    """The stock style ignores the hydrogen's Lennard-Jones term, and so must we."""
    outputs = []
    for switch in "on", "off":
        script = f"""{FOUR_SITE}
            {KSPACE.format(1e-5, switch)}{MEASURE}{MOVE}
            fix shape all shake 1e-10 100 0 b 1 a 1
            dump_modify d every 20
            run 20
        """
        outputs.append(runner.run(tmp_path / switch, script, ["pppm/electrode"], ranks=ranks))
    assert_taken(outputs[0].text, {TIP4P}, "single")
    assert path_taken(outputs[1].text).startswith("left")
    assert_agree(*map(readings, outputs), "single")


ADAPTED = {
    "lj/cut/coul/long": "pair lj/cut/coul/long epsilon 1*3 3 v_ramp",
    "lj/cut": "pair lj/cut sigma 2 2*4 v_ramp pair coul/long scale 1 * v_ramp",
    "buck/coul/long": "pair buck/coul/long a * * v_ramp atom charge v_ramp",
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
    "tally": ("compute t all pe/tally all\nthermo_style custom step c_t\nundump d", "tally", ()),
    "suffix": ("", "the suffix is opt", ("-sf", "opt")),
    "respa": ("run_style respa 2 2", "run style is respa", ()),
    "multi": ("neighbor 2 multi\ncomm_modify mode multi", "comm_modify mode", ()),
}


@pytest.mark.parametrize("name", LEFT)
def test_what_the_kernels_cannot_serve_runs_as_it_did(tmp_path, name):
    then, reason, args = LEFT[name]
    ours, stock = both_ways(tmp_path, plain(STYLES[0])[0], then + "\nrun 1", args=args, ranks=2)
    assert path_taken(ours.text).startswith("left") and reason in path_taken(ours.text)
    assert_same(ours.thermo(), stock.thermo(), 0)


def test_a_variant_in_a_hybrid_keeps_its_work(tmp_path):
    commands = plain("lj/cut")[0].replace("lj/cut", "lj/cut/opt")
    compare(tmp_path, commands, {"coul/long"})


def test_the_style_is_handed_back_and_forth(tmp_path):
    """Through another kspace style, a tally compute, a minimisation and a new pair style."""
    commands, _ = plain(STYLES[0])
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

    resume = f"read_restart out.restart\n{commands if style == 'lj/cut' else ''}"
    resume += "pair_modify shift yes\nbond_coeff *\n"
    kspace = "kspace_style pppm 1e-6\nkspace_modify gewald 0.36\n"
    theirs = runner.launch(ours.folder, f"{resume}{kspace}{MEASURE}run 0\n{files}", plugin=None)
    assert theirs.status == 0 and "lammps-electrode" not in theirs.text
    expected = readings(theirs)
    script = f"{resume}{KSPACE.format(1e-6, 'on')}{MEASURE}run 0"
    back = runner.run(ours.folder, script, ["pppm/electrode"], ranks=2)
    assert path_taken(back.text).startswith("took over")
    for name in "evdwl", "ecoul", "atom_energy":
        assert_same(readings(back), {name: expected[name]}, 3e-6)


def random_script(rng):
    """Returns commands before and after the atoms, and the styles that they use."""

    def pick(*options):
        return options[rng.integers(len(options))]

    cut = rng.uniform(7.5, 9)
    coulomb = pick(*(style for style in PLAIN_STYLES if style != "lj/cut"))
    arguments = f"{cut}" if coulomb == "coul/long" else f"{pick(cut, rng.uniform(4, 11))} {cut}"
    pairs, layout = all_pairs(TYPES), pick("alone", "hybrid", "hybrid/overlay")
    if layout == "alone":
        given = [(t, t) for t in TYPES] if coulomb.startswith("lj") and pick(0, 1) else pairs
        script = f"pair_style {coulomb} {arguments}\n" + Term(coulomb, cut).commands(given)
        styles = {coulomb}
    else:
        script = f"pair_style {layout} {coulomb} {arguments} lj/cut {rng.uniform(3, 10)} morse 5\n"
        script += Term(coulomb, cut).commands(pairs, named=True)
        order = [pairs[k] for k in rng.permutation(len(pairs))]
        script += Term("lj/cut", cut).commands(order[: rng.integers(1, 6)], named=True)
        script += "pair_coeff {} {} morse 0.2 1 2\n".format(*order[6])
        script += pick("", "pair_coeff {} {} none\n".format(*order[7]))
        styles = {coulomb, "lj/cut"}
    if coulomb != "coul/long":
        script += pick("", "pair_coeff 2 4 {} {} {}\n").format(
            coulomb * (layout != "alone"),
            " ".join(map(str, Term(coulomb, cut).numbers(2, 4))),
            rng.uniform(3, 10),
        ) * (layout != "hybrid")
    script += f"""
        pair_modify mix {pick("geometric", "arithmetic", "sixthpower")} {pick("shift", "tail")} yes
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


@pytest.mark.parametrize("seed", range(24))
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
    precision = ("single", "double")[rng.integers(2)]
    compare(tmp_path, commands, styles, then, precision, before=before, **options)
