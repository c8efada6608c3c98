"""Time and peak memory of reading long files, beside those of the reader at an earlier commit.

    python bench/reading.py [--against COMMIT] [--rows N]

Each reading is a process of its own, and the time is its processor time, imports included.
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

PROJECT = Path(__file__).resolve().parents[1]
NAMES = ["Step", "Temp", "PotEng", "v_q", "v_volts", "c_dipole[3]"]
BINS, REPEATS = 200, 1000  # a file repeats this many different rows


def write_series(path: Path, head: str, step: str, rest: str, rows: int) -> None:
    values = np.random.default_rng(1).normal(size=(REPEATS, len(NAMES) - 1))
    tails = [rest.format(*row) for row in values]
    with path.open("w") as file:
        file.write(head)
        file.writelines(step.format(10 * n) + tails[n % REPEATS] for n in range(rows))


def write_files(folder: Path, rows: int) -> dict[str, tuple[Path, str]]:
    """Return each form's file, and the function that reads it."""
    count = len(NAMES) - 1
    log = "Per MPI rank memory allocation (min/avg/max) = 3.1 | 3.1 | 3.1 Mbytes\n"
    header = f"{NAMES[0]:^10} " + "".join(f"{name:^14} " for name in NAMES[1:]) + "\n"
    pairs = [f"{name:<8} = {{:14.4f}}" for name in NAMES[1:]]
    forms = {
        "log": (log + header, "{:10} ", "{:< 14.8g} " * count + "\n"),
        "fix ave/time": (f"# TimeStep {' '.join(NAMES[1:])}\n", "{}", " {:g}" * count + "\n"),
        "CSV": (",".join(NAMES) + "\n", "{}", ",{:g}" * count + "\n"),
        "log, yaml": (f"{log}keywords: {NAMES}\ndata:\n", "  - [{}, ", "{:.15g}, " * count + "]\n"),
        "log, multi": (
            log,
            "------------ Step {:14} ----- CPU =            1 (sec) -------------\n",
            f"{' '.join(pairs[:3])} \n{' '.join(pairs[3:])}\n",
        ),
    }
    files = {}
    for index, (name, form) in enumerate(forms.items()):
        write_series(folder / str(index), *form, rows)
        files[name] = folder / str(index), "read_series"
    values = np.random.default_rng(2).normal(size=(BINS, 3))
    frame = "".join(f"{n} {n / 4} {a:g} {b:g} {c:g}\n" for n, (a, b, c) in enumerate(values, 1))
    with (folder / "profile").open("w") as file:
        file.write("# TimeStep Number-of-rows\n# Row c_p[1] c_p[2] c_p[3] c_p[4]\n")
        file.writelines(f"{step} {BINS}\n{frame}" for step in range(rows // BINS))
    return files | {"profile": (folder / "profile", "read_profile")}


def measure(source: Path, path: Path, function: str) -> str:
    code = f"import sys; from lammps_electrode import analysis; analysis.{function}(sys.argv[1])"
    settings = {**os.environ, "PYTHONPATH": str(source), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", code, str(path)]
    _, status, usage = os.wait4(os.posix_spawn(sys.executable, command, settings), 0)
    if status:
        return "failed"
    return f"{usage.ru_utime + usage.ru_stime:.2f} s, {usage.ru_maxrss / 1024:.0f} MB"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", default="8feb92b", metavar="COMMIT")
    parser.add_argument("--rows", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder, source = Path(name), Path("src/python")
        archive = ["git", "-C", str(PROJECT), "archive", options.against, str(source)]
        subprocess.run(
            ["tar", "-x", "-C", name], input=subprocess.check_output(archive), check=True
        )
        print(f"| {options.rows} rows | Now | At {options.against} |\n|---|---|---|")
        for form, (path, function) in write_files(folder, options.rows).items():
            # The default commit reads no other forms.
            known = form in ("log", "fix ave/time", "profile")
            before = measure(folder / source, path, function) if known else ""
            print(
                f"| {form} | {measure(PROJECT / source, path, function)} | {before} |", flush=True
            )


if __name__ == "__main__":
    main()
