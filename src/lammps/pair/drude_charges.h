// The charges that the damping terms of Drude models act between.
#ifndef ELECTRODE_DRUDE_CHARGES_H
#define ELECTRODE_DRUDE_CHARGES_H

#include "lammps/host/stock_internals.h"
#include "lammps/pair/layer.h"

namespace lammps_electrode {

// Of an atom with this role in fix drude. Only a core needs its partner's charge.
inline double drude_charge(Layer::Charges kind, int role, double own, double partner) {
  const double dipole = role == DrudeFix::CORE ? -partner : role == DrudeFix::DRUDE ? own : 0;
  const double net = own - dipole;
  return kind == Layer::Charges::DIPOLE            ? dipole
         : kind == Layer::Charges::NET_PLUS_DIPOLE ? net + dipole
                                                   : net - dipole;
}

class DrudeCharges : protected Pointers {
public:
  explicit DrudeCharges(LAMMPS *lmp) : Pointers(lmp) {}

  // Whenever LAMMPS has renumbered its atoms.
  void find_partners();

  // For local and ghost atoms, valid until the next call. Sets the `largest` magnitude.
  const double *of_kind(Layer::Charges kind, double &largest);

private:
  std::vector<int> partners;
  std::vector<double> charges;
};

} // namespace lammps_electrode
#endif
