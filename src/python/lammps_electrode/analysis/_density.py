"""Densities that `fix ave/chunk` wrote."""

from typing import NamedTuple

from ._base import AnalysisError, Array, FilePath
from ._frames import Layout, average_frames
from ._kinds import CHUNKS

_EXPECTED = "write it with `fix ave/chunk ... density/number` from `compute chunk/atom bin/1d z`"
_AVOGADRO = 6.02214076e23
# For each column: the unit that we give, and the factor from that of `units real` and `metal`.
_UNITS = {"density/number": ("mol/L", 1e27 / _AVOGADRO), "density/mass": ("g/cm³", 1.0)}


class Density(NamedTuple):
    """Bin centres (Å), and the density and its error in `unit`."""

    position: Array
    value: Array
    error: Array
    unit: str


def read_density(path: FilePath, *, start: int | None = None) -> Density:
    """Return the mean of the file's frames from step `start` on, in mol/L or else in g/cm³."""
    found: set[str] = set()

    def columns(names: list[str]) -> list[int]:
        name = next((name for name in _UNITS if name in names), None)
        if name is None or "Coord1" not in names or "Coord2" in names or found - {name}:
            raise AnalysisError(
                f"{path} has the columns {', '.join(names)}, not one density along one "
                f"direction: {_EXPECTED}"
            )
        found.add(name)
        return [names.index("Coord1"), names.index(name)]

    blocks = average_frames(path, Layout(CHUNKS, "holds no density", _EXPECTED, columns), start)
    unit, factor = _UNITS[found.pop()]
    position, value = blocks.mean
    return Density(position, factor * value, factor * blocks.errors(blocks.series[:, 1]), unit)
