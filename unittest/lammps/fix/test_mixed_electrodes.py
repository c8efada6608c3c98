"""Electrodes at a potential and at a charge in one fix."""

import numpy as np
import pytest
import slopes
from cases import GEOMETRIES, RECORD, SOLVERS, capacitor, stirred
from exact import Exact
from judge import check, judge, relative, tolerance
from states import history, simulate

P, Q = "potential", "charge"
WIRINGS = [
    {"kinds": (P, P, Q), "values": (-0.7, 1.3, 0)},
    {"kinds": (P, Q, P), "values": (-0.7, 0.3, 0.4)},
    {"kinds": (Q, P, Q), "values": (-0.3, 1.3, 0.1), "mode": "conq"},
    {"kinds": (P, P, Q), "values": (-0.7, 1.3, 0.2), "symm": False, "qtotal": 0},
]


def three(geometry="slab", **settings):
    return capacitor(geometry, cell={"middle": 4}, **settings)


@pytest.mark.sanitize
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_exact_sums(tmp_path, geometry):
    solvers = [{"algo": algo} for algo in SOLVERS] + [{"uniform": True}]
    cases = [three(geometry, **wiring, **solver) for wiring in WIRINGS for solver in solvers]
    cases.append(three(geometry, **WIRINGS[0] | {"symm": False}))
    check(tmp_path, *cases, ranks=2)


@pytest.mark.parametrize("geometry", ["ew2d", "ffield"])
def test_moving_electrodes(tmp_path, geometry):
    then = "fix piston mid move linear 0.02 0 0.05\nrun 3" + RECORD
    check(tmp_path, *(three(geometry, **wiring) for wiring in WIRINGS), then=then, ranks=3)


@pytest.mark.parametrize("case", [*(three(**w) for w in WIRINGS), three("ffield", **WIRINGS[0])])
def test_forces_are_the_slope_of_pe(tmp_path, case):
    states = history(tmp_path, case, "fix_modify e energy yes\n" + slopes.probe())
    assert slopes.mismatch(case, states, all_in_pe=True) < slopes.TOLERANCE
    assert not states[-1].warnings


def test_values_may_be_variables(tmp_path):
    case = three(kinds=(P, P, Q), values=(-0.7, "v_volts", "v_held"))
    then = "variable volts equal step/2\nvariable held equal -step/40\nrun 4" + RECORD
    judge(case.but(values=(-0.7, 2, -0.1)), simulate(tmp_path, case, then))


@pytest.mark.parametrize("third", [(Q, 0.2), (P, 0.1)])
def test_a_third_electrode_beside_the_resistor_across_a_restart(tmp_path, third):
    case = three(mode="thermo", kinds=(Q, "couple", third[0]), values=(-0.7, 1.3, third[1]))
    again = f"write_restart cut\nclear\nread_restart cut\n{case.forces()}fix move ions nve\n"
    whole, parts = (
        simulate(tmp_path, case, stirred() + runs + RECORD)
        for runs in ("run 6", f"run 3\n{again}run 3")
    )
    assert relative(parts.q, whole.q) < tolerance(case)
    totals = Exact(case, whole).totals
    assert np.sum(totals) == pytest.approx(0, abs=1e-10)
    assert (totals[2] if third[0] == Q else whole["f_e[3]"]) == pytest.approx(third[1], abs=1e-10)
    held = case.but(mode="conq", kinds=(), values=tuple(totals))
    assert relative(whole.q[case.cell.types < 6], Exact(held, whole).solution[0]) < tolerance(case)
