// How the Coulomb sum is split between the pair style and the kspace style. The kspace style makes
// this value when LAMMPS initialises, and everybody else reads it.
#ifndef ELECTRODE_EWALD_SPLIT_H
#define ELECTRODE_EWALD_SPLIT_H

#include "lammps/split/takeover.h"

namespace lammps_electrode {

struct EwaldSplit {
  // Shares of the requested error, which add in squares. The real-space error is the cheaper to
  // lower.
  static constexpr double REAL_SHARE = 0.5, LONG_RANGE_SHARE = 0.85, PAIR_KERNEL_SHARE = 0.2;

  // That of the present kspace style, or null if that is not ours.
  static const EwaldSplit *find(LAMMPS *lmp);

  // What the forces of `style` may spend on a plain step. pair_modify table 0 asks for exact ones.
  elec_pair_budget pair_budget(LAMMPS *lmp, const LAMMPS_NS::Pair &style) const;

  // Whether that budget has room for single precision.
  bool allows_single(LAMMPS *lmp) const;

  bigint count = 0; // of those made by this kspace style
  double g = 0, cutoff = 0;
  double range = 0;                           // where the sum of point charges may end
  double accuracy = 0, relative_accuracy = 0; // of the forces
  elec_load load{};
  Takeover takeover;
};

// A base of our kspace styles.
class SplitOwner {
public:
  virtual const EwaldSplit &split() const = 0;

protected:
  ~SplitOwner() = default;
};

} // namespace lammps_electrode
#endif
