// Does the work of a stock pair style while our kspace style says so. The stock style keeps all
// else: its commands, mixing, single(), extract() and files.
#ifndef ELECTRODE_STAND_IN_H
#define ELECTRODE_STAND_IN_H

#include "lammps/host/pair_hooks.h"
#include "lammps/pair/kernel_pair.h"
#include "lammps/pair/stock_style.h"

namespace lammps_electrode {

class StandIn : public KernelPair, public PairHooks::Listener {
public:
  StandIn(LAMMPS *lmp, StockStyle stock) : KernelPair(lmp), stock(stock) {}

  // Gives the style a stand-in for the rest of its life, unless it has one.
  static void attach(LAMMPS *lmp, StockStyle stock);

  void settings(int narg, char **arg) override { stock.pair->settings(narg, arg); }
  void coeff(int narg, char **arg) override { stock.pair->coeff(narg, arg); }
  void compute(int eflag, int vflag) override { compute_for(*stock.pair, eflag, vflag); }

private:
  void on_init_style(const PairHooks &original) override;
  double on_init_one(const PairHooks &original, int i, int j) override;
  void on_compute(const PairHooks &original, int eflag, int vflag) override;
  double extra_memory() override { return memory_usage(); }

  elec_pair_model model() override;
  double screening() const override { return g_ewald; }

  StockStyle stock;
  bool active = false;
  double g_ewald = 0, cut_coul = 0;
  std::vector<elec_pair_coeff> coeffs;
};

} // namespace lammps_electrode
#endif
