// An atom's 1-2, 1-3 and 1-4 partners, as LAMMPS's neighbour lists read them.
#ifndef ELECTRODE_SPECIAL_BONDS_H
#define ELECTRODE_SPECIAL_BONDS_H

#include "atom.h"

#include <algorithm>

namespace lammps_electrode {

// Calls visit(ID, level) for local atom i. A partner that is listed twice counts once, at its first
// level. The partners of atom_style template are not known.
template <typename Visit>
void each_special_partner(const LAMMPS_NS::Atom &atom, int i, Visit visit) {
  if (atom.molecular != LAMMPS_NS::Atom::MOLECULAR) return;
  const LAMMPS_NS::tagint *partners = atom.special[i];
  for (int level = 1, n = 0; level <= 3; level++)
    for (; n < atom.nspecial[i][level - 1]; n++)
      if (std::count(partners, partners + n, partners[n]) == 0) visit(partners[n], level);
}

} // namespace lammps_electrode
#endif
