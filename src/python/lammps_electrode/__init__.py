"""Constant-potential molecular dynamics for LAMMPS: tells the LAMMPS wheel where the plugin is."""

import ctypes
import os
import struct
from importlib import metadata
from pathlib import Path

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
    return str(plugin_path().parent)


def _check_files() -> None:
    """Stop if the guard, which stops LAMMPS when the plugin does not load, would fail itself."""
    guard = plugin_path().with_name("electrodeguardplugin.so")
    try:
        for library in (plugin_path(), guard):
            if _is_cut_short(library):
                raise OSError(f"{library} is cut short")
        ctypes.CDLL(str(guard), mode=os.RTLD_LAZY)
    except OSError as error:
        raise ImportError(
            f"lammps-electrode cannot load its plugin: {error}. Install the package again. "
            "To run without it, uninstall it"
        ) from None


def _is_cut_short(library: Path) -> bool:
    """Whether an ELF file ends before its table of sections. Loading it would be a bus error."""
    with library.open("rb") as file:
        header = file.read(64)
    if len(header) < 64 or not header.startswith(b"\x7fELF"):
        return False  # the loader has words for these
    table: int = struct.unpack_from("Q", header, 40)[0]
    return library.stat().st_size <= table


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
