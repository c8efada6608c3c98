"""The Gaussian styles in two dimensions, and with other ways to exchange ghosts."""

import itertools

import numpy as np
import pytest
import runner
from judge import relative
from scipy.special import erf, erfc

DUMP = "run 0\nwrite_dump all custom atoms.dump id type x y z q modify format float %.17g\n"


def distances(atoms, periods):
    """Between all atoms, for each image of the box."""
    x = np.column_stack([atoms[axis] for axis in "xyz"])
    shifts = itertools.product(*((-period, 0, period) if period else (0,) for period in periods))
    return np.array([np.linalg.norm(x[:, None] - x + shift, axis=2) for shift in shifts])


REDUCED = "neighbor 1 multi\ncomm_modify mode multi reduce/multi\n"


@pytest.mark.parametrize(
    ("ghosts", "ranks"), [(REDUCED, 1), (REDUCED, 2), ("newton off\ncomm_style tiled\n", 2)]
)
def test_large_and_small_atoms(tmp_path, ghosts, ranks):
    size = np.array([[1.8, 3.0], [3.0, 4.2]])
    cutoff = np.array([[4.0, 9.0], [9.0, 14.0]])
    script = f"""
        units real
        {ghosts}
        atom_style charge
        region box block 0 31 0 33 0 35
        create_box 2 box
        mass * 20
        create_atoms 2 random 8 11 NULL overlap 5
        create_atoms 1 random 150 12 NULL overlap 3
        pair_style lj/cut/coul/wolf/gauss 0.8 4
        thermo_style custom step evdwl
        thermo_modify format float %.15g
    """
    for i, j in (0, 0), (0, 1), (1, 1):
        script += f"pair_coeff {i + 1} {j + 1} 1 {size[i, j]} NULL {cutoff[i, j]}\n"
    output = runner.run(tmp_path, script + DUMP, ["lj/cut/coul/wolf/gauss"], ranks=ranks)
    (atoms,) = output.frames("atoms.dump")
    kinds = np.ix_(*[atoms["type"].astype(int) - 1] * 2)
    r = distances(atoms, (31, 33, 35))
    sixth = (size[kinds] / np.where((r > 0) & (r < cutoff[kinds]), r, np.inf)) ** 6
    assert output.thermo()["E_vdwl"] == pytest.approx(2 * (sixth**2 - sixth).sum(), rel=1e-10)


@pytest.mark.parametrize(
    ("algo", "thickness"), [("mat_inv", 1), ("mat_cg 1e-20", 7), ("cg 1e-20", 1)]
)
def test_two_dimensions_have_no_images_along_z(tmp_path, algo, thickness):
    alpha, cutoff, eta, volt = 0.3, 8.0, 1.6, 23.060549 / 332.06371
    script = f"""
        units real
        dimension 2
        atom_style charge
        region box block 0 15 0 20 {-thickness / 2} {thickness / 2}
        create_box 2 box
        mass * 20
        lattice sq 2.5 origin 0.2 0.2 0
        region low block INF INF 2 4 INF INF units box
        region high block 4 INF 7 9 INF INF units box
        create_atoms 1 region low
        create_atoms 2 region high
        group bot type 1
        group top type 2
        pair_style lj/cut/coul/wolf/gauss {alpha} {cutoff}
        pair_coeff * * 0 1 {eta}
        fix e bot electrode/conp -1 couple top 2 pair lj/cut/coul/wolf/gauss algo {algo}
    """
    (atoms,) = runner.run(tmp_path, script + DUMP, ["electrode/conp"]).frames("atoms.dump")

    def kernel(r):
        return (erf(eta / np.sqrt(2) * r) - erf(alpha * r)) / r

    def self_term(a):
        return a / np.sqrt(np.pi) + erfc(a * cutoff) / (2 * cutoff)

    r = distances(atoms, (15, 20, 0))
    matrix = (kernel(np.where((r > 0) & (r < cutoff), r, cutoff)) - kernel(cutoff)).sum(axis=0)
    matrix += 2 * (self_term(eta / np.sqrt(2)) - self_term(alpha)) * np.eye(len(matrix))
    expected = np.linalg.solve(matrix, volt * np.where(atoms["type"] == 1, -1, 2))
    assert relative(atoms["q"], expected) < 1e-7
