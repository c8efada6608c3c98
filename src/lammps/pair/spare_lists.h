// The neighbour lists of the pair styles, while our kernels do most of their work. LAMMPS would
// list all atoms out to the longest cutoff, and then filter that for each sub-style. Here a style
// that we serve gets no list, and one that keeps its work gets a list of its own types and cutoff.
#ifndef ELECTRODE_SPARE_LISTS_H
#define ELECTRODE_SPARE_LISTS_H

#include "lammps/host/neighbor_lists.h"
#include "lammps/host/pair_hooks.h"
#include "lammps/split/takeover.h"

namespace lammps_electrode {

class SpareLists : public PairHooks::Listener, protected Pointers {
public:
  explicit SpareLists(LAMMPS *lmp) : Pointers(lmp) {}

  // After the pair style's init, and before LAMMPS makes its lists. Collective.
  void plan(const Takeover &takeover);

  // Just before LAMMPS builds its lists.
  void before_build();

  // Makes sure that a style has a current list.
  void provide(LAMMPS_NS::Pair &pair);

  // From now on, a program may read any list once the forces are found.
  void keep_all();
  void after_forces();

private:
  struct Entry {
    LAMMPS_NS::Pair *pair;
    bool served;
    elec_listing listing;
    std::vector<double> reach; // by pair of types; empty if LAMMPS builds the list on demand
    std::optional<bigint> build;
    std::vector<int> neighbours;
  };

  // Of the hybrid, whose sub-styles then find their lists.
  void on_compute(LAMMPS_NS::Pair &pair, int eflag, int vflag) override;
  double bytes_for(const LAMMPS_NS::Pair &pair) override;

  std::vector<double> sparse_reach(const LAMMPS_NS::Pair &pair,
                                   const std::vector<double> &atoms_by_type) const;
  void build(Entry &entry) const;
  void add_neighbours(Entry &entry, int i, const int *found, int count) const;
  bool is_excluded(int i, int j) const;

  std::vector<Entry> entries;
  int atoms_with_forces = -1;
  bool keeps_all = false;
};

} // namespace lammps_electrode
#endif
