// Where the real-space Coulomb sum of point charges ends. Before the script's cutoff it spares
// pairs, at the price of a finer mesh and a separate list for Lennard-Jones.
#ifndef ELECTRODE_COULOMB_RANGE_H
#define ELECTRODE_COULOMB_RANGE_H

#include "lammps/pair/takeover.h"

#include <functional>

namespace lammps_electrode {

// `mesh_cost` gives the nanoseconds of a step for a range. The `previous` choice stays unless
// another is clearly better, so that a stored matrix outlasts a run. Collective.
double choose_coulomb_range(LAMMPS *lmp, const Takeover &takeover, double cutoff, double previous,
                            bool single, const std::function<double(double)> &mesh_cost);

} // namespace lammps_electrode
#endif
