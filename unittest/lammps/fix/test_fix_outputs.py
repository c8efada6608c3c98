"""The names that the fix defines, and outputs beyond those that `judge` checks."""

import cells
import lattice_sums as sums
import numpy as np
import pytest
from cases import RECORD, RUN_0, UNITS, Case, capacitor, stirred
from exact import Exact
from judge import check, judge, relative, tolerance
from states import history, simulate, simulate_all


def test_every_boolean(tmp_path):
    words = {True: ["on", "yes", "true", "1"], False: ["off", "no", "false", "0"]}
    pairs = [(switch, word) for switch in words for word in words[switch]]
    base = capacitor("periodic", symm=False)
    template = "symm {0} ffield {0} uniform {0} etypes {0}"
    states = simulate_all(tmp_path, [base.but(keywords=template.format(word)) for _, word in pairs])
    for (switch, _), state in zip(pairs, states, strict=True):
        judge(base.but(symm=switch, ffield=switch, uniform=switch), state)


def test_the_group_of_all_electrodes(tmp_path):
    case = capacitor(cell={"middle": 4}, values=(0, 1), groups=("mid", "top"))
    then = "variable outside equal count(conp_group)\n" + case.thermo("v_outside")
    then += "group common intersect conp_group bot\n" + RUN_0
    state = simulate(tmp_path, case, then)
    assert state["v_outside"] == (case.electrode_of(case.cell.types) >= 0).sum()
    assert state.logged(r"(\d+) atoms in group common") == "0"


@pytest.mark.parametrize("groups", [("bot", "top"), ("top", "bot")])
@pytest.mark.parametrize("mode", ["conp", "conq", "thermo"])
def test_names_of_the_finite_field(tmp_path, mode, groups):
    case = capacitor("ffield", mode=mode, groups=groups, values=(-0.4, 0.4))
    names = ["v_e_ffield_vtop", "v_e_ffield_vbot", "v_e_ffield_zfield", "f_e_efield"]
    state = simulate(
        tmp_path, case, case.thermo(" ".join(names) + " f_e_efield[*]") + "run 2" + RECORD
    )
    exact = Exact(case, state)
    top, bottom = (exact.solution[1][groups.index(name)] for name in ("top", "bot"))
    push = exact.field * case.constants.qe2f * state.q
    expected = [top, bottom, (bottom - top) / state["lz"], -push @ state.x[:, 2]]
    for name, value in zip(names, expected, strict=True):
        assert relative(state[name], value) < 10 * tolerance(case), name  # differences of sums
    total = [state[f"f_e_efield[{i}]"] for i in (1, 2, 3)]
    assert relative(total, [0, 0, push.sum()], np.abs(push).sum()) < tolerance(case, "force")


def test_the_scalar_is_extensive_and_the_potentials_are_not(tmp_path):
    case = capacitor()
    whole, each = history(tmp_path, case, RUN_0 + "thermo_modify norm yes\n" + RUN_0)
    assert relative(each["f_e"] * len(each.q), whole["f_e"]) < 1e-12
    assert (each["f_e[1]"], each["f_e[2]"]) == pytest.approx(case.values, rel=1e-14)


def test_the_corrections_are_part_of_ecoul(tmp_path):
    case = capacitor(thomas_fermi=dict.fromkeys((1, 2, 3, 4), (0.8, 12.0)))
    state = simulate(tmp_path, case, ranks=2)
    exact = Exact(case, state)
    kernel = sums.real_space(exact.lattice, exact.x, state.g) + exact.gaussians + exact.pair_error
    assert relative(state["ecoul"], state.q @ kernel[0] @ state.q / 2 * case.coulomb) < 2e-6
    assert state["evdwl"] == 0


def test_the_global_virial_does_not_depend_on_per_atom_tallies(tmp_path):
    """Without them LAMMPS takes the pair virial from f.r, which must not count our forces twice."""
    case = capacitor("periodic", "pppm")
    columns = "thermo_style custom step pe c_virial[*]\nthermo_modify format float %.16g\n"
    plain = "run 0\nwrite_dump all custom states.dump id modify append yes\nprint RECORDED"
    tallied, bare = history(tmp_path, case, RUN_0 + columns + plain, ranks=2)
    names = ["pe", *(f"c_virial[{i}]" for i in range(1, 7))]
    assert relative([bare[name] for name in names], [tallied[name] for name in names]) < 1e-10


def test_outputs_through_fix_ave_time(tmp_path):
    case = capacitor(mode="conq", values=(-0.3, 0.3))
    then = "fix mean all ave/time 1 1 1 f_e[*][1] mode vector\n".replace("[*]", "")
    state = simulate(tmp_path, case, then + case.thermo("f_mean[*]") + "run 1" + RECORD)
    at_zero = Exact(case, state).array[0]
    assert relative([state["f_mean[1]"], state["f_mean[2]"]], at_zero, 1.0) < tolerance(case)


@pytest.mark.parametrize("units", UNITS)
def test_unit_styles(tmp_path, units):
    """The same cell in each system of units, at the voltage that gives the same charges."""
    constants = UNITS[units]
    length, charge = constants.angstrom, constants.electron
    volt = charge / length * constants.qqr2e / constants.qe2f / 14.4
    common = {
        "units": units,
        "cutoff": 10 * length,
        "eta": 1.8 / length,
        "values": (-0.7 * volt, 1.3 * volt),
        "symm": True,
        "thomas_fermi": dict.fromkeys((1, 2, 3, 4), (0.5 * length, 15 * length**3)),
    }
    slab, periodic = (cells.capacitor(name).scaled(length, charge) for name in ("slab", "periodic"))
    cases = [
        Case(slab, "ewald", **common),
        Case(periodic, "pppm", ffield=True, **common),
        Case(periodic, "ewald", ffield=True, algo=f"cg {1e-19 * (charge / length) ** 2}", **common),
        Case(slab, "pppm", **common).but(mode="conq", values=(0.3 * charge, -0.3 * charge)),
    ]
    check(tmp_path, *cases, then=f"neighbor {length} bin\n" + RUN_0)


def test_a_dielectric_constant(tmp_path):
    shapes = [("slab", "ewald"), ("ffield", "pppm")]
    check(tmp_path, *(capacitor(*shape, dielectric=3.0) for shape in shapes))


def test_the_timer(tmp_path):
    case = capacitor(algo="cg 1e-8")
    then = stirred() + "run 2" + RECORD + "fix_modify e timer on\nrun 4" + RECORD
    silent, timed = history(tmp_path, case, then)
    assert "CG iterations" not in silent.log
    assert 0 < float(timed.logged(r"CG iterations per step: (\S+)")) < len(timed.q)
