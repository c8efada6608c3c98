"""compute electrode/cell against exact sums."""

import cells
import numpy as np
import pytest
from cases import GEOMETRIES, KSPACES, RECORD, RUN_0, SOLVERS, ByAtom, Case, capacitor, stirred
from exact import Exact
from judge import relative, tolerance
from states import history, run_scripts, simulate

NODES, WEIGHTS = np.polynomial.legendre.leggauss(2)


def read(case, bulk="", then=RUN_0):
    entries = [f"c_cell[{e + 1}][{j}]" for e in range(len(case.values)) for j in range(1, 5)]
    return f"compute cell all electrode/cell {bulk}\n{case.thermo(' '.join(entries))}{then}"


def column(case, state, number):
    return np.array([state[f"c_cell[{e + 1}][{number}]"] for e in range(len(case.values))])


def with_probes(case):
    """Clears a layer, and fills it with uncharged atoms on a grid that averages well. Returns the
    case, the words for the compute and the probes' weights."""
    cell = case.cell
    if cell.boundary == "wire":
        centre = cell.origin + cell.vectors.sum(axis=0) / 2
        low, high = 0.3, 1.0
        radii = np.sqrt((low**2 + high**2 + NODES * (high**2 - low**2)) / 2)
        grid = np.meshgrid(radii, np.arange(9) * 2 * np.pi / 9, np.arange(8) / 8, indexing="ij")
        r, angle, z = (axis.ravel() for axis in grid)
        x = centre + np.column_stack([r * np.cos(angle), r * np.sin(angle), (z - 0.5) * 9.1])
        far = np.linalg.norm((cell.x - centre)[:, :2], axis=1) > 3.6
    else:
        low, high = 4.7, 5.7
        grid = np.meshgrid(5.2 + NODES / 2, *[np.arange(8) / 8] * 2, indexing="ij")
        z, a, b = (axis.ravel() for axis in grid)
        x = cell.origin + np.outer(a, cell.vectors[0]) + np.outer(b, cell.vectors[1])
        x[:, 2] = z
        far = np.abs(cell.x[:, 2] - 5.2) > 3.2
    cell = cell.only(far).plus([5] * len(x), x, np.zeros(len(x)))
    return case.but(cell=cell), f"bulk {low} {high}", np.repeat(WEIGHTS, len(x) // 2) / len(x)


@pytest.mark.sanitize
@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_the_potential_against_the_bulk(tmp_path, kspace, geometry):
    """What is left of the ions is not neutral, so the constants of the lattice sum count too."""
    plain, bulk, weights = with_probes(capacitor(geometry, kspace, {"tilt": (1.1, 0, 0)}))
    cases = [
        plain.but(hardness=ByAtom(90, 9), electronegativity=ByAtom(-6, 2), eta=ByAtom(1.4, 0.1)),
        plain.but(mode="conq", values=(-0.4, 0.4), symm=False, algo=SOLVERS[2]),
    ]
    jobs = [(case.script(tmp_path, read(case, bulk)), case.styles) for case in cases]
    for case, (state,) in zip(cases, run_scripts(tmp_path, jobs, ranks=2), strict=True):
        exact = Exact(case, state)
        q, potentials = exact.solution
        felt = exact.operator @ state.q / case.volt - exact.field * exact.x[:, 2]
        own = exact.problem.phi + exact.problem.elastance @ q
        own = own / case.volt - exact.field * exact.x[exact.metal, 2]
        mean = weights @ felt[exact.types == 5] + np.mean(potentials[exact.problem.electrode] - own)
        error = np.abs(column(case, state, 4) - (potentials - mean)).max()
        assert error < 1.5e-6
        assert relative(column(case, state, 1), exact.totals) < 1e-12
        assert relative(column(case, state, 2), potentials) < tolerance(case)


@pytest.mark.parametrize("geometry", ["ew2d", "ffield", "tubes"])
def test_layers_full_of_charges_differ_as_the_profile_does(tmp_path, geometry):
    tubes = Case(cells.coaxial_tubes((2.4,), (7.0,)), symm=True, accuracy=1e-6)
    case = tubes if geometry == "tubes" else capacitor(geometry, accuracy=1e-6)
    start, extent = (0, 11) if geometry == "tubes" else (-4.3, 19)
    layers = start + extent * np.array([[0.1, 0.5], [0.55, 0.9]])
    then = "compute profile all electrode/profile 2000\n"
    then += "fix write all ave/time 1 1 1 c_profile[*] mode vector file profile format ' %.12g'\n"
    then += "compute other all electrode/cell bulk {} {}\n".format(*layers[1])
    then += read(case, "bulk {} {}".format(*layers[0]), "").replace("c_cell[2][4]", "c_other[1][4]")
    state = simulate(tmp_path, case, then + RUN_0)
    place, potential = np.loadtxt(tmp_path / "profile", skiprows=4)[:, [1, 4]].T
    weight = place if geometry == "tubes" else 1
    means = [np.average(potential, weights=weight * ((place > a) & (place < b))) for a, b in layers]
    difference = state["c_other[1][4]"] - state["c_cell[1][4]"]
    assert difference == pytest.approx(means[0] - means[1], abs=2e-5)


@pytest.mark.parametrize(
    "settings",
    [{}, {"symm": False, "qtotal": 0}, {"mode": "thermo"}, {"mode": "conq", "symm": False}],
)
@pytest.mark.parametrize("motion", ["", "fix piston top move linear 0 0 0.05\n"])
def test_c0_and_the_current_in_every_mode(tmp_path, settings, motion):
    values = (-0.4, 0.4, 0)
    case = capacitor(cell={"middle": 4}, values=values, kinds=("", "couple", "charge"), **settings)
    then = read(case, then="").replace("c_cell[3][4]", "c_cell") + stirred() + motion
    state = simulate(tmp_path, case, then + "thermo 1\nrun 4" + RECORD, ranks=2)
    empty = Exact(case, state).problem
    empty = type(empty)(empty.elastance, 0 * empty.phi, empty.electrode)
    potentials = empty.at_charges([1, -1, 0])[1] / case.volt
    assert state["c_cell"] == pytest.approx(
        1 / (potentials[0] - potentials[1]), rel=tolerance(case)
    )
    charge, current = (state.table[f"c_cell[2][{j}]"] for j in (1, 3))
    np.testing.assert_allclose(current, [0, *np.diff(charge) / 0.5], atol=1e-14)
    assert np.abs(current[1:]).min() > 1e-7 or case.mode == "conq"


def test_a_cut_in_the_run_keeps_the_current(tmp_path):
    case = capacitor()
    first, second = history(tmp_path, case, stirred() + read(case, then="run 3" + RECORD + RUN_0))
    assert second["c_cell[1][3]"] == first["c_cell[1][3]"] != 0
