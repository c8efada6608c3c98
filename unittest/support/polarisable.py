"""Drude and core-shell water between plates."""

import re
from dataclasses import replace

import cells
import numpy as np

SHELL = 5  # its group is `mid`
SPRINGS = """
    mass 5 0.4
    mass 6 1.008
    mass 7 15.6
    bond_style harmonic
    bond_coeff 1 450 0.9572
    bond_coeff 2 500 0
    angle_style harmonic
    angle_coeff 1 55 104.52
    pair_style zero 5
    pair_coeff * *
    group oxygens type 5 7
    set group oxygens bond 2
    group cores type 7
    group water union ions mid
    comm_modify vel yes
    timestep 0.2
    velocity water create 300 7
"""
DRUDE = """
    fix drude all drude N N N N D N C
    pair_style hybrid/overlay lj/cut/coul/long 6 10 thole 2.6 5
    pair_coeff * * lj/cut/coul/long 0 1
    pair_coeff 7 7 lj/cut/coul/long 0.2 2.2
    pair_coeff 5 5 thole 0.98
    pair_coeff 5 7 thole 0.98
    pair_coeff 7 7 thole 0.98
    pair_modify table 0 shift yes
"""
CORE_SHELL = """
    pair_style born/coul/long/cs 10
    pair_coeff * * 0 1 0 0 0
    pair_coeff 5 5 0.3 0.3 2.2 20 0
    pair_modify table 0 shift yes
"""


def wet_cell(boundary="ew2d"):
    """Every oxygen has a shell on a spring."""
    cell = cells.with_water(cells.capacitor(boundary, ions=0))
    cores = np.flatnonzero(cell.types == cells.ANION)
    offsets = np.random.default_rng(3).normal(scale=0.05, size=(len(cores), 3))
    springs = tuple(zip(cores + 1, len(cell.q) + 1 + np.arange(len(cores)), strict=True))
    cell = cell.plus([SHELL] * len(cores), cell.x[cores] + offsets, [-1.7] * len(cores))
    cell.q[cores] += 1.7
    return replace(cell, bonds=cell.bonds + springs)


def with_room(script):
    return re.sub(r"read_data \S+", r"\g<0> extra/bond/types 1 extra/special/per/atom 2", script)
