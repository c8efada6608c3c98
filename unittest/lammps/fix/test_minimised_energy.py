"""fix_modify energy yes: pe is what the electrodes minimise, for every command that reads it."""

import re

import cells
import numpy as np
import pytest
import runner
from cases import GEOMETRIES, RECORD, RUN_0, ByAtom, capacitor, stirred
from minimised import ENERGY_YES, changed, minimised_energy
from states import history, simulate, simulate_all

MAP = "atom_modify map yes"
STOCK_PAIR = "pair_style lj/cut/coul/long 10\npair_coeff * * 0.1 1"
CHI = ByAtom(-3.0, 1.5)
WIDTHS = {1: 1.8, 2: 1.5, 3: 1.8, 4: 2.1, 5: 1.8}
CASES = [
    *(capacitor(geometry, electronegativity=CHI) for geometry in GEOMETRIES),
    capacitor("ew2d", "pppm", algo="cg 1e-19", cell={"net": 0.5}, symm=False, qtotal=-0.5),
    capacitor("ffield", cell={"net": 0.5}, symm=False, qtotal=-0.5),
    capacitor("slab", algo="mat_cg 1e-19", thomas_fermi=dict.fromkeys(range(1, 5), (0.5, 17))),
    capacitor("ffield", uniform=True),
    capacitor("slab", mode="conq", values=(0.3, -0.3), symm=False, electronegativity=CHI),
    capacitor("ffield", mode="conq", values=(0.3, -0.3), symm=False),
    capacitor("slab", mode="thermo", electronegativity=CHI),
    # With a smaller alpha, Wolf's shifted forces are not the slope of the energy.
    capacitor("slab", None, wolf=0.4, eta=WIDTHS),
]


@pytest.mark.sanitize
def test_pe_is_the_minimised_energy(tmp_path):
    without = simulate_all(tmp_path, CASES, ranks=2)
    for case, plain, state in zip(
        CASES, without, simulate_all(tmp_path, CASES, ENERGY_YES + RUN_0, ranks=2), strict=True
    ):
        assert state["pe"] == pytest.approx(minimised_energy(case, state), abs=3e-3), case.fix()
        assert state.atoms["c_energy"].sum() == pytest.approx(state["pe"], abs=1e-8)
        assert (state["f_e"], state["ecoul"]) == (plain["f_e"], plain["ecoul"])
        assert (state.force == plain.force).all()


def test_the_field_counts_once_and_the_switch_goes_back(tmp_path):
    case = capacitor("ffield")
    then = RUN_0 + ENERGY_YES + RUN_0 + "fix_modify e_efield energy yes\n" + RUN_0
    then += "fix_modify e_efield energy no\nfix_modify e energy no\n" + RUN_0
    off, on, both, off_again = (state["pe"] for state in history(tmp_path, case, then))
    assert abs(on - off) > 1
    assert (both, off_again) == pytest.approx((on, off), abs=1e-9)


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_the_total_energy_is_conserved(tmp_path, geometry):
    case = capacitor(geometry, cell={"ions": 6}, electronegativity=CHI)
    then = ENERGY_YES + stirred() + "timestep 0.1\nthermo 10\nrun 100" + RECORD
    table = simulate(tmp_path, case, then).table
    assert np.ptp(table["pe"] + table["ke"]) < 1e-3 * np.ptp(table["pe"])


def test_held_charges_in_a_field_are_exact_or_told(tmp_path):
    """Thick crystals screen the field. The rough plates are full of holes."""
    leaky = capacitor("ffield", mode="conq", values=(0.3, -0.3), symm=False, prologue=MAP)
    thick = leaky.but(cell=cells.crystal_plates("periodic"))
    then = f"{ENERGY_YES}fix slope ions numdiff 1 1e-4\nvariable extra string f_slope[3]\n{RUN_0}"
    told, silent = simulate_all(tmp_path, [leaky, thick], then)
    assert ["screen the field" in warning for warning in told.warnings] == [True]
    assert not silent.warnings
    ions = silent.atoms["type"] >= cells.CATION
    np.testing.assert_allclose(silent.atoms["f_slope[3]"][ions], silent.force[ions, 2], atol=0.05)


def one_free_ion(geometry="slab"):
    """An ion in a double well along z, whose minima are near 3 and 7; all else is frozen."""
    case = capacitor(geometry, cell={"ions": 2}, prologue=MAP)
    ion = case.cell.first(cells.CATION)
    case.cell.x[ion - 1] = 2.0, 5.0, 3.0
    case.cell.x[case.cell.first(cells.ANION) - 1] = 6.5, 1.0, 8.0
    commands = f"""
        group one id {ion}
        group rest subtract all one
        fix hold rest setforce 0 0 0
        variable well atom 2*((z-5)^2-4)^2
        variable push atom -8*((z-5)^2-4)*(z-5)
        fix well one addforce 0 0 v_push energy v_well
        fix_modify well energy yes
        fix line one setforce 0 0 NULL
    """
    return case, ion, commands


def energy_along_z(case, state, ion, z):
    heights = state.atoms["z"].copy()
    heights[ion - 1] = z
    return minimised_energy(case, changed(state, z=heights)) + 2 * ((z - 5) ** 2 - 4) ** 2


def extremum(case, state, ion, guess):
    """Of the parabola through three points round the guess."""
    places = guess + np.array([-0.01, 0, 0.01])
    fit = np.polyfit(places - guess, [energy_along_z(case, state, ion, z) for z in places], 2)
    return fit[2] - fit[1] ** 2 / (4 * fit[0])


