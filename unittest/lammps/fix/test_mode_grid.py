"""One body over fix mode, solver, kspace style, boundary and ranks."""

import pytest
from cases import GEOMETRIES, KSPACES, RECORD, SOLVERS, ByAtom, capacitor, stirred
from judge import check

MODES = [
    {"mode": "conp"},
    {"mode": "conq", "values": (-0.35, 0.35), "symm": False},
    {"mode": "thermo", "symm": False},
]
THREE = {"cell": {"middle": 4}, "values": (-0.7, 1.3, 0.4)}
THOMAS_FERMI = {1: (0.4, 17.0), 2: (0.9, 11.0), 3: (0.0, 9.0), 4: (0.6, 14.0)}
VARIANTS = {
    "thomas-fermi": {"thomas_fermi": THOMAS_FERMI},
    "per-atom eta": {"eta": ByAtom(1.1, 0.17)},
    "conq with symm": {"mode": "conq", "values": (0.3, -0.3)},
    "thermo with symm": {"mode": "thermo"},
    "top first": {"groups": ("top", "bot")},
    "uniform conp": {"uniform": True},
    "uniform conq": {"uniform": True, "mode": "conq", "values": (-0.3, 0.3), "symm": False},
    "uniform thermo": {"uniform": True, "mode": "thermo", "thomas_fermi": THOMAS_FERMI},
    "qtotal 0": {"symm": False, "qtotal": 0},
}
WITHOUT_FIELD = {
    "free total": {"symm": False},
    "qtotal": {"symm": False, "qtotal": -0.6, "cell": {"net": 0.6}},
    "qtotal leaves a charge": {"symm": False, "qtotal": 0.45},
    "thermo with qtotal": {"mode": "thermo", "symm": False, "qtotal": -0.6, "cell": {"net": 0.6}},
    "symm in a charged cell": {"cell": {"net": 0.6}},
    "conq leaves a charge": {"mode": "conq", "symm": False, "values": (0.2, 0.5)},
    "one electrode": {"symm": False, "values": (0.8,), "cell": {"net": -0.5}},
    "one conq electrode": {"mode": "conq", "symm": False, "values": (0.5,), "cell": {"net": -0.5}},
    "three electrodes": THREE,
    "three, free total": THREE | {"symm": False},
    "three, conq with symm": THREE | {"mode": "conq", "values": (0.3, -0.1, 9.0)},
    "three, uniform with qtotal": THREE | {"symm": False, "qtotal": 0.2, "uniform": True},
}


@pytest.mark.parametrize("ranks", [1, 2, 3])
@pytest.mark.parametrize("geometry", GEOMETRIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_modes_and_solvers(tmp_path, kspace, geometry, ranks):
    cases = [capacitor(geometry, kspace, algo=algo, **mode) for mode in MODES for algo in SOLVERS]
    check(tmp_path, *cases, then="run 2 post no" + RECORD, ranks=ranks)


@pytest.mark.parametrize("solver", range(3))
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_keywords(tmp_path, geometry, solver):
    """The kspace styles alternate, so that each variant meets both."""
    variants = VARIANTS | ({} if geometry == "ffield" else WITHOUT_FIELD)
    cases = [
        capacitor(geometry, KSPACES[(number + solver) % 2], algo=SOLVERS[solver], **variant)
        for number, variant in enumerate(variants.values())
    ]
    check(tmp_path, *cases, then="run 1 post no" + RECORD, ranks=2 if solver == 1 else 1)


@pytest.mark.sanitize
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_moving_ions(tmp_path, geometry):
    """Far enough for the neighbour lists to be rebuilt, and for atoms to change rank."""
    cases = [capacitor(geometry, "pppm"), capacitor(geometry, "ewald", algo=SOLVERS[2])]
    then = stirred(6000) + "neighbor 0.3 bin\nrun 14 post no" + RECORD
    check(tmp_path, *cases, then=then, ranks=2)


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_both_routes_to_the_mesh_matrix(tmp_path, geometry, ranks):
    routes = [
        "amat onestep",
        "amat twostep",
        "amat onestep order 6 diff ik",
        "amat twostep order 6",
    ]
    check(tmp_path, *(capacitor(geometry, "pppm", modify=route) for route in routes), ranks=ranks)


@pytest.mark.parametrize("seed", range(2, 6))
def test_other_random_cells(tmp_path, seed):
    shapes = [(geometry, kspace) for geometry in GEOMETRIES for kspace in KSPACES]
    check(tmp_path, *(capacitor(*shape, {"seed": seed}, cutoff=6.0 + seed) for shape in shapes))
