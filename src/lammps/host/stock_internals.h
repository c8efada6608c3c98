// What we need of some stock classes whose headers are not installed. Their layouts have been the
// same since 2015, and the check of a takeover compares the outcome with the stock style.
#ifndef ELECTRODE_STOCK_INTERNALS_H
#define ELECTRODE_STOCK_INTERNALS_H

#include "lammps/host/host.h"

#include "fix.h"
#include "pair.h"

#include <optional>

namespace lammps_electrode {

// The start of fix drude.
struct DrudeFix : LAMMPS_NS::Fix {
  enum Role { UNPOLARISED, CORE, DRUDE };

  // Null without one.
  static DrudeFix *find(LAMMPS *lmp);

  int *role;       // by type
  tagint *partner; // by atom, ghosts included: the ID of a core's Drude particle, and the reverse
};

// The start of fix efield.
struct StockField : LAMMPS_NS::Fix {
  // True for a component that is a variable, and for a style that is laid out otherwise.
  static bool may_act_along(const LAMMPS_NS::Fix &fix, int axis);

  double constant[3];
  int kind;
  char *variable[3];
};

// One table of pair_style table. Its points are even in r^2, up to the cutoff.
struct StockTable {
  // Whether the style interpolates, linearly or by splines, and is laid out as we know it.
  static bool can_be_read(LAMMPS_NS::Pair &pair);

  // Nothing if the table does not end at the cutoff of the two types.
  static std::optional<StockTable> of(const LAMMPS_NS::Pair &pair, int type_i, int type_j);

  double first2;
  int points;
  const double *energy, *force;
};

} // namespace lammps_electrode
#endif
