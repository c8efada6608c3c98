"""Series with known statistics, and files as LAMMPS writes them."""

import numpy as np
from scipy.signal import lfilter


def noise(rng, count, tau, sigma=1.0):
    """Stationary Gaussian noise with correlation exp(-lag / tau), the lag in samples."""
    keep = np.exp(-1 / tau)
    kicks = rng.normal(size=count) * np.sqrt(1 - keep**2)
    kicks[0] = rng.normal()
    return sigma * lfilter([1], [1, -keep], kicks)


def charging_curve(time, final=-200.0, fraction=0.8, tau1=2.0, tau2=40.0):
    return final * (1 - fraction * np.exp(-time / tau1) - (1 - fraction) * np.exp(-time / tau2))


def rows(*columns):
    return "".join(
        " ".join(f"{value:.10g}" for value in row) + "\n" for row in zip(*columns, strict=True)
    )


def average_file(steps, **columns):
    title = f"# Time-averaged data for fix out\n# TimeStep {' '.join(columns)}\n"
    return title + rows(steps, *columns.values())


def log_run(steps, **columns):
    return (
        "Per MPI rank memory allocation (min/avg/max) = 9.5 | 9.5 | 9.5 Mbytes\n"
        f"   Step   {'   '.join(columns)}\n{rows(steps, *columns.values())}"
        "Loop time of 1.5 on 1 procs for 20 steps with 3 atoms\n\n"
        "Histogram: 1 0 0 0 0 0 0 0 0 0\n"
    )


def profile_file(frames, bins=3):
    """`frames` maps a step to the slope of the potential; bins are centred at 0.5, 1.5, ..."""
    text = "# Time-averaged data for fix out\n# TimeStep Number-of-rows\n"
    text += "# Row c_p[1] c_p[2] c_p[3] c_p[4]\n"
    z = np.arange(bins) + 0.5
    for step, slope in frames.items():
        text += f"{step} {bins}\n" + rows(z + 0.5, z, 0 * z, 0 * z - slope, slope * z)
    return text
