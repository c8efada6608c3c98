#ifndef ELECTRODE_PAIR_TOPOLOGY_H
#define ELECTRODE_PAIR_TOPOLOGY_H

#include "core/pair/pair.h"
#include "lammps/host/host.h"

#include <array>
#include <vector>

namespace LAMMPS_NS {
class Pair;
}

namespace lammps_electrode {

// What LAMMPS's neighbor lists would know: which rank computes a pair, special bonds, exclusions.
class PairTopology : protected Pointers {
public:
  static constexpr int HOME_SIZE = 4;

  explicit PairTopology(LAMMPS *lmp) : Pointers(lmp) {}

  // Valid until the next call. Collective; `pair` must pass its forward communication on to
  // pack_homes and unpack_homes.
  elec_pair_topology update(LAMMPS_NS::Pair *pair);

  int pack_homes(int n, const int *atoms, double *buffer, const int *periods) const;
  void unpack_homes(int n, int first, const double *buffer);

  std::vector<elec_pair_coeff> without_excluded_types(std::vector<elec_pair_coeff> coeffs) const;
  size_t bytes() const;

private:
  // The centre of the subdomain that an atom came from, as z, y, x in whole steps of a grid over
  // the box and its images; then the rank.
  using Home = std::array<double, HOME_SIZE>;

  void choose_atoms(LAMMPS_NS::Pair *pair);
  void list_bonds();
  void list_exclusions();

  std::vector<Home> homes;
  std::vector<uint8_t> takes_part;
  std::vector<elec_pair_bond> bonds;
  std::vector<elec_pair_exclusion> exclusions;
  std::vector<int64_t> ids, molecules;
};

} // namespace lammps_electrode
#endif
