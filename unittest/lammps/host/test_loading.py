"""A plugin that does not fit, or does not load, stops the run: the built-in must not take over."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from cases import capacitor
from runner import OWN_LMP, PLUGIN_FOLDER, PREFIX, PROJECT, installed, launch, refused, run

PLUGIN = PLUGIN_FOLDER / "electrodeplugin.so"
GUARD = PLUGIN_FOLDER / "electrodeguardplugin.so"
SOURCE = PROJECT / "src"
WHEEL = "LAMMPS 20250722 with 32-bit atom IDs and an MPI of the MPICH family"

needs_the_wheel = pytest.mark.skipif(bool(OWN_LMP), reason="is about the LAMMPS wheel")


def compile_library(target: Path, *words: object) -> None:
    subprocess.run(["cc", "-shared", "-fPIC", *map(str, words), "-o", target], check=True)


def assert_stopped(text: str, status: int, *reasons: str) -> None:
    assert status != 0, text
    assert "the script ran" not in text
    for reason in reasons:
        assert reason in text


@needs_the_wheel
@pytest.mark.parametrize(
    ("version", "option", "built_for"),
    [
        (20240829, "-DLAMMPS_SMALLBIG", "LAMMPS 20240829 with 32-bit"),
        (20250721, "-DLAMMPS_SMALLBIG", "LAMMPS 20250721 with 32-bit"),
        (20250722, "-DLAMMPS_BIGBIG", "LAMMPS 20250722 with 64-bit"),
        (20250722, "-DOPEN_MPI", "LAMMPS 20250722 with 32-bit atom IDs and Open MPI"),
        (
            20250722,
            f"-I{SOURCE}/core/base/serial",
            "LAMMPS 20250722 with 32-bit atom IDs and no MPI",
        ),
    ],
)
def test_a_build_for_another_host(
    tmp_path: Path, version: int, option: str, built_for: str
) -> None:
    """Only the guard is compiled for the other host, as the whole plugin would take a minute."""
    compile_library(
        tmp_path / GUARD.name,
        option,
        f"-I{SOURCE}",
        f"-I{PREFIX}/include",
        f"-DELECTRODE_HOST_VERSION={version}",
        "-DELECTRODE_HOST_IS_DEVELOPMENT=0",
        SOURCE / "lammps/host/guard.c",
        SOURCE / "lammps/host/host_check.c",
    )
    for load, folder in ("", tmp_path), (f"plugin load ./{GUARD.name}", None):
        output = launch(tmp_path, f'{load}\nprint "the script ran"', ranks=2, plugin=folder)
        reasons = f"was built for {built_for}", f"this is {WHEEL}", "Rebuild the plugin"
        assert_stopped(output.text, output.status, *reasons)


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("source", "reason"),
    [
        (None, "No such file"),
        ("void gone(void); void lammpsplugin_init(void) { gone(); }", "undefined symbol: gone"),
        ("int nothing;", "undefined symbol: lammpsplugin_init"),
    ],
)
def test_a_plugin_that_does_not_load(
    tmp_path: Path, source: str | None, reason: str, ranks: int
) -> None:
    shutil.copy(GUARD, tmp_path)
    if source:
        (tmp_path / "broken.c").write_text(source)
        compile_library(tmp_path / PLUGIN.name, tmp_path / "broken.c")
    for _ in range(4):  # on a busy machine, mpiexec can drop all output of a job that aborts
        output = launch(tmp_path, 'print "the script ran"', ranks, plugin=tmp_path, timeout=60)
        if output.text:
            break
    assert_stopped(output.text, output.status, "cannot load its plugin", reason, "Install the")


@needs_the_wheel
@pytest.mark.parametrize(("library", "share"), [(PLUGIN, 0.5), (PLUGIN, 0), (GUARD, 0)])
def test_a_damaged_package_stops_lmp(tmp_path: Path, library: Path, share: float) -> None:
    package = shutil.copytree(installed("lammps_electrode"), tmp_path / "lammps_electrode")
    damaged = package / library.name
    os.truncate(damaged, int(share * damaged.stat().st_size))
    done = subprocess.run(
        [sys.executable, PREFIX / "bin" / "lmp", "-log", "none"],
        input='print "the script ran"',
        env={**os.environ, "PYTHONPATH": str(tmp_path), "LAMMPS_PLUGIN_PATH": ""},
        capture_output=True,
        text=True,
    )
    assert_stopped(done.stdout + done.stderr, done.returncode, f"{damaged} is missing or damaged")


def test_plugin_load_overrides_the_built_in(tmp_path: Path) -> None:
    case = capacitor("slab", "pppm")
    script = f'plugin load "{GUARD}" "{PLUGIN}"\n{case.script(tmp_path)}'
    run(tmp_path, script, case.styles, plugin=None)


def test_the_intel_package_is_refused(tmp_path: Path) -> None:
    """The package is known by its fix, so another of that name stands in for it."""
    script = capacitor().script(tmp_path, "fix package_intel all nve\nrun 0")
    assert "does not run with the INTEL package" in refused(tmp_path, script)


def test_no_symbol_of_fmt_crosses_into_lammps() -> None:
    """Its types differ between versions of LAMMPS, and between C++17 and C++20."""
    symbols = subprocess.check_output(["nm", "-D", "--demangle", PLUGIN], text=True)
    assert "LAMMPS_NS::Error::all" in symbols
    assert not re.findall(r".*(?:\bfmt::|format_args|fmtargs).*", symbols)
