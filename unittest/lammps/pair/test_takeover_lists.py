"""Whoever uses or edits the neighbour list of a stock style gets what they would get without us."""

import os
import subprocess
import sys

import numpy as np
import pytest
import runner
from pair_sample import assert_same, readings, sample, write
from stock_styles import assert_taken, path_taken
from takeover import (
    KSPACE,
    MOVE,
    START,
    assert_agree,
    both_ways,
    compare,
    neighbours_listed,
    on_and_off,
    plain,
)

LJ = "lj/cut/coul/long"
STEPS = f"{MOVE}dump_modify d every 30\nrun 30"
POTENTIALS = runner.installed("lammps") / "share" / "lammps" / "potentials"
OVERLAID = f"pair_style hybrid/overlay {LJ} 7 8 {{}}\npair_coeff * * {LJ} 0.1 1.5\n"
KEEPERS = {
    "half": OVERLAID.format("eam") + f'pair_coeff 2 2 eam "{POTENTIALS}/Au_u3.eam"\n',
    "full": OVERLAID.format("sw") + f'pair_coeff * * sw "{POTENTIALS}/Si.sw" NULL Si Si NULL\n',
    "all types": OVERLAID.format("soft 3.3") + "pair_coeff * * soft 3\n",
    "between types": OVERLAID.format("yukawa 0.3 9") + "pair_coeff 1 3 yukawa 20\n",
}
SETTINGS = {
    "plain": ("newton on", ""),
    "excluded": ("newton on", "neigh_modify exclude molecule/intra all exclude type 2 3"),
    "newton off": ("newton off", "group some id 1:160:3\nneigh_modify exclude group some some"),
}


@pytest.mark.sanitize
@pytest.mark.parametrize("setting", SETTINGS)
@pytest.mark.parametrize("keeper", KEEPERS)
def test_a_sub_style_that_keeps_its_work_gets_a_list_of_its_own(tmp_path, keeper, setting):
    before, commands = SETTINGS[setting]
    if keeper == "full":
        before = "newton on"
    # The box is thinner than the lists reach, so that an atom meets its own images.
    atoms = sample((8, 3, 5), tilt=(2, -1, 1.5) if setting == "excluded" else (0, 0, 0))
    options = {"atoms": atoms, "before": before, "ranks": 1 + list(SETTINGS).index(setting)}
    ours, stock = compare(tmp_path, KEEPERS[keeper] + commands, {LJ}, STEPS, **options)
    assert neighbours_listed(ours) < neighbours_listed(stock) / 8


@pytest.mark.parametrize("style", ["morse", "nm/cut/coul/long"])
def test_a_fitted_style_is_exact_outside_plain_steps(tmp_path, style):
    """The finite differences are then the stock style's, on a list that is made on demand."""
    commands, styles = plain(style)
    script = f"""{START}{commands}{KSPACE.format(1e-5, "on")}{MOVE}
        set group all charge 0
        group few id 1:6
        fix slopes few numdiff 2 1e-5
        dump d few custom 2 dump id f_slopes[*] fx
        dump_modify d format float %.16g
        run 2
        kspace_modify takeover off
        undump d
        dump d few custom 2 again id fx
        dump_modify d format float %.16g
        run 0
    """
    output = runner.run(write(tmp_path, sample()), script, ["pair styles"], ranks=2)
    assert_taken(output.text.split("Loop time")[0], styles, "single")
    step, stock = output.frames("dump")[-1], output.frames("again")[-1]["fx"]
    assert np.abs(step["f_slopes[1]"] - stock).max() < 1e-8 < np.abs(step["fx"] - stock).max()


def test_rows_of_local_computes(tmp_path):
    """One compute is read on every step, and the other on the last alone."""
    then = f"""{MOVE}
        neigh_modify every 7 delay 0 check no
        compute who all property/local patom1 patom2
        compute far all pair/local dist
        fix often all ave/histo 1 10 10 0 8 4 c_far mode vector
        dump rows all local 10 rows c_who[*] c_far
        dump_modify rows delay 10
        undump d
        run 10
    """
    outputs = both_ways(tmp_path, plain(LJ)[0], then, ranks=2)
    assert_taken(outputs[0].text, {LJ}, "single")
    ours, stock = (np.loadtxt(output.folder / "rows", skiprows=9) for output in outputs)
    assert len(stock) > 1000
    np.testing.assert_allclose(ours, stock, rtol=1e-5)


