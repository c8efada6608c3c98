"""Drive a run from Python: a feedback loop finds the voltage that gives a wanted charge.

Python reads the charge every 20 fs and sets the voltage through a LAMMPS variable. The charge
ends at the target, and the voltage near the target over the capacitance.
"""

import argparse
from statistics import fmean

from lammps import lammps

GAIN = 6.0  # V per e of missing charge

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--target", type=float, default=1.0, help="charge of the top plate, in e")
parser.add_argument("--rounds", type=int, default=300, help="of 10 steps each")
options, lammps_arguments = parser.parse_known_args()

lmp = lammps(cmdargs=["-screen", "none", *lammps_arguments])
lmp.commands_string("""
    variable data getenv LAMMPS_ELECTRODE_DATA
    include "${data}/examples/parts/gold.lmp"
    include "${data}/examples/parts/water.lmp"
    include "${data}/examples/parts/settle.lmp"
    variable voltage internal 0
    fix plates bottom electrode/conp 0 ${gold_eta} couple top v_voltage symm on
    run 0 post no
""")

charges, voltages = [], []
offset = 0.0
for _ in range(options.rounds):
    charges.append(lmp.extract_variable("q_top"))
    push = GAIN * (options.target - charges[-1])
    offset += push / 4  # the integral term, which removes the lasting error
    voltages.append(offset + push)
    lmp.set_internal_variable("voltage", voltages[-1])
    lmp.command("run 10 pre no post no")
lmp.close()

half = options.rounds // 2
print(f"charge = {fmean(charges[half:]):.4f} e, voltage = {fmean(voltages[half:]):.4f} V")
