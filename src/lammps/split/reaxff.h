// What we know of LAMMPS's pair style reaxff. Its Coulomb term is shielded, and fades away at the
// cutoff, so with a kspace style the electrode fix adds the rest.
#ifndef ELECTRODE_REAXFF_H
#define ELECTRODE_REAXFF_H

#include "lammps/host/host.h"

#include "pair.h"

#include <vector>

namespace lammps_electrode {

class ReaxFF {
public:
  // In angstroms. The style does not tell its own, so the audit checks this by the energy.
  static constexpr double CUTOFF = 10;

  // The end of every error that says how the two go together.
  static const char *const RIGHT_LINES;

  // In Gaussian units, for the shielded term of elec_near. All zeros for a type without an element.
  struct Element {
    double width2, hardness, electronegativity;
  };

  static bool is_name(const std::string &style) { return style.rfind("reax", 0) == 0; }

  // The pair style or sub-style, or null.
  static LAMMPS_NS::Pair *find(LAMMPS *lmp);

  // Refuses a script in which our charges would not be those of this style.
  static void check_script(LAMMPS *lmp, const std::string &user);

  // By type.
  static std::vector<Element> elements(LAMMPS *lmp);

  // The part of its last energy that depends on the charges, on this rank.
  static double charge_energy(LAMMPS *lmp);
};

} // namespace lammps_electrode
#endif
