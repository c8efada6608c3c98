// Which stock pair styles our kernels serve in the coming run, and why not the others.
#ifndef ELECTRODE_TAKEOVER_H
#define ELECTRODE_TAKEOVER_H

#include "lammps/split/stock_style.h"

namespace lammps_electrode {

struct Takeover {
  // The fix that carries it out. The kspace style makes it.
  static constexpr const char *FIX_ID = "ELECTRODE_TAKEOVER", *FIX_STYLE = "electrode/takeover";

  // `wanted` is the switch of kspace_modify. Collective.
  static Takeover choose(LAMMPS *lmp, bool wanted, double relative_accuracy);

  void leave(const std::string &name, const std::string &reason);

  // For the log. Empty if there is nothing to say.
  std::string describe(bool single) const;

  std::vector<StockStyle> styles;
  std::vector<int> types; // those that have atoms, or all if they are few
  bool may_spare_lists = false;

private:
  std::vector<std::pair<std::string, std::string>> left; // names, and the reason that they share
};

} // namespace lammps_electrode
#endif
