#ifndef ELECTRODE_PAIR_TOPOLOGY_H
#define ELECTRODE_PAIR_TOPOLOGY_H

#include "lammps/host/host.h"
#include "lammps/pair/layer.h"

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

  // Whenever LAMMPS has renumbered its atoms. Collective; `pair` must pass its forward
  // communication on to pack_homes and unpack_homes.
  void update(LAMMPS_NS::Pair *pair);

  // Returns whether an atom's type has changed. The core is told only of the types that this rank
  // has met, which types() lists in rising order, so that unused ones cost nothing.
  bool number_types();
  const std::vector<int> &types() const { return met; }

  // Valid until the next of those calls.
  elec_pair_topology view() const;

  int pack_homes(int n, const int *atoms, double *buffer, const int *periods) const;
  void unpack_homes(int n, int first, const double *buffer);

  void drop_excluded_types(Layer &layer) const;
  size_t bytes() const;

private:
  // The centre of the subdomain that an atom came from, as z, y, x in whole steps of a grid over
  // the box and its images; then the rank.
  using Home = std::array<double, HOME_SIZE>;

  void choose_atoms(LAMMPS_NS::Pair *pair);
  void leave_out_corners();
  void list_bonds();
  void list_exclusions();

  std::vector<Home> homes;
  std::vector<uint8_t> takes_part;
  std::vector<elec_pair_bond> bonds;
  std::vector<elec_pair_exclusion> exclusions;
  std::vector<int> met, host_types, numbered_types;
  std::vector<int64_t> ids, molecules;
};

} // namespace lammps_electrode
#endif
