"""A request beyond a limit is refused at once, in words that name the setting at fault."""

import re

import numpy as np
import pytest
import runner
from cases import capacitor
from judge import judge, relative
from states import simulate, simulate_all

MESH = "16384 mesh points along an axis, and 1e9 on each rank"
WAVES = "2e7 wave vectors"


@pytest.mark.parametrize(
    ("geometry", "kspace", "settings", "limit", "cause"),
    [
        ("slab", "pppm", {"factor": 1e6}, MESH, "the factor 1e+06 of kspace_modify slab"),
        ("slab", "ewald", {"factor": 1e6}, WAVES, "the factor 1e+06 of kspace_modify slab"),
        ("slab", "pppm", {"factor": 1e300}, MESH, "the factor 1e+300 of kspace_modify slab"),
        ("wire", "pppm", {"factor": 900}, MESH, "the factor 900 of kspace_modify wire"),
        ("slab", "pppm", {"modify": "mesh 1024 1024 1024"}, MESH, "kspace_modify mesh"),
        ("slab", "pppm", {"modify": "mesh 8 8 16385"}, MESH, "kspace_modify mesh"),
        ("slab", "pppm", {"modify": "gewald 5000"}, MESH, "kspace_modify gewald 5000"),
        ("ew2d", "pppm", {"modify": "order 2", "accuracy": 1e-12}, MESH, "kspace_modify order 2"),
        ("slab", "ewald", {"modify": "kmax/ewald 900 900 900"}, WAVES, "kspace_modify kmax/ewald"),
        ("slab", "ewald", {"cutoff": 0.02}, WAVES, "the Coulomb cutoff 0.02"),
    ],
)
def test_refusal_names_the_setting(tmp_path, geometry, kspace, settings, limit, cause):
    message = runner.refused(tmp_path, capacitor(geometry, kspace, **settings).script(tmp_path))
    assert f"is limited to {limit}" in message
    assert cause in message


def test_accuracy_beyond_double_precision(tmp_path):
    case = capacitor("periodic", accuracy=1e-30)
    state = simulate(tmp_path, case)
    assert ["It is taken as 1e-13" in warning for warning in state.warnings] == [True]
    assert 1e-15 < float(state.logged(r"estimated relative force accuracy = (\S+)")) <= 1e-13
    judge(case, state)


def test_the_manual_states_the_limits():
    page = re.sub(r"\s+", " ", (runner.PROJECT / "doc" / "kspace.md").read_text())
    assert MESH in page and WAVES in page and "1e-13" in page


@pytest.mark.sanitize
def test_eta_has_no_upper_limit(tmp_path):
    """The self term is then all that counts, so the charges follow from it alone."""
    eta = 1e18
    case = capacitor(eta=eta, cell={"ions": 0}, symm=False, accuracy=1e-4)
    cases = [case, case.but(eta=dict.fromkeys((1, 2, 3, 4), eta), kspace=None, wolf=0.3)]
    for state in simulate_all(tmp_path, cases):
        volts = np.take(case.values, case.electrode_of(case.cell.types))
        assert relative(state.q, volts * case.volt / (np.sqrt(2 / np.pi) * eta)) < 1e-6


def test_a_mixed_cutoff_beyond_the_largest_number(tmp_path):
    pair = "pair_style lj/cut/coul/long/gauss 9\npair_coeff 1 1 0 1 NULL 1e300\n"
    pair += "".join(f"pair_coeff {kind} {kind} 0 1 NULL 1e100\n" for kind in range(2, 8))
    script = capacitor(pair=pair).script(tmp_path, "write_coeff mixed.coeff")
    assert "atom types 1 and 2 cannot be mixed" in runner.refused(tmp_path, script)
