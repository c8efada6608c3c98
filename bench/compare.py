"""Times the plugin beside the built-in ELECTRODE package of the same LAMMPS wheel.

Prints Markdown tables. Run it on an idle machine. All parts take about an hour, over half of
which is the built-in's set-up.
"""

import argparse
import re
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from statistics import median

import floors
from cells import Case
from measure import DEFAULT_DATA, Timing, data_folder, measure, print_header, print_row

GRAPHENE, GOLD = Case("graph-il"), Case("au-aq")
GAUSSIAN_PAIR = "lj/cut/coul/long/gauss"
ELECTRODE_ATOMS = {"graph-il": 832, "au-aq": 3240}
ROUNDS = 9


class Bench:
    """Each method that is named in PARTS prints its tables. Runs are shared between them."""

    def __init__(self, data: Path) -> None:
        self.data = data
        self.run = cache(lambda case, **how: measure(case, data, **how))

    def ours(self, case: Case) -> Timing:
        return self.run(case, ours=True)

    def theirs(self, case: Case) -> Timing:
        return self.run(case, ours=False)

    def versus(self, name: str, case: Case, value: Callable[[Timing], float]) -> None:
        ours, theirs = value(self.ours(case)), value(self.theirs(case))
        print_row([name, theirs, ours, theirs / ours])

    def step(self) -> None:
        print_header("Kspace + Modify (ms per step)", "Built-in", "Ours", "Ratio")
        for case in GRAPHENE, GOLD:
            self.versus(case.cell, case, lambda timing: timing.long_range)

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

    def rivals(self) -> None:
        print_header("Kspace + Modify (ms per step)", "Rival", "Ours", "Ratio")
        with tempfile.TemporaryDirectory() as folder:
            # The built-in's set-up grows as the sixth power of the order, so it gets our inverse.
            inverse = f'"{folder}/inverse"'
            for case in GRAPHENE, GOLD:
                self.ours(replace(case, keywords=f"write_inv {inverse}", steps=0))
                short = replace(case, steps=30)
                rivals = {
                    "built-in at `order 7`": replace(
                        short, modify="order 7", keywords=f"read_inv {inverse}"
                    ),
                    "fixed charges, `pppm`": replace(short, kspace="pppm 1e-7", fixed_charges=True),
                }
                ours = self.ours(case).long_range
                for name, rival in rivals.items():
                    theirs = self.theirs(rival).long_range
                    print_row([f"{case.cell}: {name}", theirs, ours, theirs / ours])

    def variants(self) -> None:
        self.in_turns(
            {
                "graph-il, `slab 3`": partial(measure, GRAPHENE),
                "`slab ew2d`": partial(measure, replace(GRAPHENE, boundary="slab ew2d")),
            }
        )
        gold = replace(GOLD, steps=60)
        self.in_turns(
            {
                "au-aq, one rank, one thread": partial(measure, gold),
                "two ranks": partial(measure, gold, ranks=2),
                "two ranks, after `balance`": partial(
                    measure, replace(gold, balanced=True), ranks=2
                ),
                "two threads": partial(measure, gold, threads=2),
                "two threads, `OMP_WAIT_POLICY=active`": partial(
                    measure, gold, threads=2, settings={"OMP_WAIT_POLICY": "active"}
                ),
            }
        )
        for pair in "lj/cut/coul/long/omp", GAUSSIAN_PAIR:
            threaded = replace(gold, pair=pair, steps=300 if pair == GAUSSIAN_PAIR else gold.steps)
            self.in_turns(
                {
                    f"au-aq, `{pair}`, one thread": partial(measure, threaded),
                    "two threads": partial(measure, threaded, threads=2),
                }
            )

    def in_turns(self, runs: Mapping[str, Callable[[Path], Timing]]) -> None:
        """Compare each run with the first. They take turns, as a shared machine's speed drifts.

        Pair needs no communication, so its ratio shows what the machine's second core is worth.
        """
        rounds = [[run(self.data) for run in runs.values()] for _ in range(ROUNDS)]
        print_header("Our Kspace + Modify", "ms per step", "Ratio", "Least", "Most", "Pair's ratio")
        for column, name in enumerate(runs):
            pairs = [(timings[0], timings[column]) for timings in rounds]
            ratios = [first.long_range / this.long_range for first, this in pairs]
            time = median(this.long_range for _, this in pairs)
            machine = median(first.section("Pair") / this.section("Pair") for first, this in pairs)
            print_row([name, time, median(ratios), min(ratios), max(ratios), machine])

    def pair(self) -> None:
        print_header("au-aq (ms per step)", "Stock", f"`{GAUSSIAN_PAIR}`", "Ratio")
        fast = self.ours(replace(GOLD, pair=GAUSSIAN_PAIR))
        for style in "lj/cut/coul/long", "lj/cut/coul/long/opt":
            stock = self.ours(replace(GOLD, pair=style)).section("Pair", "Neigh")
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


PARTS = ("step", "variants", "pair", "stages", "solvers", "rivals", "setup")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"some of {', '.join(PARTS)}; default all")
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of the data files")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    bench = Bench(data_folder(parser, arguments.data, ELECTRODE_ATOMS))
    for part in arguments.parts or PARTS:
        getattr(bench, part)()


if __name__ == "__main__":
    main()
