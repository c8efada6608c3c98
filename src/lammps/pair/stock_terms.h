// The terms of a stock pair style, read from its restart data and extract().
#ifndef ELECTRODE_STOCK_TERMS_H
#define ELECTRODE_STOCK_TERMS_H

#include "lammps/pair/layer.h"
#include "lammps/split/ewald_split.h"

namespace lammps_electrode {

class StockTerms : protected Pointers {
public:
  // The terms number these `types` of LAMMPS from 1. LAMMPS must have initialised the style.
  StockTerms(LAMMPS *lmp, const EwaldSplit &split, const StockStyle &style, std::vector<int> types);

  // Curves call back to this object.
  StockTerms(const StockTerms &) = delete;
  StockTerms &operator=(const StockTerms &) = delete;

  // Changes when any term does.
  uint64_t digest() const;

  const std::vector<int> types;
  TypePairs covered; // in the numbering of the terms
  std::vector<Layer> terms;
  bool readable = true;

private:
  void read_vdw(const PairRecords &records);
  void read_coulomb(const EwaldSplit &split, const PairRecords &records);
  void read_damping(const EwaldSplit &split);
  template <typename Value> Value extracted(const char *name, int i, int j);

  elec_vdw name_curve(int i, int j, std::string_view record, std::string_view settings);
  elec_radial curve_at(int i, int j, double r2) const;
  double cutoff_of(int i, int j) const;

  StockStyle style;
};

} // namespace lammps_electrode
#endif