def test_a_partner_that_is_listed_twice(tmp_path):
    """LAMMPS takes the first entry, as do the fix and the potential compute."""
    molecule = "two\n\n2 atoms\n{} bonds\n\nCoords\n\n1 0 0 0\n2 0 0 1.2\n\nTypes\n\n1 1\n2 3\n\n"
    molecule += "Charges\n\n1 0\n2 -0.5\n\nBonds\n\n1 1 1 2\n"
    results = []
    for bonds in 1, 2:
        (tmp_path / "two").write_text(molecule.format(bonds) + "2 1 1 2\n" * (bonds - 1))
        script = f"""
            units real
            atom_style full
            region box block 0 12 0 12 0 12
            create_box 3 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
            mass * 20
            molecule two two
            create_atoms 0 single 6 6 3 mol two 1 rotate 0 1 0 0
            create_atoms 2 single 6 6 9
            create_atoms 3 single 2 3 6
            set atom 4 charge 0.5
            group bot type 1
            group top type 2
            pair_style {LJ} 7
            pair_coeff * * 0.1 1
            bond_style zero
            bond_coeff 1
            kspace_style pppm/electrode 1e-5
            fix e bot electrode/conp -1 1.8 couple top 1 symm on
            compute phi all electrode/potential/atom
            compute sum all reduce sumsq c_phi fz
            thermo_style custom step pe f_e c_sum[*]
            run 0
        """
        output = runner.run(tmp_path, script, ["electrode/conp"])
        assert_taken(output.text, {LJ}, "single")
        results.append(output.thermo())
    assert_same(*results, 1e-7)


def test_bonds_that_break_between_builds(tmp_path):
    def script_for(place, switch):
        return f"""
            newton on off
            units real
            atom_style full
            special_bonds lj 0 1 1 coul 1 1 1
            region box block 0 15 0 15 0 15
            create_box 1 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2
            create_atoms 1 single 6 6 6
            create_atoms 1 single 6 6 8.5
            mass * 20
            pair_style {LJ} 7
            pair_coeff * * 0.2 3
            bond_style bpm/spring smooth no
            bond_coeff 1 10 0.02 0
            create_bonds single/bond 1 1 2
            set atom 2 vz 0.01
            {KSPACE.format(1e-4, switch)}
            fix move all nve
            comm_modify vel yes
            thermo_style custom step evdwl
            thermo 10
            run 20
        """

    ours, stock = on_and_off(tmp_path, script_for)
    assert "the bond style edits its neighbour list" in path_taken(ours.text)
    assert_same(ours.thermo(), stock.thermo(), 0)
    assert stock.thermo()["E_vdwl"][1] > 1
    gaussian = script_for(tmp_path, "on").replace(f"{LJ} 7", f"{LJ}/gauss 7")
    assert "cannot follow BPM bonds" in runner.refused(tmp_path, gaussian)


@pytest.mark.parametrize(
    "command", ["balance 0.9 shift x 20 1.0 {}", "fix b all balance 5 0.9 shift x 20 1.0 {}"]
)
def test_balancing_by_the_number_of_neighbours(tmp_path, command):
    """The left half is denser, so the cut moves further to the left than by atoms alone."""
    cuts = []
    for weight in "", "weight neigh 1.0":
        then = f"""
            region right block 11 INF INF INF INF INF
            delete_atoms random fraction 0.7 yes all right 5 bond yes
            balance 0.9 x 0.5
            {MOVE}run 2
            {command.format(weight)}
            run 5
            compute rank all property/atom proc
            compute right all reduce sum c_rank
            thermo_style custom step c_right
            run 0
        """
        script = f"processors 2 1 1\n{START}{plain(LJ)[0]}{KSPACE.format(1e-5, 'on')}{then}"
        output = runner.run(write(tmp_path, sample()), script, ["pair styles"], ranks=2)
        assert "weight neigh skipped" not in output.text
        cuts.append(output.thermo()["c_right"][0])
    assert 30 < cuts[0] < cuts[1] < 90


def test_a_run_without_a_set_up_after_the_style_has_changed_hands(tmp_path):
    script = f"{START}{plain(LJ)[0]}{KSPACE.format(1e-5, 'on')}run 0\nkspace_modify takeover off\n"
    script += "write_restart between\nrun 1 pre {}"
    assert "needs pre yes" in runner.refused(write(tmp_path, sample()), script.format("no"))
    runner.run(tmp_path, script.format("yes"), ["pair styles"])


@pytest.mark.skipif(bool(runner.OWN_LMP), reason="needs the Python module of this LAMMPS")
def test_python_reads_the_list(tmp_path):
    program = """if True:
        import sys, lammps
        lmp = lammps.lammps(cmdargs=["-log", "none"])
        lmp.commands_string(sys.stdin.read())
        for _ in range(2):
            pairs = lmp.get_neighlist(lmp.find_pair_neighlist("lj/cut/coul/long"))
            print("PAIRS", sum(count for _, count, _ in pairs), flush=True)
            lmp.command("run 30 pre no")
    """
    counts = []
    for switch in "on", "off":
        script = f"{START}{plain(LJ)[0]}{KSPACE.format(1e-5, switch)}{MOVE}"
        script += "neigh_modify every 10 delay 0 check no\nrun 0"
        log = subprocess.check_output(
            [sys.executable, "-c", program],
            input=script,
            text=True,
            cwd=write(tmp_path, sample()),
            env=os.environ | runner.LIBRARIES,
        )
        assert path_taken(log).startswith("took" if switch == "on" else "left")
        counts.append([int(line.split()[1]) for line in log.splitlines() if "PAIRS" in line])
    assert counts[0] == counts[1] and len(set(counts[0])) == 2


