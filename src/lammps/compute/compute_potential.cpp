#include "lammps/compute/compute_potential.h"

#include "lammps/host/team.h"

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "update.h"

#include <numeric>

namespace lammps_electrode {

ComputePotential::ComputePotential(LAMMPS *lmp, int narg, char **arg)
    : ComputeElectrode(lmp, narg, arg) {
  if (narg != 3) stop(FLERR, lmp, "compute electrode/potential/atom takes no arguments");
  peratom_flag = 1;
  size_peratom_cols = 0;
}

void ComputePotential::init() {
  ComputeElectrode::init();
  if (atom->molecular == LAMMPS_NS::Atom::TEMPLATE)
    stop(FLERR, lmp,
         "compute electrode/potential/atom cannot read the bonds of atom_style "
         "template. Use atom_style full");
  near.reset(allocated(lmp, elec_near_create(&model.context, &model.screening, false)));
}

void ComputePotential::add_all_pairs(const elec_atoms &charges) {
  std::vector<int> all(atom->nlocal + atom->nghost);
  std::iota(all.begin(), all.end(), 0);
  in_team(model.context, [&] {
    check(lmp, elec_near_list(near.get(), charges, {atom->nlocal, all.data()}, subset_of(all), 0));
    elec_near_potential(near.get(), charges, potential.data());
    if (model.kspace)
      model.kspace->add_potential({atom->nlocal, charges.x, charges.q}, {atom->nlocal, charges.x},
                                  potential.data());
  });
}

void ComputePotential::weigh_special_pairs(const elec_atoms &charges) {
  const auto in_electrode = [this](int i) {
    return fix && fix->electrodes().electrode_of_atom(i) >= 0;
  };
  for (int i = 0; atom->molecular == LAMMPS_NS::Atom::MOLECULAR && i < atom->nlocal; i++) {
    for (int bonds = 1, n = 0; bonds <= 3; bonds++) {
      for (; n < atom->nspecial[i][bonds - 1]; n++) {
        const int j = domain->closest_image(i, atom->map(atom->special[i][n]));
        if (j < 0 || (in_electrode(i) && in_electrode(j))) continue;
        potential[i] -=
            (1 - force->special_coul[bonds]) * elec_near_bare(&model.screening, charges, i, j);
      }
    }
  }
}

void ComputePotential::add_electrode_terms(const elec_atoms &charges) {
  const ElectrodeAtoms &electrodes = fix->electrodes();
  const double field = applied_field();
  for (const int i : electrodes.electrolyte) potential[i] -= field * charges.x[3 * i + 2];

  double shift_and_count[2] = {0, 1.0 * electrodes.count()};
  for (int slot = 0; slot < electrodes.count(); slot++) {
    const int i = electrodes.own[slot];
    potential[i] += electrodes.hardness[slot] * charges.q[i] + electrodes.electronegativity[slot];
    if (fix->finite_field()) potential[i] -= field * fix->finite_field()->heights[slot];
    shift_and_count[0] += model.volt() * fix->potential(electrodes.electrode[slot]) - potential[i];
  }
  elec_sum(&model.context, shift_and_count, 2);
  for (int i = 0; i < atom->nlocal; i++) potential[i] += shift_and_count[0] / shift_and_count[1];
}

void ComputePotential::compute_peratom() {
  invoked_peratom = update->ntimestep;
  const elec_atoms charges = current_charges();
  potential.assign(atom->nmax, 0);
  add_all_pairs(charges);
  weigh_special_pairs(charges);
  if (fix) add_electrode_terms(charges);
  for (int i = 0; i < atom->nlocal; i++)
    potential[i] = atom->mask[i] & groupbit ? potential[i] / model.volt() : 0;
  vector_atom = potential.data();
}

} // namespace lammps_electrode
