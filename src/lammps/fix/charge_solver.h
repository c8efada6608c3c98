// Finds the electrode charges q with A q = potential, among those that sum to zero if the options
// ask for neutral electrodes.
#ifndef ELECTRODE_CHARGE_SOLVER_H
#define ELECTRODE_CHARGE_SOLVER_H

#include "lammps/fix/electrode_vector.h"

namespace lammps_electrode {

// What a solver works with. The fix owns it; `vector` is renewed before each run.
struct SolverParts {
  const FixOptions &options;
  const CoulombModel &model;
  ElectrodeAtoms &atoms;
  const std::unique_ptr<ElectrodeVector> &vector;
  Stopwatch &watch;
};

class ChargeSolver {
public:
  static constexpr int ASIDE = -1;

  virtual ~ChargeSolver() noexcept(false) {} // as LAMMPS's Pointers, on which members rest

  static std::unique_ptr<ChargeSolver> make(LAMMPS *lmp, const SolverParts &parts);

  // Whether every solve costs products, so that it pays to combine right-hand sides.
  virtual bool iterates() const { return false; }

  // Catches up, and returns whether earlier solutions no longer hold. `total_charge` bounds that of
  // the electrodes, in elementary charges. Collective.
  virtual bool follow(const Changes &changes, double total_charge) = 0;

  // Vectors are by slot. Each electrode has a channel, the next is the electrolyte's, and the next
  // is for all of them together. The first two kinds then come again, for outputs. A solve ASIDE
  // leaves no trace. The result will be multiplied by up to `weight`, so it must be that much more
  // exact. Collective.
  virtual void solve(int channel, const double *potential, double weight, double *charges) = 0;

  virtual double bytes() const { return 0; }
};

} // namespace lammps_electrode
#endif
