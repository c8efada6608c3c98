"""Runs cases through LAMMPS, several to a process, and reads back what they recorded."""

import re
from dataclasses import dataclass

import numpy as np
import runner
from cases import RUN_0

HEADINGS = {
    "PotEng": "pe",
    "KinEng": "ke",
    "E_vdwl": "evdwl",
    "E_coul": "ecoul",
    "E_long": "elong",
    "Volume": "vol",
}


def thermo_table(log):
    """The last thermo table, with its columns named as in `thermo_style`."""
    table = runner.Output(log, 0, None).thermo()
    return {HEADINGS.get(name, name.lower()): column for name, column in table.items()}


@dataclass
class State:
    """What one RECORD saw."""

    atoms: dict
    table: dict  # the thermo output of the last run
    log: str  # from the start of the case

    def __getitem__(self, name):
        return self.table[name][-1]

    def columns(self, *names):
        return np.column_stack([self.atoms[name] for name in names])

    @property
    def q(self):
        return self.atoms["q"]

    @property
    def x(self):
        return self.columns("x", "y", "z")

    @property
    def force(self):
        return self.columns("fx", "fy", "fz")

    @property
    def vectors(self):
        rows = (["lx"], ["xy", "ly"], ["xz", "yz", "lz"])
        return np.array([[self[name] for name in row] + [0] * (3 - len(row)) for row in rows])

    @property
    def g(self):
        return float(self.logged(r"G vector \(1/distance\) = (\S+)"))

    @property
    def taken_over(self):
        """Whether our kernels did the Coulomb term of a stock pair style in the last run."""
        lines = re.findall(r"pair styles, (.*)", self.log)
        return bool(lines and re.match(r"took over [^;]*/long", lines[-1]))

    @property
    def builds(self):
        return self.log.count("Building the electrode matrix")

    @property
    def warnings(self):
        """Our own warnings."""
        return re.findall(r"WARNING: (.*?) \([^()]*src/lammps/", self.log)

    def logged(self, pattern):
        return re.findall(pattern, self.log)[-1]


def launch_scripts(folder, scripts, **options):
    """Run (script, styles) pairs with `clear` between them, until one fails. Returns the output,
    and the list of states of each script that has ended."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "states.dump").write_text("")
    # LAMMPS falls silent after 100 warnings.
    frame = "thermo_modify warn always\n{}\nprint END_OF_CASE\n"
    whole = "clear\n".join(frame.format(script) for script, _ in scripts)
    output = runner.launch(folder, whole, **options)
    frames = iter(output.frames("states.dump"))
    results = []
    for text, (_, styles) in zip(output.text.split("END_OF_CASE\n")[:-1], scripts, strict=False):
        runner.assert_ours(text, styles)
        logs = [text[: mark.start()] for mark in re.finditer("^RECORDED$", text, re.MULTILINE)]
        results.append([State(next(frames), thermo_table(log), log) for log in logs])
    return output, results


def run_scripts(folder, scripts, **options):
    """The same for scripts that must succeed. Returns each one's list of states."""
    output, results = launch_scripts(folder, scripts, **options)
    assert output.status == 0 and len(results) == len(scripts), output.text[-3000:]
    return results


def history(folder, case, then, **options):
    """The states that the commands `then` record."""
    return run_scripts(folder, [(case.script(folder, then), case.styles)], **options)[0]


def simulate(folder, case, then=RUN_0, **options):
    return history(folder, case, then, **options)[-1]


def simulate_all(folder, cases, then=RUN_0, **options):
    """The last state of each case, from one process."""
    scripts = [(case.script(folder, then), case.styles) for case in cases]
    return [states[-1] for states in run_scripts(folder, scripts, **options)]
