// The LAMMPS groups whose charges the fix finds, static or dynamic: the electrodes, and then the
// molecules.
#ifndef ELECTRODE_ELECTRODE_GROUPS_H
#define ELECTRODE_ELECTRODE_GROUPS_H

#include "lammps/electrodes/settings.h"

#include "lammps/host/group_filler.h"

namespace lammps_electrode {

class ElectrodeGroups : protected Pointers {
public:
  ElectrodeGroups(LAMMPS *lmp, const ElectrodeSettings &options)
      : Pointers(lmp), options(options) {}

  // Looks them up, and refuses static ones that overlap. Collective, like all but the lookups.
  void find();

  // Refuses groups that overlap or are empty.
  void check_members() const;

  // From the first on, dynamic groups are filled by the second alone.
  void take_over_filling();
  void fill_dynamic(bool starting) const;

  // Gives the group conp_group the atoms of all electrodes.
  void mark_union() const;

  // -1 for the electrolyte, and the number of electrodes for molecules.
  int electrode_of_atom(int i) const;
  bool is_conductor(int i) const;

  // Whether the atom belongs to electrode `e` and no other.
  bool is_alone_in(int i, int e) const;

  // Whether the atom belongs to group `e`, or may come to.
  bool may_join(int i, int e) const;

  // The atoms of each group. A dynamic group that has none yet counts those that may join.
  std::vector<double> expected_sizes() const;

  int size() const { return static_cast<int>(bits.size()); }
  bool any_dynamic() const;

  // Whether any of their atoms is in a group of this mask.
  bool any_in(int mask) const;

private:
  void refuse_overlap(bool static_alone) const;
  std::vector<double> count(const std::vector<int> &masks) const;

  const ElectrodeSettings &options;
  std::vector<std::string> names;
  std::vector<int> bits, parent_bits;
  std::vector<bool> dynamic;
  std::vector<std::unique_ptr<GroupFiller>> fillers;
};

} // namespace lammps_electrode
#endif
