#include "lammps/compute/atom_potential.h"

#include "lammps/host/special_bonds.h"
#include "lammps/host/team.h"

#include "atom.h"
#include "domain.h"
#include "force.h"

#include <numeric>

namespace lammps_electrode {

AtomPotential::AtomPotential(LAMMPS *lmp, const CoulombModel &model, const std::string &user)
    : Pointers(lmp), model(model), near(make_near(lmp, model, false)) {
  if (atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    stop(FLERR, lmp, "compute {} cannot read the bonds of atom_style template. Use atom_style full",
         user);
}

std::vector<double> AtomPotential::of(const elec_atoms &charges,
                                      const Electrodes *electrodes) const {
  std::vector<int> targets(atom->nlocal), sources;
  std::iota(targets.begin(), targets.end(), 0);
  std::vector<double> x, q, potential(atom->nmax);
  for (int i = 0; i < atom->nlocal + atom->nghost; i++) {
    if (charges.q[i] == 0) continue;
    sources.push_back(i);
    if (i >= atom->nlocal) continue;
    x.insert(x.end(), charges.x + 3 * size_t(i), charges.x + 3 * size_t(i + 1));
    q.push_back(charges.q[i]);
  }
  in_team(model.context, [&] {
    check(lmp, elec_near_list(near.get(), charges, subset_of(targets), subset_of(sources), 0));
    elec_near_potential(near.get(), charges, false, potential.data());
    if (model.kspace)
      model.kspace->add_potential({static_cast<int>(q.size()), x.data(), q.data()},
                                  {atom->nlocal, charges.x}, potential.data());
  });
  weigh_special_pairs(charges, electrodes, potential.data());
  return potential;
}

void AtomPotential::weigh_special_pairs(const elec_atoms &charges, const Electrodes *electrodes,
                                        double *potential) const {
  const auto in_electrode = [electrodes](int i) {
    return electrodes && electrodes->atoms.electrode_of_atom(i) >= 0;
  };
  for (int i = 0; i < atom->nlocal; i++)
    each_special_partner(*atom, i, [&](tagint id, int bonds) {
      const int j = domain->closest_image(i, atom->map(id));
      if (j < 0 || charges.q[j] == 0 || (in_electrode(i) && in_electrode(j))) return;
      potential[i] -=
          (1 - force->special_coul[bonds]) * elec_near_bare(&model.screening, charges, i, j);
    });
}

} // namespace lammps_electrode
