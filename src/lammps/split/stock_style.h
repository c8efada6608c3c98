// The stock pair styles that our kernels can serve.
#ifndef ELECTRODE_STOCK_STYLE_H
#define ELECTRODE_STOCK_STYLE_H

#include "core/pair/model.h"
#include "lammps/host/pair_records.h"
#include "lammps/split/pair_parts.h"

namespace lammps_electrode {

// How a style's restart data gives its short-range term.
struct RecordForm {
  elec_form_kind form;
  size_t numbers; // in the record of a pair of types; zero if that is not read
  elec_vdw (*decode)(std::string_view record, std::string_view settings);
};

struct StockKind {
  // SCALED is coul/long, whose record is a factor.
  enum Coulomb { NO_COULOMB, LONG, SCALED };
  enum Damping { UNDAMPED, THOLE, SCALED_THOLE, TANG_TOENNIES };

  bool is_fitted() const { return vdw.form == ELEC_CURVE; }

  const char *name;
  const RecordForm &vdw;
  Coulomb coulomb = NO_COULOMB;
  Damping damping = UNDAMPED;
};

struct StockStyle : PairPart {
  // Null unless we serve a style of this name, with or without an accelerator's suffix.
  static const StockKind *kind_of(const std::string &name);

  bool is_table() const { return std::string(kind->name) == "table"; }

  // Whether the records are of the size that the kind expects.
  bool fits(const PairRecords &records) const;

  const StockKind *kind;
};

} // namespace lammps_electrode
#endif
