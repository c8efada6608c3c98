// Holds our reading of a stock pair style against what the style itself computes. A patched LAMMPS,
// or one that lays its restart data out in another way, then keeps its work.
#ifndef ELECTRODE_STOCK_CHECK_H
#define ELECTRODE_STOCK_CHECK_H

#include "lammps/split/ewald_split.h"

namespace lammps_electrode {

// What differs, or nothing. It probes each pair of the takeover's types, unless the same terms have
// passed before. Collective.
std::string find_disagreement(LAMMPS *lmp, const EwaldSplit &split, const StockStyle &style);

} // namespace lammps_electrode
#endif
