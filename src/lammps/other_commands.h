// Warns of LAMMPS's fixes and computes that would give wrong results beside an electrode fix.
#ifndef ELECTRODE_OTHER_COMMANDS_H
#define ELECTRODE_OTHER_COMMANDS_H

#include "host.h"

#include "fix.h"

#include <set>
#include <vector>

namespace lammps_electrode {

class OtherCommands : protected Pointers {
public:
  OtherCommands(LAMMPS *lmp, const LAMMPS_NS::Fix *electrode_fix)
      : Pointers(lmp), electrode_fix(electrode_fix) {}

  // Warns of those that are known by their style, and finds the fixes that act between the
  // electrode fix and the forces.
  void init();

  bool any_later_fix() const { return !later_fixes.empty(); }

  // The first follows the solve and the second the forces. Warns if a charge has changed in
  // between. Collective.
  void note_charges();
  void check_charges();

private:
  const LAMMPS_NS::Fix *electrode_fix;
  std::string later_fixes;
  std::vector<double> charges;
  std::set<std::string> warned_of;
  bool warned_late = false;
};

} // namespace lammps_electrode
#endif
