"""Tells from its start what a file is, so that a wrong one is refused by its name."""

import re
from typing import NamedTuple

from ._base import AnalysisError
from ._text import Text


class Kind(NamedTuple):
    name: str
    pattern: str
    advice: str = ""


LOG = Kind("a LAMMPS log", r"^(LAMMPS \(\d|Per MPI rank memory|Loop time of |-{4,} Step +\d)")
VECTORS = Kind(
    "the output of `fix ave/time` with `mode vector`",
    r"^# (Row |TimeStep Number-of-rows)",
    "read it as a profile",
)
CHUNKS = Kind(
    "the output of `fix ave/chunk`", r"^# Chunk(-averaged data| )", "give it to `profile --density`"
)
DUMP = Kind("a LAMMPS dump file", r"\AITEM: ")
TABLE = Kind("a table with one row per step", r"^([ \t]*(- \[|\"?[-+]?\.?\d)|# TimeStep)")
_OTHER = Kind("text without a table", "")

_KINDS = (
    Kind("empty", r"\A\s*\Z"),
    Kind("a LAMMPS restart file", r"\ALammpS RestartT"),
    Kind("a spreadsheet or zip archive", r"\APK\x03\x04", "save it as CSV, or unpack it"),
    Kind("compressed, but not with gzip", r"\A(BZh\d1AY|.7zXZ|\(./.)", "unpack it"),
    Kind("a binary file", r"\A[^\0]{0,200}\0"),
    DUMP,
    LOG,
    Kind("a LAMMPS data file", r"^ *\S+ +\S+ +xlo +xhi"),
    Kind("a LAMMPS input script", r"^(units|pair_style|read_data|include|thermo_style) "),
    Kind("the output of `fix ave/histo`", r"\A# Histogrammed data"),
    Kind("the output of `fix ave/correlate`", r"\A# Time-correlated data"),
    CHUNKS,
    VECTORS,
    TABLE,
)
# Where the marks of a log may lie far down, the others are all near the top.
_TOP = 5000


def identify(text: Text, accepted: tuple[Kind, ...], wanted: str, advice: str) -> Kind:
    """Return the kind of the file, or refuse it as not being what is `wanted`."""
    for kind in (*_KINDS, _OTHER):
        head = text.head if kind in (LOG, TABLE) else text.head[:_TOP]
        if re.search(kind.pattern, head, re.MULTILINE):
            break
    if kind not in accepted:
        raise AnalysisError(f"{text.path} {wanted}, as it is {kind.name}: {kind.advice or advice}")
    return kind
