"""Times runs that take turns every few steps, so that all meet a machine of the same speed.

A run waits for its turn after a line of thermo output, which LAMMPS times apart from the rest.
"""

import os
import re
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from cells import model
from measure import Run, Timing

THERMO_LINE = re.compile(r"\s*\d+\s+-?[\d.]+(e[-+]\d+)?\s*")


class _Player:
    """One run, suspended between its turns: a rank or thread that only waits would still spin."""

    def __init__(self, run: Run, data: Path, stride: int, stack: ExitStack) -> None:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (folder / "in.bench").write_text(f"""{model(run.case, data)}
            variable baton file baton
            variable pause equal step+next(baton)
            thermo v_pause
            thermo_modify flush yes
            run {run.case.steps}
        """)
        os.mkfifo(folder / "baton")
        self.baton = stack.enter_context((folder / "baton").open("r+b", buffering=0))
        self.run, self.stride, self.log = run, stride, ""
        self.process = stack.enter_context(
            subprocess.Popen(
                run.command(),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                text=True,
            )
        )
        stack.callback(self._signal, signal.SIGKILL)

    def _signal(self, number: int) -> None:
        if self.process.poll() is not None:
            return
        parent = psutil.Process(self.process.pid)
        for process in parent, *parent.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def start_turn(self) -> None:
        self._signal(signal.SIGCONT)
        self.baton.write(f"{self.stride}\n".encode())

    def end_turn(self) -> None:
        for line in self.process.stdout or ():
            self.log += line
            if THERMO_LINE.fullmatch(line):
                self._signal(signal.SIGSTOP)
                return
        self.run.check(self.process.wait(), self.log)


def take_turns(teams: Sequence[Sequence[Run]], data: Path, stride: int) -> list[list[Timing]]:
    """Give each team `stride` steps at a time. The runs of one team take them simultaneously."""
    with ExitStack() as stack:
        players = [[_Player(run, data, stride, stack) for run in team] for team in teams]
        while any(player.process.returncode is None for team in players for player in team):
            for team in players:
                for player in team:
                    player.start_turn()
                for player in team:
                    player.end_turn()
        return [[Timing(player.log, player.run.case.steps) for player in team] for team in players]
