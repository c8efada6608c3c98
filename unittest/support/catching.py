"""Runs `-in FILE` as `lmp` does, but goes on after the error of each line that starts with TRY."""

import re
import sys
from pathlib import Path

from lammps import lammps

lmp = lammps(cmdargs=sys.argv[3:])
for number, part in enumerate(re.split(r"^TRY (.*)$", Path(sys.argv[2]).read_text(), flags=re.M)):
    if number % 2 == 0:
        lmp.commands_string(part)
        continue
    try:
        lmp.command(part)
    except Exception:
        continue
    sys.exit(f"'{part}' gave no error")
lmp.close()
lmp.finalize()
