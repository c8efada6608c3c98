// Runs a pair style's own compute() on one pair of atoms, to see what it really does. single()
// would not do: several styles lack it, and a patch may have left it behind.
#ifndef ELECTRODE_PROBE_WORLD_H
#define ELECTRODE_PROBE_WORLD_H

#include "lammps/host/host.h"

#include "lammps/host/pair_hooks.h"

#include <array>

namespace lammps_electrode {

// Two atoms along x. Each is followed by two that are not in the list: a TIP4P oxygen takes them
// for its hydrogens, and fix drude the first for its partner.
struct ProbePair {
  static constexpr double SPECIAL_LJ = 0.3, SPECIAL_COUL = 0.6; // of a pair that is `bonded`

  struct End {
    int type;
    double charge, partner_charge;
    double lean; // how far along x its two followers are from it
  };

  std::array<End, 2> ends;
  double distance;
  bool bonded;
  int follower_type;
};

struct ProbeResult {
  double vdw, coul;
  double repulsion; // the force on the second atom and its followers
};

// Leaves the simulation as it was, but for the style's sums of energy. Not collective.
ProbeResult run_probe(LAMMPS *lmp, LAMMPS_NS::Pair &pair, const ProbePair &probe);

} // namespace lammps_electrode
#endif
