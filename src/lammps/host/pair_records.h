// A pair style's restart data. extract() gives neither the cutoffs nor all coefficients, but this
// has them in full, in a form that LAMMPS keeps from version to version.
#ifndef ELECTRODE_PAIR_RECORDS_H
#define ELECTRODE_PAIR_RECORDS_H

#include "lammps/host/host.h"

#include "pair.h"

#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace lammps_electrode {

// Empty without memory.
std::string restart_data(LAMMPS_NS::Pair &pair);
std::string restart_settings(LAMMPS_NS::Pair &pair);

using TypePairs = std::vector<std::pair<int, int>>;

// The data of some pairs of types, set or mixed. They must be in LAMMPS's order, with I <= J.
class PairRecords {
public:
  PairRecords(LAMMPS *lmp, LAMMPS_NS::Pair &pair, const TypePairs &pairs);

  // Whether the data is a mark for each pair of types, and records of one size.
  bool are_regular() const { return regular; }
  size_t record_size() const { return size; }

  std::string_view settings() const { return std::string_view(data).substr(0, start); }

  // Of pairs[n]. All of the data, if that is not regular.
  std::string_view record(size_t n) const;

private:
  std::string data;
  size_t start = 0, size = 0;
  bool regular = false;
  std::vector<size_t> marks_before;
};

// The nth double of such data.
double number_at(std::string_view data, size_t n);

} // namespace lammps_electrode
#endif
