"""The build for a LAMMPS of the user's own."""

import os
import re
import subprocess

import pytest
from runner import BARE_LMP, OWN_LMP, PREFIX, PROJECT

pytestmark = pytest.mark.skipif(bool(OWN_LMP), reason="takes the headers of the LAMMPS wheel")


def configure(folder, *options):
    """MPICH's compiler wrapper cannot work in a path with a space."""
    mpi = [f"-DMPI_C_HEADER_DIR={PREFIX}/include", "-DMPI_C_LIB_NAMES=mpi"]
    mpi += [f"-DMPI_mpi_LIBRARY={PREFIX}/lib/libmpi.so.12", "-DMPI_SKIP_COMPILER_WRAPPER=on"]
    return subprocess.run(
        ["cmake", "-S", PROJECT, "-B", folder, *mpi, *options],
        capture_output=True,
        text=True,
        env={**os.environ, "LD_LIBRARY_PATH": str(PREFIX / "lib")},
    )


def test_cmake_reads_the_version_of_a_source_tree(tmp_path):
    version = '#define LAMMPS_VERSION "4 Feb 2026"\n#define LAMMPS_UPDATE "Development"\n'
    (tmp_path / "version.h").write_text(version)
    options = [f"-DLAMMPS_SOURCE_DIR={tmp_path}", "-DLAMMPS_SIZES=bigbig", "-DBUILD_MPI=off"]
    done = configure(tmp_path / "build", *options)
    assert done.returncode == 0, done.stderr
    commands = (tmp_path / "build" / "compile_commands.json").read_text()
    assert "-DELECTRODE_HOST_VERSION=20260204" in commands
    assert "-DELECTRODE_HOST_IS_DEVELOPMENT=1" in commands
    assert "-DLAMMPS_BIGBIG" in commands
    assert "src/core/base/serial" in commands


def test_cmake_reads_the_version_of_an_installation(tmp_path):
    done = configure(tmp_path, f"-DLAMMPS_PREFIX={BARE_LMP.parent}")
    assert done.returncode == 0, done.stderr
    assert "Building for LAMMPS 20250722 (smallbig)" in done.stdout
    assert "without MPI" not in done.stdout


def test_cmake_names_a_wrong_folder(tmp_path):
    done = configure(tmp_path / "build", f"-DLAMMPS_SOURCE_DIR={tmp_path}")
    assert done.returncode != 0
    assert "No version.h" in done.stderr


def test_the_serial_header_has_all_of_mpi_that_we_use():
    def names(*paths):
        return {name for path in paths for name in re.findall(r"\bMPI_\w+", path.read_text())}

    sources = [path for kind in ("c", "h", "cpp") for path in PROJECT.glob(f"src/**/*.{kind}")]
    used = names(*(path for path in sources if path.name != "host_check.c"))
    assert "MPI_Allreduce" in used
    assert used <= names(PROJECT / "src/core/base/serial/mpi.h")
