// LAMMPS fills a dynamic group after the forces, but electrodes need their atoms before. This takes
// the job over, so that the group's rule still runs as often as it would.
#ifndef ELECTRODE_GROUP_FILLER_H
#define ELECTRODE_GROUP_FILLER_H

#include "lammps/host/host.h"
#include "lammps/host/virtual_table.h"

#include "fix.h"

namespace lammps_electrode {

class GroupFiller : protected Pointers {
public:
  // The fix by which LAMMPS fills this group, or null if the group is static.
  static LAMMPS_NS::Fix *fix_of(LAMMPS *lmp, const std::string &group);

  GroupFiller(LAMMPS *lmp, std::string group);
  ~GroupFiller() override;
  GroupFiller(const GroupFiller &) = delete;
  GroupFiller &operator=(const GroupFiller &) = delete;

  // What LAMMPS would do after the present forces. Collective.
  void fill(bool starting) const;

private:
  std::string group_name;
  VirtualTable table;
};

} // namespace lammps_electrode
#endif
