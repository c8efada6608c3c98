// The pair style taken apart: itself, or the sub-styles of a hybrid. The hybrid's header is not
// installed, so its restart data is what tells.
#ifndef ELECTRODE_PAIR_PARTS_H
#define ELECTRODE_PAIR_PARTS_H

#include "lammps/host/host.h"

#include "pair.h"

#include <array>
#include <optional>
#include <vector>

namespace lammps_electrode {

struct PairPart {
  LAMMPS_NS::Pair *pair;
  std::string name;
  double weight; // of hybrid/scaled, as of the last forces; not a number if it is by atom
  std::optional<std::array<double, 4>> special_coul; // of pair_modify special, like the next
  bool has_special_lj;
};

// None if the data is not in the known form.
std::vector<PairPart> pair_parts(LAMMPS *lmp);

// Before the pair style is initialised. Afterwards a part has a cutoff only for the pairs of types
// that it covers.
void forget_cutoffs_of_parts(LAMMPS *lmp);

} // namespace lammps_electrode
#endif
