#include "lammps/pair/drude_charges.h"

#include "atom.h"

#include <cmath>

namespace lammps_electrode {

// A ghost that lacks its partner is at the rim, beyond the reach of any local atom.
void DrudeCharges::find_partners() {
  const DrudeFix *drude = DrudeFix::find(lmp);
  partners.assign(atom->nlocal + atom->nghost, -1);
  for (size_t i = 0; drude && i < partners.size(); i++) {
    if (drude->role[atom->type[i]] != DrudeFix::CORE) continue;
    partners[i] = atom->map(drude->partner[i]);
    if (partners[i] < 0 && i < static_cast<size_t>(atom->nlocal))
      stop_alone(FLERR, lmp,
                 "The Drude particle of atom {} is lost: the simulation is unstable. Check the "
                 "timestep and the damping terms",
                 atom->tag[i]);
  }
}

const double *DrudeCharges::of_kind(Layer::Charges kind, double &largest) {
  const DrudeFix *drude = DrudeFix::find(lmp);
  if (!drude) stop(FLERR, lmp, "Fix drude is gone. Define it again, or change the pair style");
  const double *q = atom->q;
  charges.resize(partners.size());
  largest = 0;
  for (size_t i = 0; i < partners.size(); i++) {
    charges[i] =
        drude_charge(kind, drude->role[atom->type[i]], q[i], partners[i] < 0 ? 0 : q[partners[i]]);
    largest = std::max(largest, std::fabs(charges[i]));
  }
  return charges.data();
}

} // namespace lammps_electrode
