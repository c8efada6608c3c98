#ifndef ELECTRODE_PAIR_DATA_SECTION_H
#define ELECTRODE_PAIR_DATA_SECTION_H

#include "lammps/host/host.h"

#include <string>

namespace lammps_electrode {

// One number after sigma is eta for us, but the cutoff for lj/cut/coul/long. LAMMPS passes a pair
// style the bare numbers of a data file, so the section's heading is read here to tell the two.
class PairDataSection : protected Pointers {
public:
  explicit PairDataSection(LAMMPS *lmp) : Pointers(lmp) {}

  // Whether such a number in the coefficients being set now is a cutoff. Collective.
  bool ends_in_cutoff();

private:
  std::string file;
  bool cutoff = false;
};

} // namespace lammps_electrode
#endif
