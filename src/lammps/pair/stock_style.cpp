#include "lammps/pair/stock_style.h"

#include "lammps/pair/pair_parts.h"

#include "force.h"

#include <algorithm>
#include <cstring>
#include <typeinfo>

namespace lammps_electrode {

namespace {

elec_pair_coeff lennard_jones(const double *n) {
  return {elec_lennard_jones(n[0], n[1], n[2]), 1};
}

elec_pair_coeff scale_alone(const double *n) {
  return {{}, n[0]};
}

// A, rho, C and the cutoff.
elec_pair_coeff buckingham(const double *n) {
  return {{0, 0, n[2], n[0], 0, 1 / n[1], n[3]}, 1};
}

// A, rho, sigma, C, D and the cutoff.
elec_pair_coeff born(const double *n) {
  return {{0, n[4], n[3], n[0], n[2], 1 / n[1], n[5]}, 1};
}

const StockKind KINDS[] = {{"lj/cut/coul/long", "PairLJCutCoulLong", true, 3, lennard_jones},
                           {"lj/cut/tip4p/long", "PairLJCutTIP4PLong", true, 3, lennard_jones},
                           {"buck/coul/long", "PairBuckCoulLong", true, 4, buckingham},
                           {"born/coul/long", "PairBornCoulLong", true, 6, born},
                           {"coul/long", "PairCoulLong", true, 1, scale_alone},
                           {"lj/cut", "PairLJCut", false, 3, lennard_jones}};

} // namespace

std::vector<StockStyle> StockStyle::find_all(LAMMPS *lmp) {
  std::vector<StockStyle> found;
  for (const StockKind &kind : KINDS) {
    // A style that is there once answers to every number.
    for (int nth = 1;; nth++) {
      LAMMPS_NS::Pair *pair = lmp->force->pair_match(kind.name, 1, nth);
      if (!pair || (!found.empty() && found.back().pair == pair)) break;
      found.push_back({pair, &kind});
    }
  }
  return found;
}

bool StockStyle::is_plain() const {
  const std::string name = kind->class_name;
  return typeid(*pair).name() == "N9LAMMPS_NS" + std::to_string(name.size()) + name + "E";
}

// extract() gives neither the cutoffs nor all coefficients, but restart data has them in full, in a
// form that LAMMPS keeps from version to version. It holds the pairs of types that are marked as
// set, so the marks are borrowed to get the mixed pairs too.
std::optional<std::vector<elec_pair_coeff>> StockStyle::read(int types,
                                                             const std::vector<int> &wanted) const {
  std::vector<int> marks = wanted;
  const auto swap_marks = [&] {
    for (int i = 1; i < types; i++)
      for (int j = i; j < types; j++) std::swap(pair->setflag[i][j], marks[i * types + j]);
  };
  swap_marks();
  const std::string data = restart_data(*pair);
  swap_marks();

  size_t at = restart_settings(*pair).size();
  std::vector<elec_pair_coeff> coeffs(wanted.size());
  std::vector<double> numbers(kind->numbers);
  for (int i = 1; i < types; i++) {
    for (int j = i; j < types; j++) {
      at += sizeof(int);
      if (!wanted[i * types + j]) continue;
      if (at + numbers.size() * sizeof(double) > data.size()) return std::nullopt;
      std::memcpy(numbers.data(), &data[at], numbers.size() * sizeof(double));
      at += numbers.size() * sizeof(double);
      coeffs[i * types + j] = coeffs[j * types + i] = kind->decode(numbers.data());
    }
  }
  if (at != data.size()) return std::nullopt;
  return coeffs;
}

} // namespace lammps_electrode
