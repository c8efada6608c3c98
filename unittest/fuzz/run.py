"""Runs fuzzers one after another: run.py BUILD_FOLDER SECONDS [TARGET ...].

Each keeps its corpus and its findings in a folder of its name, and goes on from there next time.
"""

import os
import struct
import subprocess
import sys
from pathlib import Path

MATRIX = "2 7 30\n1.5e+00 -2.25e-01 3e-2\n-2.25e-01 1.0D0 4.0-101\n3e-2,4.0-101;.5 # note\r\n"
GAUSS = "lj/cut/coul/wolf/gauss"
PAIR_RECORD = (5, 6, 1, 1, 1, 1, 0.2, 2.5, 5, 1.8, 0, 0, 0, 0, 0, 1, 0.1, 2, 4, 0)
SEEDS = {
    "decimal": [b"-1.23456789012e-05", b"9007199254740993", b"9.999999999995e22"],
    "matrix_file": [MATRIX.encode(code) for code in ("utf-8", "utf-8-sig", "utf-16")]
    + [(" " * 8170 + MATRIX).encode()],
    "states": [
        b"E,DOS\r\n-2,0.1\r\n0,0\r\n0,1D-2 # step\r\n1.5;.3",
        "1 2\n-1 3\n".encode("utf-16"),
    ],
    "restart": [
        b"0" + struct.pack("22d", 1, 0, *PAIR_RECORD),
        b"2" + struct.pack("22d", 1, 0.4, *PAIR_RECORD),
        b"1" + struct.pack("5d", 1, 0.002, 0.5, 7, 12),
        b"1" + struct.pack("8d", 2, 0.002, 0.5, 7, 12, 9, 1.5, 8),
    ],
    "pair_coeffs": [
        b"0# lj/cut/coul/long/gauss\n0.2 2.5 1.8\n0.1 2 NULL 4",
        b"1# lj/cut/coul/long\n0.2 2.5 1.8 5\n0.1 2.2 4.5\n0.1 2",
        b"2\n2e-1 2.5 1.8e0\n1e-1 2e0 3e0 4e0",
        b"2\n2e-100 2e10 1e100\n-1e100 2e-100 3e10 4e-100",
        b"3\n0.2 2.5 1.8 5\n0.1 2.2 4.5\n0.1 2 NULL",
        f"4# hybrid\n{GAUSS} 0.2 2.5 1.8\n{GAUSS} 0.1 2".encode(),
    ],
}


def fuzz(build, seconds, name):
    corpus = build / name / "corpus"
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[name]):
        (corpus / f"seed-{number}").write_bytes(seed)
    # LAMMPS and MPI keep memory until they exit, and lose some at every error.
    settings = {"ASAN_OPTIONS": "detect_leaks=0", "OMP_NUM_THREADS": "1", "UCX_MEM_EVENTS": "no"}
    options = [f"-max_total_time={seconds}", "-timeout=20", "-print_final_stats=1"]
    command = [build / "unittest" / "fuzz" / f"fuzz_{name}", *options, corpus]
    return subprocess.run(command, cwd=corpus.parent, env=os.environ | settings).returncode


if __name__ == "__main__":
    folder, time, *names = sys.argv[1:]
    sys.exit(any(fuzz(Path(folder).resolve(), time, name) for name in names or SEEDS))
