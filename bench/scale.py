"""Shows how `algo cg` scales: au-aq replicated to 97,200 electrode atoms, on 1 to 16 ranks.

The ranks may outnumber the cores, so the second table has counts and no times.
"""

import argparse
import re
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from cells import Case
from measure import DEFAULT_DATA, PREFIX, Run, data_folder, measure, print_header, print_row

SINGLE = Case("au-aq", kspace="pppm/electrode 1e-5", keywords="algo cg 1e-8", cutoff=9, steps=40)
LARGE, COPIES = replace(SINGLE, replicate="6 5 1"), 30


def size(data: Path) -> None:
    print_header("One rank", "Single cell", "6 x 5 cells", "Ratio per atom")
    # The short run is repeated round the long one, as a shared machine's speed drifts.
    singles = [measure(Run(case), data) for case in (*[SINGLE] * 3, LARGE, *[SINGLE] * 4)]
    large = singles.pop(3)
    single = sorted(singles, key=lambda timing: timing.step)[len(singles) // 2]
    charges = [timing.number("first charge") for timing in (single, large)]
    texts = [f"{value:.6f}" for value in (*charges, charges[1] / charges[0] / COPIES)]
    print_row(["charge on the top electrode (e)", *texts])
    for name, attribute in {
        "whole step (ms)": "step",
        "Kspace + Modify (ms)": "long_range",
        "set-up (s)": "setup",
        "peak memory (MB)": "megabytes",
    }.items():
        one, many = getattr(single, attribute), getattr(large, attribute)
        print_row([name, one, many, many / one / COPIES])
    iterations = [timing.number("CG iterations per step:") for timing in (single, large)]
    print_row(["iterations per step", *iterations, ""])


def traffic(data: Path) -> None:
    print_header("Ranks", "Peak memory (MB)", "Sent per step (MB)", "Largest receipt (MB)")
    case = replace(LARGE, steps=4)
    with tempfile.TemporaryDirectory() as folder:
        counter = Path(folder) / "count_traffic.so"
        source = Path(__file__).with_name("count_traffic.c")
        include = PREFIX / "include"
        subprocess.run(["cc", "-shared", "-fPIC", "-I", include, source, "-o", counter], check=True)
        settings = {
            "LD_PRELOAD": str(counter),
            "MPIR_CVAR_CH4_PROGRESS_THROTTLE": "1",
            "MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT": "20",
        }
        for ranks in 1, 2, 4, 8, 16:
            log = measure(Run(case, ranks=ranks, settings=settings), data).log
            counts = re.findall(r"traffic: (\d+) (\d+) (\d+)", log)
            memory, sent, received = (max(map(float, c)) / 2**20 for c in zip(*counts, strict=True))
            print_row([ranks, memory, sent / case.steps, received])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DEFAULT_DATA, help="folder of data.au-aq")
    data = data_folder(parser, parser.parse_args().data, ["au-aq"])
    size(data)
    traffic(data)


if __name__ == "__main__":
    main()
