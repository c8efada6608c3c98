"""compute electrode/profile against Gauss's law, and against the applied voltage."""

import cells
import numpy as np
import pytest
from cases import RECORD, Case
from exact import Exact
from scipy.integrate import cumulative_trapezoid
from scipy.special import erf
from scipy.stats import ncx2
from states import simulate

POINT = 1e7  # the inverse width that stands for a point charge


def profile(folder, case, rows, ranks=1):
    then = f"""
        compute profile all electrode/profile {rows}
        fix save all ave/time 1 1 1 c_profile[*] mode vector file profile format " %.15g"
        run 1
    """
    state = simulate(folder, case, then + RECORD, ranks=ranks)
    table = np.loadtxt((folder / "profile").read_text().splitlines()[-rows:])
    return Exact(case, state), *table[:, 1:].T


def plates(geometry, kspace="pppm", **settings):
    ffield = geometry == "ffield"
    cell = cells.crystal_plates("periodic" if ffield else geometry)
    return Case(cell, kspace, symm=True, ffield=ffield, **settings)


def charge_below(exact, z):
    eta = np.minimum(exact.eta, POINT)
    return (1 + erf(eta * (z[:, None] - exact.x[:, 2]))) / 2 @ exact.state.q


@pytest.mark.parametrize(
    ("geometry", "settings", "ranks"),
    [
        ("slab", {}, 1),
        ("ffield", {}, 3),
        ("ew2d", {"units": "metal", "algo": "cg 1e-16"}, 2),
        ("ffield", {"mode": "conq", "values": (-0.1, 0.1)}, 1),
        ("slab", {"dielectric": 2.0, "eta": {1: 1.5, 3: 1.9}}, 1),
    ],
)
@pytest.mark.parametrize("rows", [30, 600])
def test_planes(tmp_path, rows, geometry, settings, ranks):
    case = plates(geometry, **settings)
    exact, z, density, field, potential = profile(tmp_path, case, rows, ranks)
    low, height, area = case.cell.origin[2], case.cell.vectors[2, 2], exact.lattice.area
    edges = np.linspace(low, low + height, rows + 1)
    np.testing.assert_allclose(z, (edges[1:] + edges[:-1]) / 2, atol=1e-10)

    voltage = np.diff(exact.solution[1])[0]
    bottom, top = (np.interp(low + depth, z, potential) for depth in (3.1, 26.9))
    print("drop over voltage:", (top - bottom) / voltage)
    assert top - bottom == pytest.approx(voltage, rel=0.01)

    expected = np.diff(charge_below(exact, edges))
    np.testing.assert_allclose(density * area * height / rows, expected, atol=1e-4)
    fine = np.linspace(low, low + height, 60001)
    gauss = 4 * np.pi * charge_below(exact, fine) / area / case.volt
    if case.ffield:
        gauss += exact.field - gauss.mean()
    smooth = np.abs(z[:, None] - exact.x[~exact.metal, 2]).min(axis=1) > height / rows
    np.testing.assert_allclose(field[smooth], np.interp(z, fine, gauss)[smooth], atol=1e-3)
    integral = np.interp(z, fine, -cumulative_trapezoid(gauss, fine, initial=0))
    assert np.ptp(potential - integral) < 0.01 * abs(voltage)


@pytest.mark.sanitize
def test_tip4p_charges_sit_on_the_fourth_site(tmp_path):
    case = Case(cells.with_water(cells.capacitor(ions=0)), symm=True, tip4p=0.15)
    exact, z, density, *_ = profile(tmp_path, case, 400, ranks=2)
    width = z[1] - z[0]
    expected = np.diff(charge_below(exact, np.append(z, z[-1] + width) - width / 2))
    np.testing.assert_allclose(density * exact.lattice.area * width, expected, atol=1e-3)


@pytest.mark.parametrize("ranks", [1, 3])
def test_cylinders(tmp_path, ranks):
    case = Case(cells.coaxial_tubes(), "pppm", symm=True)
    exact, r, density, field, potential = profile(tmp_path, case, 200, ranks)
    width, length = r[1] - r[0], case.cell.vectors[2, 2]
    np.testing.assert_allclose(r, (np.arange(200) + 0.5) * width, atol=1e-10)
    inside, outside = np.interp([1.0, 9.0], r, potential)
    assert outside - inside == pytest.approx(2.0, rel=0.01)

    centre = case.cell.origin + np.diag(case.cell.vectors) / 2
    offsets = ((exact.x - centre)[:, :2] ** 2).sum(axis=1)

    def charge_within(radius):
        scale = 2 * case.eta**2
        return ncx2.cdf(scale * radius[:, None] ** 2, 2, scale * offsets) @ exact.state.q

    shells = np.diff(charge_within(np.arange(201) * width))
    np.testing.assert_allclose(density * 2 * np.pi * r * width * length, shells, atol=1e-4)
    gauss = 2 * charge_within(r) / (length * r) / case.volt
    np.testing.assert_allclose(field, gauss, atol=1e-3)
    assert np.ptp(potential + cumulative_trapezoid(gauss, r, initial=0)) < 0.02
