"""Times runs that take turns every few steps, so that all meet a machine of the same speed.

Two dumps of one atom end a turn: the first tells us so, and the second waits until we open its
named pipe. LAMMPS times them apart from the rest. (Thermo output would make it tally energies.)
"""

import os
import signal
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
from measure import Run, Timing


class _Player:
    """One run, suspended between its turns: a rank or thread that only waits would still spin."""

    def __init__(self, run: Run, data: Path, stride: int, stack: ExitStack) -> None:
        self.run = run
        self.folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        (self.folder / "in.bench").write_text(f"""{run.case.model(data)}
            group one id 1
            dump done one atom {stride} /dev/stdout
            dump wait one atom {stride} gate.*
            run {run.case.steps}
        """)
        self.gates = [self.folder / f"gate.{step}" for step in range(0, run.case.steps + 1, stride)]
        for gate in self.gates:
            os.mkfifo(gate)
        command = [*run.command(), "-screen", "out"]
        self.process = stack.enter_context(
            subprocess.Popen(
                command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE
            )
        )
        stack.callback(self._signal, signal.SIGKILL)
        self.end_turn()

    def _signal(self, number: int) -> None:
        if self.process.poll() is not None:
            return
        parent = psutil.Process(self.process.pid)
        for process in parent, *parent.children(recursive=True):
            with suppress(psutil.NoSuchProcess):
                process.send_signal(number)

    def start_turn(self) -> int:
        """Return the open gate, to be closed after the turn."""
        self._signal(signal.SIGCONT)
        return os.open(self.gates.pop(0), os.O_RDWR)

    def end_turn(self) -> None:
        if any(line.startswith(b"ITEM: ATOMS") for line in self.process.stdout or ()):
            self._signal(signal.SIGSTOP)
        else:
            self.run.check(self.process.wait(), self.timing().log)

    def timing(self) -> Timing:
        return Timing((self.folder / "out").read_text(), self.run.case.steps)


def take_turns(teams: Sequence[Sequence[Run]], data: Path, stride: int) -> list[list[Timing]]:
    """Give each team `stride` steps at a time. The runs of one team take them simultaneously.

    All runs must have the same number of steps.
    """
    with ExitStack() as stack:
        players = [[_Player(run, data, stride, stack) for run in team] for team in teams]
        while players[0][0].gates:
            for team in players:
                gates = [player.start_turn() for player in team]
                for player, gate in zip(team, gates, strict=True):
                    player.end_turn()
                    os.close(gate)
        return [[player.timing() for player in team] for team in players]
