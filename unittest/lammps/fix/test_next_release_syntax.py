"""The fix keywords of the next LAMMPS release, from `eta NUMBER` to `predictor`."""

import cells
import numpy as np
import pytest
from cases import GEOMETRIES, KSPACES, RECORD, RUN_0, SOLVERS, ByAtom, Case, capacitor, stirred
from exact import Exact
from judge import check, global_virial, judge, relative, tolerance
from states import run_scripts, simulate, simulate_all

ONE_WIDTH = dict.fromkeys((1, 2, 3, 4), 1.8)
WIDTHS = {1: 1.2, 2: 2.1, 3: 1.8, 4: 1.5}
CHEMISTRY = {"hardness": ByAtom(150, 20), "electronegativity": ByAtom(-60, 25)}


def with_fix_line(folder, case, line):
    script = case.script(folder).replace(case.fix(), line + "\n")
    return run_scripts(folder, [(script, case.styles)])[0][0]


@pytest.mark.parametrize(
    ("words", "warnings"),
    [
        ("eta 1.4 couple top 1.3", 0),
        ("couple top 1.3 eta 1.4", 0),
        ("NULL couple top 1.3 eta 1.4", 0),
        ("1.9 couple top 1.3 eta 1.4", 1),
    ],
)
def test_eta_as_a_keyword(tmp_path, words, warnings):
    case = capacitor(eta=1.4)
    state = with_fix_line(tmp_path, case, f"fix e bot electrode/conp -0.7 {words} symm on")
    judge(case, state)
    assert ["eta" in warning for warning in state.warnings] == [True] * warnings


def test_per_atom_widths_beat_the_positional_one(tmp_path):
    case = capacitor(eta=ByAtom(1.2, 0.1))
    judge(case, with_fix_line(tmp_path, case, case.fix().replace("NULL", "2.5")))


@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_the_pair_keyword_equals_eta(tmp_path, kspace, geometry):
    plain = capacitor(geometry, kspace, modify="gewald 0.42")
    screened = dict.fromkeys(WIDTHS, (0.5, 14.0))
    cases = [plain, plain.but(eta=ONE_WIDTH)]
    cases += [plain.but(eta=WIDTHS, algo=algo, thomas_fermi=screened) for algo in SOLVERS]
    by_fix, by_pair, *_ = check(tmp_path, *cases, ranks=2)
    energy, force, virial = (term for term in Exact(plain, by_fix).pair_error_per_atom)
    errors = [
        relative(by_pair.q, by_fix.q),
        relative(by_pair.force, by_fix.force - force),
        relative(by_pair["pe"], by_fix["pe"] - energy.sum()),
        relative(global_virial(plain, by_pair), global_virial(plain, by_fix) - virial.sum(axis=0)),
    ]
    assert np.max(errors) < tolerance(plain, "force")


@pytest.mark.parametrize("algo", SOLVERS)
def test_gaussian_ions_in_the_electrolyte(tmp_path, algo):
    check(tmp_path, capacitor("slab", "pppm", eta=WIDTHS | {6: 1.1}, algo=algo), ranks=2)


def gauss_sub_style(hybrid, other):
    script = f"pair_style {hybrid}\npair_coeff * * {other}\n"
    for kind in range(1, cells.TYPES + 1):
        eta = WIDTHS.get(kind, "NULL")
        script += f"pair_coeff {kind} {kind}* lj/cut/coul/long/gauss 0 1 {eta}\n"
    return script + "pair_modify table 0"


def test_the_pair_style_as_a_hybrid_sub_style(tmp_path):
    pair = gauss_sub_style("hybrid/overlay lj/cut 5 lj/cut/coul/long/gauss 10", "lj/cut 0 1")
    check(tmp_path, capacitor(eta=WIDTHS, pair=pair), ranks=2)


def test_a_sub_style_scaled_by_zero_sets_the_charges_and_adds_no_force(tmp_path):
    pair = gauss_sub_style("hybrid/scaled 1 coul/long 10 0 lj/cut/coul/long/gauss 10", "coul/long")
    case = capacitor(eta=WIDTHS, pair=pair)
    (state,) = check(tmp_path, case, mechanics=False)
    judge(case.but(mode=None, eta=1.8), state)


