"""Run the paper's trajectories. Finished ones are kept, so stop it and start it again at will."""

import argparse
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import jobs
import tail

SCRIPT = Path(__file__).resolve().with_name("in.trajectory")


def start(job: jobs.Job, options: argparse.Namespace) -> "subprocess.Popen[bytes]":
    """Start the job in a folder that gets its final name only when it has finished."""
    folder = options.output / f"{job.name}.unfinished"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    source = options.output / job.parent / "end.data" if job.parent else options.data
    (folder / "start.data").symlink_to(source.resolve())
    variables = {"lj_cutoff": jobs.CUTOFF, "coulomb_cutoff": jobs.CUTOFF} | job.variables
    (folder / "tail.table").write_text(tail.table(float(variables["lj_cutoff"])))
    command = [options.lmp, "-in", str(SCRIPT), "-screen", "none", "-nocite"]
    for name, value in variables.items():
        command += ["-var", name, str(value)]
    return subprocess.Popen(command, cwd=folder, stdin=subprocess.DEVNULL, preexec_fn=os.setpgrp)


def finish(job: jobs.Job, status: int, seconds: float, output: Path) -> None:
    folder = output / f"{job.name}.unfinished"
    if status != 0:
        sys.exit(f"{job.name} failed: see {folder / 'log.lammps'}")
    if "lammps-electrode " not in (folder / "log.lammps").read_text():
        sys.exit(f"{job.name} ran without the plugin: name the right program with --lmp")
    (folder / "cpu-seconds").write_text(f"{seconds:.1f}\n")
    folder.rename(output / job.name)
    print(f"{job.name}: {seconds:.0f} s", flush=True)


def work(queue: list[jobs.Job], options: argparse.Namespace) -> None:
    def done(name: str | None) -> bool:
        return name is None or bool((options.output / name).is_dir())

    waiting = [job for job in queue if not done(job.name)]
    running: dict[int, tuple[jobs.Job, subprocess.Popen[bytes]]] = {}
    try:
        while waiting or running:
            for job in [job for job in waiting if done(job.parent)][: options.jobs - len(running)]:
                waiting.remove(job)
                process = start(job, options)
                running[process.pid] = job, process
            pid, status, usage = os.wait4(-1, 0)
            finish(running.pop(pid)[0], status, usage.ru_utime + usage.ru_stime, options.output)
    finally:
        for pid in running:
            os.killpg(pid, signal.SIGKILL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="data.au-aq, from LAMMPS's ELECTRODE examples")
    parser.add_argument("output", type=Path, help="folder for the trajectories")
    parser.add_argument("--rounds", type=int, default=10, help="trajectories for each quantity")
    parser.add_argument(
        "--segments", type=int, default=0, help=f"add {jobs.SEGMENT} ps so often to the long runs"
    )
    parser.add_argument("--jobs", type=int, default=1, help="trajectories at a time")
    parser.add_argument("--lmp", default="lmp", help="the LAMMPS program")
    options = parser.parse_args()
    if not options.data.is_file():
        parser.error(f"{options.data} is not a file")
    if options.jobs < 1:
        parser.error("--jobs must be 1 or more")
    program = shutil.which(options.lmp) or parser.error(f"cannot run {options.lmp}: set --lmp")
    options.lmp = os.path.abspath(program)
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("stopped"))
    longer = jobs.later(options.rounds, options.segments)
    work([*jobs.settings(), *jobs.study(options.rounds), *longer], options)


if __name__ == "__main__":
    main()
