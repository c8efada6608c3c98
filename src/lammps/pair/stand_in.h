// Does the work of a stock pair style, or of several sub-styles of a hybrid together. The stock
// styles keep all else: their commands, mixing, single(), extract() and files.
#ifndef ELECTRODE_STAND_IN_H
#define ELECTRODE_STAND_IN_H

#include "lammps/host/pair_hooks.h"
#include "lammps/pair/kernel_pair.h"
#include "lammps/pair/spare_lists.h"
#include "lammps/split/stock_style.h"

namespace lammps_electrode {

class StandIn : public KernelPair, public PairHooks::Listener {
public:
  // The first of the `styles` reports the energies of all.
  StandIn(LAMMPS *lmp, std::vector<StockStyle> styles, SpareLists &lists);

  bool serves(const std::vector<StockStyle> &others) const;

  void settings(int /*narg*/, char ** /*arg*/) override {}
  void coeff(int /*narg*/, char ** /*arg*/) override {}
  void compute(int eflag, int vflag) override { compute_for(*styles.front().pair, eflag, vflag); }

private:
  void on_compute(LAMMPS_NS::Pair &pair, int eflag, int vflag) override;
  double bytes_for(const LAMMPS_NS::Pair &pair) override {
    return &pair == styles.front().pair ? memory_usage() : 0;
  }

  std::vector<Layer> terms_among(const std::vector<int> &types, Keepsakes &keepsakes) override;
  double version() const override;

  std::vector<StockStyle> styles;
  SpareLists &lists;
};

} // namespace lammps_electrode
#endif
