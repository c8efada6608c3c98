// The stock pair styles that our kernels can serve, and how their coefficients are found.
#ifndef ELECTRODE_STOCK_STYLE_H
#define ELECTRODE_STOCK_STYLE_H

#include "core/pair/model.h"
#include "lammps/host/host.h"

#include "pair.h"

#include <optional>
#include <vector>

namespace lammps_electrode {

struct StockKind {
  const char *name, *class_name;
  bool coulomb;
  size_t numbers; // in the restart record of a pair of types
  elec_pair_coeff (*decode)(const double *numbers);
};

struct StockStyle {
  // Those of the six in the pair style or among its sub-styles.
  static std::vector<StockStyle> find_all(LAMMPS *lmp);

  // False for an accelerated variant, which a hybrid lists under the plain name.
  bool is_plain() const;

  // The coefficients of the pairs of types for which `wanted` is not zero, as a square table. There
  // are none if the style's restart data is not in the known form.
  std::optional<std::vector<elec_pair_coeff>> read(int types, const std::vector<int> &wanted) const;

  LAMMPS_NS::Pair *pair;
  const StockKind *kind;
};

} // namespace lammps_electrode
#endif
