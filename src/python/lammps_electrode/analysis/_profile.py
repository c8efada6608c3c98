"""Profiles that `fix ave/time` wrote from `compute electrode/profile`."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ._base import AnalysisError, Array, Estimate, FilePath, note
from ._blocks import Blocks
from ._frames import Layout, average_frames
from ._kinds import VECTORS

_EXPECTED = "write it with `fix ave/time ... c_ID[*] mode vector` from `compute electrode/profile`"


class Profile(NamedTuple):
    """Bin centres (Å), charge density (e/Å³), field (V/Å) and potential (V)."""

    position: Array
    density: Array
    field: Array
    potential: Array


POSITION, DENSITY, FIELD, POTENTIAL = range(len(Profile._fields))


@dataclass(frozen=True)
class AveragedProfile:
    """The mean of a file's frames, with what is needed for errors."""

    blocks: Blocks

    @cached_property
    def mean(self) -> Profile:
        return Profile(*self.blocks.mean)

    @cached_property
    def error(self) -> Profile:
        """The standard errors; infinite with fewer than four frames."""
        return Profile(*self.blocks.errors(self.blocks.series))

    @property
    def drop(self) -> Estimate:
        """The potential of the last bin minus that of the first."""
        weights = np.zeros_like(self.blocks.mean)
        weights[POTENTIAL, -1] += 1
        weights[POTENTIAL, 0] -= 1
        return self.combined(weights)

    def combined(self, weights: Array) -> Estimate:
        """Return the sum of all entries times `weights`. Its error allows for their correlation."""
        series = np.tensordot(self.blocks.series, weights, 2)
        return Estimate(
            float(np.vdot(self.blocks.mean, weights)), float(self.blocks.errors(series))
        )

    def bulk_weights(self, bulk: tuple[float, float]) -> Array:
        """Return the weights that average over the bins between two positions."""
        z, (low, high) = self.mean.position, bulk
        inside = (low <= z) & (z <= high)
        if not inside.any() or inside[0] or inside[-1]:
            raise AnalysisError(
                f"the bulk, {low:g} to {high:g} Å, must hold a bin and lie between the profile's "
                f"ends, {z[0]:.2f} and {z[-1]:.2f} Å: choose the middle of the liquid"
            )
        return np.asarray(inside / inside.sum())

    def against_bulk(self, bulk: tuple[float, float]) -> "AveragedProfile":
        """Return the profile whose potential is zero, on average, between two positions."""
        weights = self.bulk_weights(bulk)

        def shifted(frame: Array) -> Array:
            return np.vstack([frame[:POTENTIAL], frame[POTENTIAL] - frame[POTENTIAL] @ weights])

        return AveragedProfile(self.blocks.mapped(shifted))


def read_profile(path: FilePath, *, start: int | None = None) -> Profile:
    """Return the mean of the file's frames, from step `start` on."""
    return average_profile(path, start=start).mean


def average_profile(path: FilePath, *, start: int | None = None) -> AveragedProfile:
    """Return the mean of the file's frames from step `start` on, with its errors."""
    layout = Layout(VECTORS, "is no profile", _EXPECTED, lambda names: _columns(names, path))
    profile = AveragedProfile(average_frames(path, layout, start))
    z = profile.mean.position
    widths = np.diff(z)
    printing = 2e-5 * np.abs(z).max()  # LAMMPS writes six digits
    if len(z) > 1 and (z[-1] <= z[0] or np.ptp(widths) > widths.mean() / 4 + printing):
        raise AnalysisError(
            f"{path} is no profile, as its first column is not the centres of equal bins: "
            f"{_EXPECTED}"
        )
    return profile


def _columns(names: list[str], path: FilePath) -> list[int]:
    """Find the profile's columns by their names, or by their indices in `c_ID[i]`."""
    if set(Profile._fields) <= set(names):
        return [names.index(name) for name in Profile._fields]
    wanted = range(1, len(Profile._fields) + 1)
    sources: dict[str, dict[int, int]] = defaultdict(dict)
    for index, name in enumerate(names):
        if entry := re.fullmatch(r"([cf]_\w+)\[(\d+)\]", name):
            sources[entry[1]][int(entry[2])] = index
    whole = [source for source, found in sources.items() if set(found) == set(wanted)]
    if len(whole) == 1:
        return [sources[whole[0]][number] for number in wanted]
    if whole:
        raise AnalysisError(f"{path} holds {' and '.join(whole)}: write a file for each profile")
    if not sources and len(names) == len(wanted):
        note(f"{path}: took {', '.join(names)} for {', '.join(Profile._fields)}")
        return list(range(len(names)))
    raise AnalysisError(
        f"{path} has the columns {', '.join(names)}, but a profile has position, "
        f"density, field and potential: {_EXPECTED}"
    )
