"""Monte Carlo samples the ensemble of constant potential, and its trials leave no trace."""

import itertools

import cells
import numpy as np
import pytest
from cases import RECORD, capacitor, stirred
from minimised import BOLTZMANN, ENERGY_YES, changed, minimised_energy, with_atom
from states import simulate

SITES = np.array([[0.5, 2, 0.4], [5, 7, 3.5], [1, 8, 6.5], [5.5, 3, 9.4]])


def ions_on_sites(geometry, charge=0.3, **settings):
    case = capacitor(geometry, cell={"ions": 0}, accuracy=1e-5, **settings)
    kinds = [cells.CATION, cells.ANION] * 2
    return case.but(cell=case.cell.plus(kinds, SITES, [charge, -charge] * 2))


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_swaps_reproduce_the_boltzmann_weights(tmp_path, geometry):
    case, temperature, steps = ions_on_sites(geometry, values=(-0.4, 0.4)), 2500, 1500
    first = len(case.cell.q) - 3
    then = f"""{ENERGY_YES}
        variable code atom (type=={cells.CATION})*round(exp(ln(2)*(id-{first})))
        compute code ions reduce sum v_code
        fix swap ions atom/swap 1 1 7 {temperature} types {cells.CATION} {cells.ANION}
        thermo_style custom step c_code pe lx ly lz xy xz yz
        thermo 1
        run {steps}{RECORD.replace("c_energy c_stress[*]", "")}
    """
    state = simulate(tmp_path, case, then)
    assert not state.warnings
    codes, energies = [], []
    for cations in itertools.combinations(range(4), 2):
        q = state.q.copy()
        q[-4:] = [0.3 if site in cations else -0.3 for site in range(4)]
        codes.append(sum(2**site for site in cations))
        energies.append(minimised_energy(case, changed(state, q=q)))
    weights = np.exp(-(energies - np.min(energies)) / (BOLTZMANN * temperature))
    weights /= weights.sum()
    assert weights.max() > 5 * weights.min()
    seen = np.array([np.mean(state.table["c_code"] == code) for code in codes])
    # Four standard errors, for samples of which about every third is independent.
    assert (np.abs(seen - weights) < 4 * np.sqrt(3 * weights * (1 - weights) / steps)).all()


@pytest.mark.parametrize("geometry", ["slab", "ffield"])
def test_widom_insertion_matches_direct_integration(tmp_path, geometry):
    """The probe goes on a line that starts among the Gaussians of a plate."""
    case, temperature, probe = ions_on_sites(geometry, values=(-0.4, 0.4)), 2000, 0.25
    low, high, steps = -0.4, 3.0, 20
    then = f"""{ENERGY_YES}
        region line block 3 3.0001 4.5 4.5001 {low} {high} units box
        fix probe all widom 1 30 5 11 {temperature} region line charge {probe}
        {case.thermo("f_probe[2]")}
        thermo 1
        run {steps}{RECORD}
    """
    state = simulate(tmp_path, case, then)
    nodes, shares = np.polynomial.legendre.leggauss(8)
    heights = low + (high - low) * (nodes + 1) / 2
    energies = [minimised_energy(case, with_atom(state, 5, (3, 4.5, z), probe)) for z in heights]
    factors = np.exp((minimised_energy(case, state) - energies) / (BOLTZMANN * temperature))
    means = state.table["f_probe[2]"][1:]
    error = means.std(ddof=1) / np.sqrt(steps)
    assert error < 0.03 * means.mean()
    assert means.mean() == pytest.approx(shares @ factors / 2, abs=4 * error)


def test_gcmc_fills_a_site_as_its_energy_says(tmp_path):
    """A region that holds at most one probe charge, which the electrodes compensate."""
    case = ions_on_sites("ew2d", symm=False, qtotal="v_total", values=(-1, 1))
    case = case.but(prologue="variable total equal 0")
    place, probe, temperature, steps = (3, 4.5, 1.0), 0.5, 1000, 1200
    empty = simulate(tmp_path, case)
    energy = minimised_energy(case.but(qtotal=-probe), with_atom(empty, 5, place, probe))
    energy -= minimised_energy(case.but(qtotal=0), empty)
    assert abs(energy) > 3 * BOLTZMANN * temperature
    wavelength = 17.458 / np.sqrt(20 * temperature)  # in angstroms, for a mass of 20
    even = energy + BOLTZMANN * temperature * np.log(wavelength**3 / 0.01**3)
    bounds = " ".join(f"{x - 0.005} {x + 0.005}" for x in place)
    then = f"""{ENERGY_YES}
        variable total equal -charge(mid)
        region site block {bounds} units box
        fix bath mid gcmc 1 1 0 5 3 {temperature} {even} 0 region site charge {probe} max 1
        thermo_style custom step atoms
        thermo 1
        run {steps}{RECORD.replace("c_energy c_stress[*]", "")}
    """
    state = simulate(tmp_path, case, then)
    assert not state.warnings
    assert np.mean(state.table["atoms"]) - len(empty.q) == pytest.approx(0.5, abs=0.06)


TRACES = {
    "inverse": {},
    "loose iterations": {"algo": "cg 1e-4", "keywords": "predictor 3"},
    "thermo": {"mode": "thermo", "algo": "cg 1e-4"},
}


@pytest.mark.sanitize
@pytest.mark.parametrize(
    ("name", "moving"), [*((name, False) for name in TRACES), ("loose iterations", True)]
)
def test_rejected_moves_leave_no_trace(tmp_path, name, moving):
    """With so loose a tolerance, another start of the iteration would show in the charges."""
    case = capacitor(cell={"ions": 6}, **TRACES[name])
    start = ENERGY_YES + stirred() + "neigh_modify every 1 delay 0 check no\n"
    start += "fix piston top move linear 0 0 -0.01 units box\n" * moving
    trials = "fix probe all widom 2 3 5 11 300 charge 0.5\n"
    alone, tried = (
        simulate(tmp_path, case, f"{start}{more}run 12{RECORD}", ranks=2) for more in ("", trials)
    )
    np.testing.assert_allclose(tried.q, alone.q, atol=1e-11, rtol=0)
    np.testing.assert_allclose(tried.x, alone.x, atol=1e-11, rtol=0)


def test_image_flags_that_would_spoil_a_swap_are_named(tmp_path):
    case = ions_on_sites("ffield")
    then = f"""{ENERGY_YES}
        set atom {len(case.cell.q)} image 0 0 1
        fix swap ions atom/swap 1 1 7 300 types {cells.CATION} {cells.ANION}
        run 1{RECORD}
    """
    assert ["image flags" in warning for warning in simulate(tmp_path, case, then).warnings] == [
        True
    ]
