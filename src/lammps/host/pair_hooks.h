// Diverts a few virtual functions of one object of a stock pair style.
//
// LAMMPS has no way to accelerate a style that a script has already made, and a hybrid's sub-styles
// cannot be replaced from outside. So the object stays where it is, with its name, coefficients and
// files, and gets a private copy of its table of virtual functions.
#ifndef ELECTRODE_PAIR_HOOKS_H
#define ELECTRODE_PAIR_HOOKS_H

#include "lammps/host/versions.h"
#include "lammps/host/virtual_table.h"

#include "pair.h"

#include <memory>

namespace lammps_electrode {

class PairHooks {
public:
  // What runs in place of the object's compute().
  class Listener {
  public:
    virtual ~Listener() noexcept(DESTRUCTORS_NEVER_THROW) {}
    virtual void on_compute(LAMMPS_NS::Pair &pair, int eflag, int vflag) = 0;
    virtual double bytes_for(const LAMMPS_NS::Pair &pair) = 0;
  };

  static bool are_possible(const LAMMPS_NS::Pair &pair);

  // Installs them, unless that was done. They go when LAMMPS deletes the object.
  static PairHooks &on(LAMMPS_NS::Pair &pair);

  // The object's own function.
  void compute(int eflag, int vflag) const;

  std::weak_ptr<Listener> listener; // without one, the object works as it always did
  LAMMPS_NS::bigint updates = 0;    // rises whenever LAMMPS takes in changed coefficients
  uint64_t verified = 0;            // a digest of the terms that were last found to be the object's

private:
  explicit PairHooks(LAMMPS_NS::Pair &pair);

  static bool are_installed(const LAMMPS_NS::Pair &pair);
  static PairHooks &of(LAMMPS_NS::Pair *pair);
  static void destroy(LAMMPS_NS::Pair *pair);

  VirtualTable table;
};

} // namespace lammps_electrode
#endif
