"""Constant-potential molecular dynamics for LAMMPS: tells the LAMMPS wheel where the plugin is."""

import ctypes
import functools
import os
import struct
from importlib import metadata
from pathlib import Path
from typing import Any

__version__: str = metadata.version("lammps-electrode")

_MPI_LIBRARY = "libmpi.so.12"

# Input scripts find potentials/ and examples/ through this; `lmp` inherits it from its launcher.
os.environ.setdefault("LAMMPS_ELECTRODE_DATA", str(Path(__file__).parent))


def plugin_path() -> Path:
    """Return the plugin's file, for `plugin load`."""
    return Path(__file__).parent / "electrodeplugin.so"


def activate() -> str:
    """Return the folder for LAMMPS_PLUGIN_PATH. `import lammps` and `lmp` call this."""
    _check_files()
    _load_mpi()
    _serve_neighbour_lists()
    _find_potentials()
    return str(plugin_path().parent)


def _check_files() -> None:
    """Stop for a file that is missing or damaged. The guard reports any other failure to load."""
    for library in plugin_path(), plugin_path().with_name("electrodeguardplugin.so"):
        if not _is_whole(library):
            raise ImportError(
                f"lammps-electrode cannot load its plugin: {library} is missing or damaged. "
                "Install the package again. To run without it, uninstall it"
            )


def _is_whole(library: Path) -> bool:
    """Whether this is an ELF file that reaches its table of sections, which comes last."""
    try:
        with library.open("rb") as file:
            magic, table = struct.unpack("4s36xQ", file.read(48))
    except (OSError, struct.error):
        return False
    return bool(magic == b"\x7fELF" and library.stat().st_size > table)


def _load_mpi() -> None:
    """Load the MPI that LAMMPS needs, which `lammps.lammps()` does not find by itself."""
    candidates = [_MPI_LIBRARY]
    try:
        files = metadata.files("mpich") or []
    except metadata.PackageNotFoundError:
        files = []
    candidates += [str(file.locate()) for file in files if file.name == _MPI_LIBRARY]
    for candidate in candidates:
        try:
            ctypes.CDLL(candidate, mode=ctypes.RTLD_GLOBAL)
        except OSError:
            continue
        return


def _find_potentials() -> None:
    """The wheel brings LAMMPS's potential files, but does not tell LAMMPS where they are."""
    from lammps import core

    folder = Path(core.__file__).parent / "share" / "lammps" / "potentials"
    if folder.is_dir():
        os.environ.setdefault("LAMMPS_POTENTIALS", str(folder))


def _serve_neighbour_lists() -> None:
    """Have the lists of the pair styles that our kernels serve built, once a program asks for one.

    LAMMPS's library interface tells no plugin of that, so its Python wrapper has to.
    """
    from lammps import core

    find = core.lammps.find_pair_neighlist
    if hasattr(find, "__wrapped__"):
        return

    @functools.wraps(find)
    def find_built(self: Any, *arguments: Any, **options: Any) -> Any:
        if self.has_id("fix", "ELECTRODE_TAKEOVER"):
            ctypes.CDLL(str(plugin_path())).lammps_electrode_keep_lists(self.lmp)
        return find(self, *arguments, **options)

    core.lammps.find_pair_neighlist = find_built