@pytest.mark.parametrize("style", ["cg", "sd", "fire", "quickmin", "hftn"])
def test_every_minimiser_ends_in_the_minimum(tmp_path, style):
    case, ion, commands = one_free_ion("ffield")
    then = f"{ENERGY_YES}{commands}\nmin_style {style}\nminimize 0 1e-4 2000 4000{RECORD}"
    state = simulate(tmp_path, case, then)
    assert "extra global DOFs" not in state.log
    assert state["pe"] == pytest.approx(extremum(case, state, ion, state.x[ion - 1, 2]), abs=1e-3)


def replicas(folder, case, commands, count, **options):
    """The common output of so many partitions, and the log of each."""
    script = case.script(folder, commands)
    arguments = ["-partition", f"{count}x1", "-plog", "log", "-pscreen", "none"]
    output = runner.launch(folder, script, ranks=count, args=arguments, **options)
    logs = [(folder / f"log.{n}").read_text() for n in range(count)]
    assert output.status == 0, output.text + logs[0][-2000:]
    for log in logs:
        runner.assert_ours(log, case.styles)
    return output.text, logs


def test_neb_finds_the_barrier_of_the_lattice_sums(tmp_path):
    case, ion, commands = one_free_ion()
    start = simulate(tmp_path, case)
    (tmp_path / "final").write_text(f"1\n{ion} 2.0 5.0 7.0\n")
    commands += f"""
        fix band one neb 5.0
        min_style fire
        timestep 2
        neb 0 1e-3 300 300 100 final final
        print "END $(z[{ion}]:%.9f) $(pe:%.9f)"
    """
    for log in replicas(tmp_path, case, ENERGY_YES + commands, 3)[1]:
        z, pe = map(float, re.findall(r"^END (\S+) (\S+)", log, re.MULTILINE)[-1])
        assert pe == pytest.approx(extremum(case, start, ion, z), abs=1e-3)
        assert "energy yes" not in "".join(re.findall("WARNING.*", log))
    plain = commands.replace("300 300", "1 1").replace(" 100 ", " 1 ")
    assert re.search("barriers of fix band.*energy yes", replicas(tmp_path, case, plain, 3)[1][0])


def test_temper_exchanges_by_the_minimised_energy(tmp_path):
    """The colder replica has the higher pe, but by far the lower energy at constant potential."""
    case = capacitor(cell={"ions": 0}, values=("v_low", 0), prologue="variable low equal 0")
    commands = """
        variable volts world 12 0
        variable low equal ${volts}
        variable heat world 300 600
        fix heat ions langevin ${heat} ${heat} 100 1
        temper 2 1 ${heat} heat 0 5
    """
    for switch, exchanged in (ENERGY_YES, False), ("", True):
        screen, logs = replicas(tmp_path, case, switch + commands, 2)
        assert bool(re.search(r"^\s*\d+ +1 +0\s*$", screen, re.MULTILINE)) == exchanged, screen
        assert ("exchanges of temper" in logs[0]) == exchanged


@pytest.mark.parametrize("alone", [True, False])
def test_numdiff_gives_the_forces(tmp_path, alone):
    cases = [case.but(prologue=MAP) for case in CASES if case.mode == "conp" or not case.ffield]
    cases += [capacitor("slab", "pppm", accuracy=1e-5, pair=STOCK_PAIR, prologue=MAP)]
    then = f"""{ENERGY_YES}
        group few id 1:6
        fix slope few numdiff 1 1e-4
        variable extra string f_slope[*]
        {RUN_0}
    """
    cases, ranks = (cases, 1) if alone else (cases[4::3], 2)
    plain = simulate_all(tmp_path, cases, ENERGY_YES + RUN_0, ranks=ranks)
    for case, bare, state in zip(
        cases, plain, simulate_all(tmp_path, cases, then, ranks=ranks), strict=True
    ):
        slope = state.columns(*(f"f_slope[{d}]" for d in (1, 2, 3)))[:6]
        limit = 0.05 if case.accuracy else 5e-3
        assert np.abs(slope - state.force[:6]).max() < limit, case.fix()
        assert (state.q == bare.q).all()
        assert state["pe"] == pytest.approx(bare["pe"], abs=1e-8)
        assert not state.warnings


def test_fep_gives_the_difference_of_the_lattice_sums(tmp_path):
    cases = [case for case in CASES if case.cell.boundary != "wire"]
    for case in cases:
        assert (case.cell.types == cells.CATION).sum() == (case.cell.types == cells.ANION).sum()
    then = f"""{ENERGY_YES}
        variable less equal -0.1
        variable more equal 0.1
        compute fep all fep 300 atom charge {cells.CATION} v_less atom charge {cells.ANION} v_more
        {cases[0].thermo("c_fep[1]")}
        {RUN_0}
    """
    for case, state in zip(cases, simulate_all(tmp_path, cases, then, ranks=2), strict=True):
        types = state.atoms["type"]
        q = state.q + 0.1 * (1.0 * (types == cells.ANION) - (types == cells.CATION))
        before = minimised_energy(case, state)
        after = minimised_energy(case, changed(state, q=q))
        assert state["c_fep[1]"] == pytest.approx(after - before, abs=2e-3), case.fix()
        assert state["pe"] == pytest.approx(before, abs=3e-3)
        assert len(state.warnings) == (case.ffield and case.mode != "conp")
