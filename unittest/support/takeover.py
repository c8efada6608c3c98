"""Runs a script with the takeover on and off. The stock style's erfc is good to 1e-7."""

import numpy as np
import runner
from pair_sample import BONDS, COULOMB, MEASURE, readings, sample, write
from stock_styles import Term, all_pairs, assert_taken, pair_commands, path_taken

TYPES = (1, 2, 3, 4)
START = f"units real\natom_style full\natom_modify map array\nread_data data\n{BONDS}"
KSPACE = "kspace_style pppm/electrode {}\nkspace_modify gewald 0.36 takeover {}\n"
# "exact" is double precision too, but with no budget.
ACCURACY = {"single": 1e-5, "double": 1e-8, "exact": 1e-8}
TABLE = {"single": "", "double": "pair_modify table 18\n", "exact": "pair_modify table 0\n"}
# Of the largest value: what the stock style's tables, or its erfc alone, are good to.
STOCK_ERROR = {"single": 1e-5, "double": 3e-6, "exact": 3e-6}
MOVE = "velocity all create 900 3 loop geom\nfix move all nve\ntimestep 0.25\nneighbor 0.6 bin\n"


def plain(style):
    """The commands for one style, and the styles that they use."""
    return pair_commands(dict.fromkeys(all_pairs(TYPES), Term(style, 7.0)), 8)


def on_and_off(folder, script_for, **options):
    """The outputs of `script_for(place, switch)`, which may write files to its place."""
    outputs = []
    for switch in "on", "off":
        (folder / switch).mkdir(parents=True, exist_ok=True)
        script = script_for(folder / switch, switch)
        outputs.append(runner.run(folder / switch, script, ["pppm/electrode"], **options))
    assert path_taken(outputs[1].text).endswith("to LAMMPS: kspace_modify takeover is off")
    return outputs


def both_ways(folder, commands, then="run 0", precision="single", atoms=None, before="", **options):
    def script_for(place, switch):
        write(place, atoms or sample())
        kspace = TABLE[precision] + KSPACE.format(ACCURACY[precision], switch)
        return f"{before}\n{START}{commands}\n{kspace}{MEASURE}{then}\n"

    return on_and_off(folder, script_for, **options)


def assert_agree(got, want, precision, **stock_errors):
    """The forces may use a fifth of the request in the mean, and a sum has as many such errors, at
    random, as there are atoms. Sums are judged on the scale of their terms."""
    terms = {"evdwl": "atom_energy", "ecoul": "atom_energy", "virial": "atom_virial"}
    budget = 0.2 * ACCURACY[precision] * COULOMB
    allowed = {"force": 2 * budget, "virial": budget * 8 * np.sqrt(len(want["force"]))}
    for name, value in want.items():
        scale = np.abs(want[terms[name]]).sum(axis=0) if name in terms else np.abs(value)
        limit = STOCK_ERROR[precision] * scale.max() + allowed.get(name, 0)
        limit += stock_errors.get(name, 0)
        assert np.abs(got[name] - value).max() <= limit, name


def compare(folder, commands, styles, then="run 0", precision="single", **options):
    ours, stock = both_ways(folder, commands, then, precision, **options)
    in_log = "single" if precision == "single" else "double"
    assert_taken(ours.text, styles, in_log, exact=precision == "exact")
    assert_agree(readings(ours), readings(stock), precision)
    return ours, stock


def neighbours_listed(output):
    return int(output.text.rsplit("Total # of neighbors = ", 1)[1].split()[0])
