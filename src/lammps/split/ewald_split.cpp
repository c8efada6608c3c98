#include "lammps/split/ewald_split.h"

#include "core/pair/budget.h"

#include "force.h"
#include "kspace.h"

namespace lammps_electrode {

const EwaldSplit *EwaldSplit::find(LAMMPS *lmp) {
  const auto *owner = dynamic_cast<const SplitOwner *>(lmp->force->kspace);
  return owner ? &owner->split() : nullptr;
}

elec_pair_budget EwaldSplit::pair_budget(LAMMPS *lmp, const LAMMPS_NS::Pair &style) const {
  if (style.ncoultablebits == 0 || lmp->force->pair->ncoultablebits == 0) return {};
  return {PAIR_KERNEL_SHARE * accuracy, load};
}

bool EwaldSplit::allows_single(LAMMPS *lmp) const {
  elec_pair_model model{};
  model.screening = g;
  model.cut_coul = range;
  model.coulomb = lmp->force->qqrd2e;
  return elec_pair_allows_single(&model, {PAIR_KERNEL_SHARE * accuracy, load});
}

} // namespace lammps_electrode
