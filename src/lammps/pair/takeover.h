// Which stock pair styles our kernels serve in the coming run, and why not the others.
#ifndef ELECTRODE_TAKEOVER_H
#define ELECTRODE_TAKEOVER_H

#include "lammps/pair/stock_style.h"

namespace lammps_electrode {

struct Takeover {
  // Logs one line, once g_ewald is known.
  void report(LAMMPS *lmp) const;

  std::vector<StockStyle> styles;
  std::string left, reason; // the names of those that LAMMPS keeps, if any
};

// `wanted` is the switch of kspace_modify.
Takeover choose_takeover(LAMMPS *lmp, bool wanted);

} // namespace lammps_electrode
#endif
