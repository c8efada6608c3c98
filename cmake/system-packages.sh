#!/bin/sh
# Installs the Debian packages that `build`, `lint`, `hosts` or `aarch64` lacks, or prints the
# command that would.
set -eu
missing=""

want() { # PACKAGE COMMAND...: the package is needed unless the command succeeds
  package=$1
  shift
  "$@" >/dev/null 2>&1 || missing="$missing $package"
}
has_archive() { [ -f "$(${CC:-cc} -print-file-name="$1")" ]; }

if [ "$1" = lint ]; then
  want clang-format command -v clang-format
  want clang-tidy command -v clang-tidy
  want libomp-dev sh -c 'ls /usr/lib/llvm-*/lib/clang/*/include/omp.h'
elif [ "$1" = hosts ]; then
  want clang-16 command -v clang-16
  want libomp-dev sh -c 'ls /usr/lib/llvm-*/lib/clang/*/include/omp.h'
  want libopenblas-openmp-dev sh -c 'ls /usr/lib/*/openblas-openmp/libopenblas.a'
elif [ "$1" = aarch64 ]; then
  want g++-aarch64-linux-gnu command -v aarch64-linux-gnu-g++
  want qemu-user command -v qemu-aarch64
else
  want build-essential command -v "${CXX:-c++}"
  want cmake command -v cmake
  want python3-venv "${PYTHON:-python3}" -c "import ensurepip, venv"
  want libfftw3-dev has_archive libfftw3.a
  want libopenblas-dev has_archive libopenblas.a
fi
[ -n "$missing" ] || exit 0

if [ "$(id -u)" = 0 ]; then
  as_root="env"
elif sudo -n true 2>/dev/null; then
  as_root="sudo env"
else
  as_root=""
fi
if [ -z "$as_root" ] || ! command -v apt-get >/dev/null; then
  echo "Some system packages are missing. Run this (or its like for your system), then try again:" >&2
  echo "  sudo apt-get install$missing" >&2
  exit 1
fi
$as_root apt-get update -qq
# shellcheck disable=SC2086
$as_root DEBIAN_FRONTEND=noninteractive apt-get install -y -qq $missing
