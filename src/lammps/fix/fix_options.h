// Reads the arguments of the electrode fixes.
#ifndef ELECTRODE_FIX_OPTIONS_H
#define ELECTRODE_FIX_OPTIONS_H

#include "lammps/electrodes/settings.h"

namespace lammps_electrode {

// From the whole fix command, whose own electrodes are `held` so. Checks what all modes share.
ElectrodeSettings read_fix_command(LAMMPS *lmp, const std::vector<std::string> &command, Held held);

// Takes one keyword of fix_modify, and returns the words that it used.
int read_fix_modify(LAMMPS *lmp, const std::vector<std::string> &command,
                    ElectrodeSettings &options);

} // namespace lammps_electrode
#endif
