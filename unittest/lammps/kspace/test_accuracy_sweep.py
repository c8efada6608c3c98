"""The true RMS force error stays within three times the requested accuracy."""

import cells
import pytest
from cases import BOUNDARIES, KSPACES, Case, capacitor
from judge import rms_force_error
from states import simulate_all

REQUESTS = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7)


def full(boundary, kspace):
    return Case(cells.melt(boundary, ions=80), kspace, mode=None)


def mostly_empty(boundary, kspace):
    size = (40.0, 12.0, 11.0) if boundary == "wire" else (11.0, 12.0, 60.0)
    return Case(cells.melt(boundary, ions=40, size=size, fill=0.1), kspace, mode=None)


def plates_in_vacuum(boundary, kspace):
    """Every charge is zero until the fix has run."""
    return capacitor(boundary, kspace, {"ions": 0}, values=(-20, 20))


@pytest.mark.parametrize("build", [full, mostly_empty, plates_in_vacuum])
@pytest.mark.parametrize("boundary", BOUNDARIES)
@pytest.mark.parametrize("kspace", KSPACES)
def test_force_error(tmp_path, kspace, boundary, build):
    base = build(boundary, kspace)
    cases = [base.but(accuracy=request) for request in REQUESTS]
    if kspace == "pppm":
        cases.append(base.but(accuracy=1e-5, modify="diff ik"))
    cases.append(base.but(accuracy=1e-5, cutoff=6.0))
    states = simulate_all(tmp_path, cases)
    ratios = [
        rms_force_error(c, state) / c.accuracy for c, state in zip(cases, states, strict=True)
    ]
    print("error over request:", *(f"{ratio:.2f}" for ratio in ratios))
    assert all(ratio < 3 for ratio in ratios), ratios
