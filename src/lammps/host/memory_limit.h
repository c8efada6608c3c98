#ifndef ELECTRODE_MEMORY_LIMIT_H
#define ELECTRODE_MEMORY_LIMIT_H

#include "lammps/host/host.h"

namespace lammps_electrode {

// Whether every rank can have `bytes` more, given the other ranks on its node and the limits on the
// process and its control group. Collective.
bool fits_in_memory(LAMMPS *lmp, double bytes);

} // namespace lammps_electrode
#endif
