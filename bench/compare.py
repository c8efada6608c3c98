"""Times the plugin beside the built-in ELECTRODE package of the same LAMMPS wheel.

Prints Markdown tables. Run it on an idle machine. All parts take about an hour, over half of
which is the built-in's set-up.
"""

import argparse
import re
import tempfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from statistics import mean

import floors
import psutil
from cells import Case
from measure import DEFAULT_DATA, Measurement, Run, data_folder, measure, print_header, print_row
from turns import take_turns

GRAPHENE, GOLD = Case("graph-il"), Case("au-aq")
GAUSSIAN_PAIR = "lj/cut/coul/long/gauss"
ELECTRODE_ATOMS = {"graph-il": 832, "au-aq": 3240}


class Bench:
    """Each method that is named in PARTS prints its tables. Runs are shared between them."""

    def __init__(self, data: Path) -> None:
        self.data = data
        self.run = cache(lambda case, ours: measure(Run(case, ours), data))

    def ours(self, case: Case) -> Measurement:
        return self.run(case, True)

    def theirs(self, case: Case) -> Measurement:
        return self.run(case, False)

    def versus(self, name: str, case: Case, value: Callable[[Measurement], float]) -> None:
        ours, theirs = value(self.ours(case)), value(self.theirs(case))
        print_row([name, theirs, ours, theirs / ours])

    def step(self) -> None:
        print_header("Kspace + Modify (ms per step)", "Rival", "Ours", "Ratio")
        with tempfile.TemporaryDirectory() as folder:
            # The built-in's set-up grows as the sixth power of the order, so it gets our inverse.
            inverse = f'"{folder}/inverse"'
            for case in GRAPHENE, GOLD:
                self.ours(replace(case, keywords=f"write_inv {inverse}", steps=0))
                built_in = replace(case, keywords=f"read_inv {inverse}")
                fixed = replace(case, kspace="pppm 1e-7", fixed_charges=True)
                rivals = {
                    "built-in": built_in,
                    "built-in at `order 7`": replace(built_in, modify="order 7"),
                    "fixed charges, `pppm`": fixed,
                }
                teams = [[Run(case)], *([Run(rival, ours=False)] for rival in rivals.values())]
                ours, *others = (team[0].long_range for team in take_turns(teams, self.data, 10))
                for name, theirs in zip(rivals, others, strict=True):
                    print_row([f"{case.cell}: {name}", theirs, ours, theirs / ours])

    def setup(self) -> None:
        print_header("To the end of `run 0` (s)", "Built-in", "Ours", "Ratio")
        for case in GRAPHENE, GOLD:
            twostep = replace(case, modify="amat twostep", steps=0)
            for route, script in ("onestep", case), ("twostep", twostep):
                self.versus(f"{case.cell}, `{route}`", script, lambda timing: timing.setup)
                self.versus("its peak memory (MB)", script, lambda timing: timing.megabytes)

    def solvers(self) -> None:
        print_header("Other solvers", "Built-in", "Ours", "Ratio")
        iterative = replace(GOLD, field=False, keywords="algo cg 1e-8", steps=20)
        self.versus("au-aq, `algo cg 1e-8`, no field (ms)", iterative, lambda t: t.long_range)
        iterations = self.ours(iterative).number("CG iterations per step:")
        print_row(["its iterations per step", "", iterations, ""])
        ewald = replace(GRAPHENE, kspace="ewald/electrode 1e-5")
        self.versus("graph-il, `ewald/electrode 1e-5` (ms)", ewald, lambda t: t.long_range)
        self.versus("its set-up (s)", ewald, lambda timing: timing.setup)

    def variants(self) -> None:
        slab = replace(GRAPHENE, steps=400)
        flat = replace(slab, boundary="slab ew2d")
        self.against_first({"graph-il, `slab 3`": [Run(slab)], "`slab ew2d`": [Run(flat)]}, 10)
        for pair, steps, stride in (GOLD.pair, 200, 5), (GAUSSIAN_PAIR, 400, 10):
            gold = replace(GOLD, pair=pair, steps=steps)
            teams = {
                f"au-aq, `{pair}`, one core": [Run(gold)],
                "the same again": [Run(gold)],
                "two such runs at once": [Run(gold)] * 2,
                "two ranks": [Run(gold, ranks=2)],
                "two ranks, after `balance`": [Run(replace(gold, balanced=True), ranks=2)],
                "two threads": [Run(gold, threads=2)],
                "two threads, `OMP_WAIT_POLICY=active`": [
                    Run(gold, threads=2, settings={"OMP_WAIT_POLICY": "active"})
                ],
            }
            self.against_first(teams, stride)

    def against_first(self, teams: Mapping[str, Sequence[Run]], stride: int) -> None:
        """Compare the rates of steps. Two runs at once show what a second core is worth."""
        before = psutil.cpu_times()
        timings = take_turns(list(teams.values()), self.data, stride)
        after = psutil.cpu_times()
        print_header("Our Kspace + Modify", "ms per step", "Times faster")
        times = [mean(timing.long_range for timing in team) / len(team) for team in timings]
        for name, time in zip(teams, times, strict=True):
            print_row([name, time, times[0] / time])
        stolen = (after.steal - before.steal) / (after.user - before.user)
        print(f"\nThe host of a virtual machine withheld the cores for {stolen:.1%} of their work.")

    def pair(self) -> None:
        print_header("au-aq (ms per step)", "Stock", f"`{GAUSSIAN_PAIR}`", "Ratio")
        fast = self.ours(replace(GOLD, pair=GAUSSIAN_PAIR))
        for style in "lj/cut/coul/long", "lj/cut/coul/long/opt":
            case = replace(GOLD, pair=style, modify="takeover off")
            stock = self.ours(case).section("Pair", "Neigh")
            ours = fast.section("Pair", "Neigh")
            print_row([f"Pair + Neigh, `{style}`", stock, ours, stock / ours])
        whole = self.theirs(GOLD).step
        print_row(["whole step, built-in", whole, fast.step, whole / fast.step])

    def stages(self) -> None:
        print_header("Stage (ms per step)", "Ours", "Floor", "The floor is")
        for case in GRAPHENE, GOLD:
            timing = self.ours(case)
            mesh = [int(n) for n in re.findall(r"grid = (\d+) (\d+) (\d+)", timing.log)[-1]]
            ffts = 2 * floors.real_fft(*mesh), "two bare FFTs of {} x {} x {}".format(*mesh)
            doubles = ELECTRODE_ATOMS[case.cell] ** 2 // 2
            triangle = floors.read_memory(doubles), f"reading {8 * doubles / 1e6:.0f} MB"
            floor = {"potential, long range": ffts, "kspace forces": ffts, "solve": triangle}
            table = timing.log.split("Electrode time per step")[-1].split("CG iter")[0]
            rest = timing.long_range
            for stage, text in re.findall(r"^  (\D+?) +([\d.]+)$", table, re.MULTILINE):
                print_row([f"{case.cell}: {stage}", float(text), *floor.get(stage, ("", ""))])
                rest -= float(text)
            print_row([f"{case.cell}: LAMMPS's `nvt` and `shake`", rest, "", ""])


PARTS = ("step", "variants", "pair", "stages", "solvers", "setup")
FORMER_PARTS = {"rivals": "step"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; default all")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of the data files")
    arguments = parser.parse_args()
    parts = dict.fromkeys(FORMER_PARTS.get(part, part) for part in arguments.parts or PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    bench = Bench(data_folder(parser, arguments.data, ELECTRODE_ATOMS))
    for part in parts:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
