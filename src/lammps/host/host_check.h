#ifndef ELECTRODE_HOST_CHECK_H
#define ELECTRODE_HOST_CHECK_H

namespace lammps_electrode {

// Stops with an error unless `lmp` is the LAMMPS that the plugin was compiled for.
void refuse_other_host(void *lmp);

} // namespace lammps_electrode
#endif
