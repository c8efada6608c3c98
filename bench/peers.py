"""Times GROMACS, with fixed charges, and OpenMM, at constant potential, on the periodic water cell.

Each gets the coarsest of its settings whose force error is no larger than ours. That is the
root-mean-square error on the liquid, against the same program at a very tight setting.
"""

import importlib.util
import shutil
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from measure import Run, measure, print_header, print_row
from snapshot import DUMP, Peer, Snapshot
from systems import LOOSE

ROUNDS = 3


def snapshot(data: Path, accuracy: float) -> Snapshot:
    """The cell at its first step. Its forces are without those of the constraints."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "dump"
        commands = f"unfix bonds\nrun 0 post no\n{DUMP.format(file)}"
        measure(Run(replace(LOOSE, accuracy=accuracy, commands=commands, steps=0)), data)
        return Snapshot.read(file)


def installed(cell: Snapshot, folder: Path) -> list[Peer]:
    peers: list[Peer] = []
    if shutil.which("gmx"):
        from peer_gromacs import Gromacs

        peers.append(Gromacs(cell, folder))
    if importlib.util.find_spec("openmm"):
        from peer_openmm import OpenMM

        peers.append(OpenMM(cell))
    return peers


def matched(peer: Peer, cell: Snapshot, allowed: float) -> tuple[float, float]:
    """Return a setting and its error."""
    exact = peer.forces(peer.tightest)
    for setting in peer.settings:
        if (error := cell.error(peer.forces(setting), exact)) <= allowed:
            break
    return setting, error


def compare(data: Path) -> None:
    cell, exact = snapshot(data, LOOSE.accuracy), snapshot(data, 1e-8)
    error = cell.error(cell.force, exact.force)
    with tempfile.TemporaryDirectory() as folder:
        peers = installed(exact, Path(folder))
        if not peers:
            print("\nNeither GROMACS (gmx) nor OpenMM is installed.")
            return
        chosen = [matched(peer, cell, error) for peer in peers]
        ours = Run(replace(LOOSE, steps=400), pinned=True)
        rounds = [
            [measure(ours, data).step, *(p.step(c[0]) for p, c in zip(peers, chosen, strict=True))]
            for _ in range(ROUNDS)
        ]
    print_header("Program", "Setting", "Force error (kcal/mol/Å)", "ms per step", "Times ours")
    names = ["this package", *(peer.name for peer in peers)]
    times = np.transpose(rounds)
    for name, row, own in zip(names, [(LOOSE.accuracy, error), *chosen], times, strict=True):
        print_row([name, *row, statistics.median(own), statistics.median(own / times[0])])
