#include "lammps/host/pair_records.h"

#include "atom.h"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <cstring>

namespace lammps_electrode {

namespace {

std::string written_by(LAMMPS_NS::Pair &pair, void (LAMMPS_NS::Pair::*write)(FILE *)) {
  char *data = nullptr;
  size_t size = 0;
  FILE *file = open_memstream(&data, &size);
  if (!file) return "";
  (pair.*write)(file);
  fclose(file);
  const std::unique_ptr<char, Destroy<free>> owner(data);
  return {data, size};
}

} // namespace

std::string restart_data(LAMMPS_NS::Pair &pair) {
  return written_by(pair, &LAMMPS_NS::Pair::write_restart);
}

std::string restart_settings(LAMMPS_NS::Pair &pair) {
  return written_by(pair, &LAMMPS_NS::Pair::write_restart_settings);
}

// A style writes the pairs that are marked as set, so it is lent other marks for a moment. Nor is
// it told of types beyond the last one wanted.
PairRecords::PairRecords(LAMMPS *lmp, LAMMPS_NS::Pair &pair, const TypePairs &pairs)
    : start(restart_settings(pair).size()) {
  int last = 0;
  for (const auto &[i, j] : pairs) last = std::max(last, j);
  const size_t types = last;
  std::vector<int> marks((types + 1) * (types + 1));
  std::vector<int *> rows;
  for (size_t i = 0; i <= types; i++) rows.push_back(&marks[i * (types + 1)]);
  for (const auto &[i, j] : pairs) {
    rows[i][j] = 1;
    marks_before.push_back((i - 1) * (2 * types + 2 - i) / 2 + j - i + 1);
  }
  {
    const Lend lent_marks(pair.setflag, rows.data());
    const Lend lent_types(lmp->atom->ntypes, last);
    data = restart_data(pair);
  }
  const size_t fixed = start + sizeof(int) * types * (types + 1) / 2;
  if (data.size() < fixed) return;
  size = pairs.empty() ? 0 : (data.size() - fixed) / pairs.size();
  regular = data.size() == fixed + size * pairs.size();
}

std::string_view PairRecords::record(size_t n) const {
  if (!regular) return data;
  return std::string_view(data).substr(start + sizeof(int) * marks_before[n] + size * n, size);
}

double number_at(std::string_view data, size_t n) {
  double number = NAN;
  if (sizeof number * (n + 1) <= data.size())
    std::memcpy(&number, &data[sizeof number * n], sizeof number);
  return number;
}

} // namespace lammps_electrode