def test_new_pair_coefficients_between_runs(tmp_path):
    case = capacitor(eta=ONE_WIDTH)
    other = case.but(eta=ONE_WIDTH | {2: 1.2})
    judge(other, simulate(tmp_path, case, RUN_0 + "pair_coeff 2 2 0 1 1.2\n" + RUN_0))


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_wolf_needs_no_kspace_style(tmp_path, geometry, ranks):
    base = capacitor(geometry, None, eta=WIDTHS, wolf=0.22)
    cases = [base.but(algo=algo) for algo in SOLVERS]
    cases += [base.but(mode="conq", values=(0.3, -0.3)), base.but(eta=dict.fromkeys(WIDTHS, 0.5))]
    check(tmp_path, *cases, then=stirred() + "run 2" + RECORD, ranks=ranks)


def test_wolf_charges_tend_to_the_ewald_charges(tmp_path):
    ewald = capacitor("periodic", eta=WIDTHS)
    cases = [ewald.but(kspace=None, wolf=3.4 / cutoff, cutoff=cutoff) for cutoff in (12, 24, 48)]
    limit, *states = simulate_all(tmp_path, [ewald, *cases])
    metal = ewald.cell.types < 5
    errors = [relative(state.q[metal], limit.q[metal]) for state in states]
    assert errors[2] < errors[1] / 3 < errors[0] / 9
    assert errors[2] < 0.01


@pytest.mark.parametrize("algo", SOLVERS)
def test_hardness_and_electronegativity(tmp_path, algo):
    base = capacitor("slab", "ewald", algo=algo)
    cases = [base.but(**{name: rule}) for name, rule in CHEMISTRY.items()]
    both = capacitor("ffield", "pppm", algo=algo, **CHEMISTRY)
    cases += [
        both,
        both.but(mode="conq", values=(0.2, -0.2)),
        both.but(units="metal", dielectric=2),
    ]
    check(tmp_path, *cases, ranks=2)


@pytest.mark.parametrize(
    "algo", [*SOLVERS[:2], pytest.param(SOLVERS[2], marks=pytest.mark.sanitize)]
)
def test_charge_equilibration(tmp_path, algo):
    cell = cells.melt("periodic", ions=40).scaled(charge=0)
    base = Case(cell, groups=("all",), values=(0,), qtotal=0, algo=algo, eta=1.2, **CHEMISTRY)
    widths = {cells.CATION: 1.0, cells.ANION: 1.4}
    cases = [base, base.but(kspace="pppm"), base.but(kspace=None, wolf=0.2, eta=widths)]
    moving = stirred() if algo.startswith("cg") else ""
    check(tmp_path, *cases, then=moving + "run 3" + RECORD, ranks=2)


@pytest.mark.parametrize("algo", ["mat_cg", "cg"])
def test_predictors_change_the_work_and_not_the_result(tmp_path, algo):
    case = capacitor(algo=f"{algo} 1e-16")
    cases = [
        case.but(keywords=words) for words in ("predictor 0", "predictor 1", "", "predictor 4")
    ]
    then = stirred() + "timestep 0.02\nfix_modify e timer on\nrun 20" + RECORD
    states = check(tmp_path, *cases, then=then)
    last, linear, default, _ = (float(s.logged(r"CG iterations per step: (\S+)")) for s in states)
    assert linear < last
    assert default == linear


@pytest.mark.parametrize("algo", ["mat_cg", "cg"])
@pytest.mark.parametrize(("limit", "volts"), [(1e-4, 1), (1e-8, 1), (1e-12, 1), (1e-8, 100)])
def test_the_tolerance_bounds_the_squared_residual(tmp_path, algo, limit, volts):
    case = capacitor(algo=f"{algo} {limit}", values=(-volts, volts))
    state = simulate(tmp_path, case, stirred() + "run 3" + RECORD)
    exact = Exact(case, state)
    problem, q = exact.problem, state.q[exact.metal]
    residual = problem.elastance @ q + problem.phi - problem.indicator @ case.values * case.volt
    assert np.sum((residual - residual.mean()) ** 2) < limit
    assert abs(q.sum()) < 1e-12
