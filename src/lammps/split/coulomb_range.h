// Where the real-space Coulomb sum of point charges ends. Before the script's cutoff it spares
// pairs, at the price of a finer mesh and a separate list for Lennard-Jones.
#ifndef ELECTRODE_COULOMB_RANGE_H
#define ELECTRODE_COULOMB_RANGE_H

#include "lammps/split/takeover.h"

#include "core/pair/budget.h"

#include <functional>

namespace lammps_electrode {

// Nothing if the range must stay, as the pair style is not wholly in our kernels. Collective.
std::optional<elec_pair_census> count_pair_work(LAMMPS *lmp, const Takeover &takeover,
                                                double cutoff);

// `mesh_cost` gives the nanoseconds of a step for a range. The `previous` choice stays unless
// another is clearly better, so that a stored matrix outlasts a run.
double choose_coulomb_range(const elec_pair_census &census, bool four_site, double cutoff,
                            double previous, bool single,
                            const std::function<double(double)> &mesh_cost);

} // namespace lammps_electrode
#endif