def test_unused_types_cost_nothing(tmp_path):
    """The tables of 400 types would take 36 MB. A type may also come into use within a run."""

    def script_for(place, switch):
        return f"""
            units real
            atom_style charge
            lattice sc 3.6
            region box block 0 4 0 4 0 4
            create_box 400 box
            create_atoms 1 box
            set group all type/ratio 399 0.5 1
            set type 1 charge 0.5
            set type 399 charge -0.5
            mass * 30
            pair_style {LJ} 7
            pair_coeff * * 0.2 3.2
            pair_coeff 77 * 0.5 3.4
            {KSPACE.format(1e-5, switch)}
            fix new all deposit 1 77 2 5 region box near 2.8 attempt 999 units box
            thermo_style custom step atoms evdwl
            run 3
        """

    ours, stock = on_and_off(tmp_path, script_for)
    assert_taken(ours.text, {LJ}, "single")
    assert_same(ours.thermo(), stock.thermo(), 1e-5)
    assert list(stock.thermo()["Atoms"]) == [64, 65]
    megabytes = [float(o.text.split("(min/avg/max) = ")[1].split()[0]) for o in (ours, stock)]
    assert megabytes[0] < megabytes[1] + 1


def test_too_many_types_for_so_few_atoms(tmp_path):
    script = f"""
        units real
        atom_style charge
        lattice sc 3.6
        region box block 0 4 0 4 0 4
        create_box 64 box
        create_atoms 1 box
        variable own atom id
        set group all type v_own
        mass * 30
        pair_style {LJ} 7
        pair_coeff * * 0.2 3.2
        {KSPACE.format(1e-5, "on")}
        run 0
        variable ramp equal 0.2
        fix ramp all adapt 1 pair {LJ} epsilon 1 2 v_ramp
        run 0
    """
    before, after = runner.run(tmp_path, script, ["pair styles"]).text.split("Loop time", 1)
    assert path_taken(before).startswith("took") and "too many atom types" in path_taken(after)


PATCH = """
#include <dlfcn.h>
#include "atom.h"
#include "neigh_list.h"
#include "pair.h"
namespace LAMMPS_NS {
struct PairLJCutCoulLong : Pair {
  void patched(int eflag, int vflag) asm(NAME);
};
void PairLJCutCoulLong::patched(int eflag, int vflag) {
  ((void (*)(Pair *, int, int))dlsym(RTLD_NEXT, NAME))(this, eflag, vflag);
  for (int n = 0; n < list->inum; n++)
    for (int i = list->ilist[n], k = 0; k < list->numneigh[i]; k++)
      if (int j = list->firstneigh[i][k] & NEIGHMASK; atom->type[i] * atom->type[j] == 8)
        eng_vdwl += 1e-3;
}
}
"""


@pytest.mark.skipif(bool(runner.OWN_LMP), reason="needs the headers of the wheel")
def test_a_patched_style_keeps_its_work(tmp_path):
    """Its compute() is replaced by one with an extra energy for the types 2 and 4."""
    (tmp_path / "patch.cpp").write_text(PATCH)
    headers = runner.installed("lammps") / "include" / "lammps", runner.PREFIX / "include"
    command = ["c++", "-std=c++17", "-shared", "-fPIC", "-DLAMMPS_SMALLBIG", "-DMPICH_SKIP_MPICXX"]
    command += [
        '-DNAME="_ZN9LAMMPS_NS17PairLJCutCoulLong7computeEii"',
        *(f"-I{h}" for h in headers),
    ]
    subprocess.run([*command, "patch.cpp", "-o", "patch.so"], cwd=tmp_path, check=True)
    unpatched, _ = compare(tmp_path, *plain(LJ), ranks=2)
    expected = readings(unpatched)
    env = {"LD_PRELOAD": tmp_path / "patch.so"}
    ours, stock = both_ways(tmp_path, plain(LJ)[0], env=env, ranks=2)
    assert path_taken(ours.text).endswith("its numbers for atom types 2 and 4 differ from ours")
    assert_agree(readings(ours), readings(stock), "exact")
    assert readings(ours)["evdwl"] > expected["evdwl"] + 1
