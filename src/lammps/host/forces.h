// The forces of a step once more, for a fix that has moved atoms in its pre_reverse.
#ifndef ELECTRODE_FORCES_H
#define ELECTRODE_FORCES_H

#include "lammps/host/schedule.h"

namespace lammps_electrode {

// Has our fixes that come after the `caller` add their forces now. They then add none later.
void finish_forces_after(LAMMPS *lmp, const LAMMPS_NS::Fix *caller, int eflag, int vflag);

// Adds the forces on ghosts to their atoms, such that LAMMPS may do so again.
void send_forces_home(LAMMPS *lmp);

// Brings all to where it was after finish_forces_after(), for the present positions. `first` is the
// occasion of the evaluation that LAMMPS has made.
void find_forces_again(LAMMPS *lmp, const LAMMPS_NS::Fix *caller, Occasion first, int eflag,
                       int vflag);

} // namespace lammps_electrode
#endif
