#include "lammps/split/pair_parts.h"

#include "lammps/host/pair_records.h"

#include "atom.h"
#include "force.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lammps_electrode {

namespace {

// Reads zeros beyond the end.
struct Cursor {
  template <typename Number> Number next() {
    Number number{};
    if (at + sizeof number <= data.size()) std::memcpy(&number, &data[at], sizeof number);
    at += sizeof number;
    return number;
  }

  std::string data;
  size_t at = 0;
};

bool only_names_are_left(Cursor cursor) {
  for (int left = cursor.next<int>(); left > 0 && cursor.at < cursor.data.size(); left--) {
    const unsigned length = cursor.next<unsigned>();
    cursor.at += length;
  }
  return cursor.at == cursor.data.size();
}

} // namespace

std::vector<PairPart> pair_parts(LAMMPS *lmp) {
  const std::string style = lmp->force->pair_style;
  if (!utils::strmatch(style, "^hybrid")) return {{lmp->force->pair, style, 1, {}, false}};

  // The count and a flag for each; then each one's name, settings and own special_bonds.
  Cursor cursor{restart_data(*lmp->force->pair)};
  std::vector<PairPart> parts;
  const int count = cursor.next<int>();
  cursor.at += count * sizeof(int);
  for (int n = 0; n < count; n++) {
    const size_t length = cursor.next<int>();
    if (length == 0 || cursor.at + length > cursor.data.size()) return {};
    const std::string name = cursor.data.substr(cursor.at, length - 1);
    const auto same = [&](const PairPart &part) { return part.name == name; };
    const int nth = 1 + static_cast<int>(std::count_if(parts.begin(), parts.end(), same));
    LAMMPS_NS::Pair *pair = lmp->force->pair_match(name, 1, nth);
    if (!pair) return {};
    parts.push_back({pair, name, 1, {}, false});
    cursor.at += length + restart_settings(*pair).size();
    parts.back().has_special_lj = cursor.next<int>() != 0;
    if (parts.back().has_special_lj) cursor.at += 4 * sizeof(double);
    if (cursor.next<int>()) parts.back().special_coul = cursor.next<std::array<double, 4>>();
  }
  if (utils::strmatch(style, "^hybrid/scaled")) {
    for (PairPart &part : parts) part.weight = cursor.next<double>();
    // Each one's variable; since 2025 each one's atom-style variable; and the variables' names.
    cursor.at += count * sizeof(int);
    if (!only_names_are_left(cursor))
      for (PairPart &part : parts)
        if (cursor.next<int>() >= 0) part.weight = NAN;
  }
  return cursor.at <= cursor.data.size() ? parts : std::vector<PairPart>();
}

void forget_cutoffs_of_parts(LAMMPS *lmp) {
  const int types = lmp->atom->ntypes;
  for (const PairPart &part : pair_parts(lmp))
    for (int i = 1; part.pair->allocated && part.pair->cutsq && i <= types; i++)
      std::fill_n(part.pair->cutsq[i] + 1, types, 0);
}

} // namespace lammps_electrode
