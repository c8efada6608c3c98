"""The charge of electrode/thermo is an Ornstein-Uhlenbeck process."""

import numpy as np
import pytest
from cases import RECORD, RUN_0, capacitor
from exact import Exact
from judge import judge, relative, tolerance
from states import run_scripts, simulate

BOLTZMANN = {"real": 0.0019872067, "metal": 8.617343e-5}


def watching(case):
    return "compute q all property/atom q\ncompute top top reduce sum c_q\n" + (
        case.thermo("c_top") + "thermo 1\n"
    )


def equilibrium(case, state):
    """The mean charge of the top electrode, and the vacuum capacitance."""
    problem = Exact(case, state).problem
    mean = problem.totals(np.multiply(case.values, case.volt), 0)[1]
    return mean, problem.capacitance(0)[1, 1] * case.volt


@pytest.mark.parametrize("symm", [False, True])
@pytest.mark.parametrize("geometry", ["slab", "wire", "ffield"])
def test_relaxation_at_zero_temperature(tmp_path, geometry, symm):
    case = capacitor(geometry, mode="thermo", temp="0 7.0 1", symm=symm)
    start = "set group top charge $(0.3/count(top))\nset group bot charge $(-0.3/count(bot))\n"
    then = start + watching(case) + "timestep 0.5\nrun 4\ntimestep 2\nrun 6" + RECORD
    state = simulate(tmp_path, case, then)
    mean, _ = equilibrium(case, state)
    time = 2 + 2 * np.arange(7)
    expected = mean + (0.3 - mean) * np.exp(-time / 7)
    assert relative(state.table["c_top"], expected) < tolerance(case)


def test_set_up_keeps_the_charge(tmp_path):
    case = capacitor(mode="thermo", symm=False)
    start = "set group top charge $(0.3/count(top))\nset group bot charge $(-0.3/count(bot))\n"
    state = simulate(tmp_path, case, start + RUN_0 + RUN_0, ranks=2)
    judge(case.but(mode="conq", values=(-0.3, 0.3)), state)


@pytest.mark.parametrize(("geometry", "units"), [("slab", "real"), ("ffield", "metal")])
def test_variance_and_correlation_time(tmp_path, geometry, units):
    """Each estimate must lie within four of its standard errors."""
    steps, tau, temperature = 12000, 3.0, 350.0
    case = capacitor(geometry, mode="thermo", temp=f"{temperature} {tau} 2718", units=units)
    case = case.but(cell=case.cell.only(slice(12)), accuracy=1e-5, cutoff=8.0)
    columns = "thermo_style custom step c_top lx ly lz xy xz yz\nthermo_modify format float %.10g\n"
    record = "\nwrite_dump all custom states.dump id type x y z q\nprint RECORDED"
    state = simulate(tmp_path, case, watching(case) + columns + f"timestep 1\nrun {steps}" + record)
    mean, capacitance = equilibrium(case, state)
    variance = BOLTZMANN[units] * temperature * capacitance / case.constants.qe2f
    q = (state.table["c_top"][50:] - mean) / np.sqrt(variance)
    decay = np.exp(-1 / tau)
    kicks = (q[1:] - decay * q[:-1]) / np.sqrt(1 - decay**2)
    deviations = {
        "mean": q.mean() / np.sqrt((1 + decay) / (1 - decay)),
        "variance": (q.var() - 1) / np.sqrt(2 * (1 + decay**2) / (1 - decay**2)),
        "decay": (q[1:] @ q[:-1] / (q @ q) - decay) / np.sqrt(1 - decay**2),
        "size of the kicks": (kicks.var() - 1) / np.sqrt(2),
        "shape of the kicks": (np.mean(kicks**4) / kicks.var() ** 2 - 3) / np.sqrt(24),
    }
    sigmas = {name: value * np.sqrt(len(q)) for name, value in deviations.items()}
    print(sigmas)
    assert all(abs(value) < 4 for value in sigmas.values()), sigmas


def test_the_sequence_depends_on_the_seed_and_not_on_ranks_or_restarts(tmp_path):
    case = capacitor(mode="thermo", modify="gewald 0.42")

    def charges(script, ranks=1):
        ((state,),) = run_scripts(tmp_path, [(script + RECORD, case.styles)], ranks=ranks)
        return state.table["c_top"]

    # An odd number of steps, because normal deviates are often drawn in pairs.
    whole = charges(case.script(tmp_path, watching(case) + "restart 7 saved.*\nrun 13"))
    restart = "read_restart saved.7\n" + case.forces() + watching(case) + "run 6"
    for ranks in (1, 2, 3):
        assert relative(charges(restart, ranks), whole[7:]) < tolerance(case)
    again = charges(case.script(tmp_path, watching(case) + "run 13"), ranks=3)
    assert relative(again, whole) < tolerance(case)
    other = charges(case.but(temp="300 20 4712").script(tmp_path, watching(case) + "run 13"))
    assert relative(other, whole) > 0.01
