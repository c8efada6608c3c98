"""The build for a LAMMPS of the user's own, and the refusal to load into any other."""

import os
import subprocess

import pytest
from runner import BARE_LMP, PREFIX, PROJECT, launch, run

from lammps_electrode import plugin_path

HEADERS = BARE_LMP.parent / "include" / "lammps"


def configure(folder, *options):
    return subprocess.run(
        ["cmake", "-S", PROJECT, "-B", folder, f"-DMPI_C_COMPILER={PREFIX}/bin/mpicc", *options],
        capture_output=True,
        text=True,
        env={**os.environ, "LD_LIBRARY_PATH": str(PREFIX / "lib")},
    )


def test_cmake_reads_the_version_of_a_source_tree(tmp_path):
    (tmp_path / "version.h").write_text('#define LAMMPS_VERSION "4 Feb 2026"\n')
    done = configure(tmp_path / "build", f"-DLAMMPS_SOURCE_DIR={tmp_path}", "-DLAMMPS_SIZES=bigbig")
    assert done.returncode == 0, done.stderr
    commands = (tmp_path / "build" / "compile_commands.json").read_text()
    assert "-DELECTRODE_HOST_VERSION=20260204" in commands
    assert "-DLAMMPS_BIGBIG" in commands


def test_cmake_reads_the_version_of_an_installation(tmp_path):
    done = configure(tmp_path, f"-DLAMMPS_PREFIX={BARE_LMP.parent}")
    assert done.returncode == 0, done.stderr
    assert "Building for LAMMPS 20250722 (smallbig)" in done.stdout


def test_cmake_names_a_wrong_folder(tmp_path):
    done = configure(tmp_path / "build", f"-DLAMMPS_SOURCE_DIR={tmp_path}")
    assert done.returncode != 0
    assert "No version.h" in done.stderr


@pytest.mark.parametrize(
    ("version", "sizes", "built_for"),
    [(20240829, "SMALLBIG", "20240829 with 32-bit"), (20250722, "BIGBIG", "20250722 with 64-bit")],
)
def test_a_plugin_for_another_lammps_refuses_to_load(tmp_path, version, sizes, built_for):
    """Only the check is compiled for the other host, as the whole plugin would take a minute."""
    entry = tmp_path / "entry.cpp"
    entry.write_text(
        '#include "host_check.h"\n'
        'extern "C" void lammpsplugin_init(void *lmp, void *, void *) {'
        " lammps_electrode::refuse_other_host(lmp); }\n"
    )
    source = PROJECT / "src" / "lammps"
    includes = [f"-I{folder}" for folder in (source, HEADERS, PREFIX / "include")]
    defines = [f"-DELECTRODE_HOST_VERSION={version}", f"-DLAMMPS_{sizes}", "-DMPICH_SKIP_MPICXX"]
    files = [entry, source / "host_check.cpp", "-o", tmp_path / "otherplugin.so"]
    subprocess.run(
        ["c++", "-std=c++17", "-shared", "-fPIC", *includes, *defines, *files], check=True
    )

    for script, plugin in ("print loaded", tmp_path), ("plugin load ./otherplugin.so", None):
        output = launch(tmp_path, script, ranks=2, plugin=plugin)
        assert output.status != 0
        assert f"was built for LAMMPS {built_for}" in output.text
        assert "this is LAMMPS 20250722 with 32-bit" in output.text
        assert "Rebuild the plugin" in output.text


def test_plugin_load_overrides_the_built_in(tmp_path):
    script = f"""
        plugin load {plugin_path()}
        atom_style charge
        region box block 0 5 0 5 0 5
        create_box 1 box
        mass 1 1
        pair_style coul/long 2
        pair_coeff * *
        kspace_style pppm/electrode 1e-4
        run 0
    """
    run(tmp_path, script, ["pppm/electrode"], plugin=None)
