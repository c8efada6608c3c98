// Diverts a few virtual functions of one object of a stock pair style.
//
// LAMMPS has no way to accelerate a style that a script has already made, and a hybrid's sub-styles
// cannot be replaced from outside. So the object stays where it is, with its name, coefficients and
// files, and gets a private copy of its table of virtual functions. This rests on the Itanium C++
// ABI, which GCC and Clang follow on Linux.
#ifndef ELECTRODE_PAIR_HOOKS_H
#define ELECTRODE_PAIR_HOOKS_H

#include "lammps/host/versions.h"

#include "pair.h"

#include <memory>
#include <vector>

namespace lammps_electrode {

class PairHooks {
public:
  // What runs in place of the object's functions of the same names.
  class Listener {
  public:
    virtual ~Listener() noexcept(DESTRUCTORS_NEVER_THROW) {}
    virtual void on_init_style(const PairHooks &original) = 0;
    virtual double on_init_one(const PairHooks &original, int i, int j) = 0;
    virtual void on_compute(const PairHooks &original, int eflag, int vflag) = 0;
    virtual double extra_memory() = 0;
  };

  static bool are_possible(const LAMMPS_NS::Pair &pair);
  static bool are_installed(const LAMMPS_NS::Pair &pair);

  // The hooks and the listener go when LAMMPS deletes the object.
  static void install(LAMMPS_NS::Pair &pair, std::unique_ptr<Listener> listener);

  // The object's own functions.
  void init_style() const;
  double init_one(int i, int j) const;
  void compute(int eflag, int vflag) const;

private:
  PairHooks(LAMMPS_NS::Pair &pair, std::unique_ptr<Listener> listener);

  static PairHooks &of(LAMMPS_NS::Pair *pair);
  static void destroy(LAMMPS_NS::Pair *pair);

  LAMMPS_NS::Pair &pair;
  std::unique_ptr<Listener> listener;
  void *const *original;
  std::vector<void *> table; // this object's address, and then the copy
};

} // namespace lammps_electrode
#endif
