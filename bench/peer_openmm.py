"""The cell in OpenMM, at 2 V in a finite field. Its setting is the tolerance of its Ewald sum."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import openmm
from snapshot import BOND, BOTTOM, CUTOFF, KILOJOULES, OXYGEN, SPAN, TOP, Array, Snapshot
from systems import AU_AQ, LOOSE

VOLT = 96.48533212  # kJ/mol per elementary charge


@dataclass(frozen=True)
class Model:
    """In LAMMPS's real units."""

    lennard_jones: Mapping[int, tuple[float, float]]
    cutoff: float
    eta: float
    screening: float = 0  # the square of the Thomas-Fermi length, over the atomic volume


class OpenMM:
    name = f"OpenMM {openmm.__version__}, constant potential"
    settings: Sequence[float] = (3e-3, 2e-3, 1e-3, 5e-4, 2e-4, 1e-4)
    tightest = 1e-6

    def __init__(self, cell: Snapshot, model: Model | None = None) -> None:
        self.cell, self.model = cell, model or Model(AU_AQ, 10 * CUTOFF, LOOSE.eta)

    def _start(self, tolerance: float, stored: bool) -> tuple[Any, Any]:
        """Return a context and its electrostatic force."""
        cell, model, system = self.cell, self.model, openmm.System()
        system.setDefaultPeriodicBoxVectors(*np.diag(cell.box / 10))
        coulomb, dispersion = openmm.ConstantPotentialForce(), openmm.NonbondedForce()
        for kind, mass, q in zip(cell.types, cell.mass, cell.q, strict=True):
            epsilon, sigma = model.lennard_jones[int(kind)]
            system.addParticle(mass * (kind < BOTTOM))
            coulomb.addParticle(q * (kind < BOTTOM))
            dispersion.addParticle(0, sigma / 10, epsilon * KILOJOULES)
        for o in map(int, np.flatnonzero(cell.types == OXYGEN)):
            for i, j, length in (o, o + 1, BOND), (o, o + 2, BOND), (o + 1, o + 2, SPAN):
                system.addConstraint(i, j, length)
                coulomb.addException(i, j, 0)
                dispersion.addException(i, j, 0, 1, 0)
        for kind, volts in (BOTTOM, -1), (TOP, 1):
            members = set(map(int, np.flatnonzero(cell.types == kind)))
            coulomb.addElectrode(members, volts * VOLT, 0.1 / model.eta, 10 * model.screening)
        coulomb.setExternalField(openmm.Vec3(0, 0, -20 * VOLT / cell.box[2]))
        coulomb.setUseChargeConstraint(True)
        coulomb.setConstantPotentialMethod(coulomb.Matrix if stored else coulomb.CG)
        coulomb.setCGErrorTolerance(1e-3)
        coulomb.setEwaldErrorTolerance(tolerance)
        dispersion.setNonbondedMethod(dispersion.CutoffPeriodic)
        dispersion.setUseDispersionCorrection(False)
        for force in coulomb, dispersion:
            force.setCutoffDistance(model.cutoff / 10)
            system.addForce(force)
        integrator = openmm.LangevinMiddleIntegrator(298, 1, 0.002)
        platform = openmm.Platform.getPlatformByName("CPU")
        context = openmm.Context(system, integrator, platform, {"Threads": "1"})
        context.setPositions(cell.x / 10)
        return context, coulomb

    def charges_and_forces(self, setting: float) -> tuple[Array, Array]:
        context, coulomb = self._start(setting, stored=False)
        forces = context.getState(forces=True).getForces(asNumpy=True)
        charges = [q / q.unit for q in coulomb.getCharges(context)]
        return np.array(charges), np.array(forces / forces.unit) / (10 * KILOJOULES)

    def forces(self, setting: float) -> Array:
        return self.charges_and_forces(setting)[1]

    def step(self, setting: float) -> float:
        context = self._start(setting, stored=True)[0]
        context.getIntegrator().step(5)
        start = time.perf_counter()
        context.getIntegrator().step(50)
        return 1000 * (time.perf_counter() - start) / 50
