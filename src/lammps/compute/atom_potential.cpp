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

void AtomPotential::add_pairs(const elec_atoms &charges, const std::vector<int> &candidates,
                              const std::vector<int> &targets, double *potential) const {
  std::vector<int> sources;
  std::vector<double> x, q, target_x;
  for (const int i : candidates) {
    if (charges.q[i] == 0) continue;
    sources.push_back(i);
    if (i >= atom->nlocal) continue;
    x.insert(x.end(), charges.x + 3 * size_t(i), charges.x + 3 * size_t(i + 1));
    q.push_back(charges.q[i]);
  }
  for (const size_t i : targets)
    target_x.insert(target_x.end(), charges.x + 3 * i, charges.x + 3 * (i + 1));
  in_team(model.context, [&] {
    check(lmp, elec_near_list(near.get(), charges, subset_of(targets), subset_of(sources), 0));
    elec_near_potential(near.get(), charges, false, potential);
    if (model.kspace)
      model.kspace->add_potential({static_cast<int>(q.size()), x.data(), q.data()},
                                  {static_cast<int>(targets.size()), target_x.data()}, potential);
  });
}

std::vector<double> AtomPotential::of(const elec_atoms &charges,
                                      const Electrodes *electrodes) const {
  std::vector<int> all(atom->nlocal + atom->nghost);
  std::iota(all.begin(), all.end(), 0);
  std::vector<double> potential(atom->nmax);
  add_pairs(charges, all, {all.begin(), all.begin() + atom->nlocal}, potential.data());
  weigh_special_pairs(charges, electrodes, potential.data());
  return potential;
}

const std::vector<double> &AtomPotential::of_ones(const elec_atoms &present,
                                                  Electrodes &electrodes) {
  ElectrodeAtoms &atoms = electrodes.atoms;
  const std::pair<const ElectrodeAtoms *, bigint> wanted(&atoms, atoms.versions.matrix());
  if (from_ones_for == wanted) return from_ones;
  std::vector<double> by_slot(atoms.count()), by_atom(atom->nmax);
  std::fill_n(by_slot.begin(), atoms.conductors(), 1);
  atoms.scatter(by_slot.data(), by_atom.data());
  from_ones = atoms.hardness;
  std::fill(from_ones.begin() + atoms.conductors(), from_ones.end(), 0);
  add_pairs({present.x, by_atom.data(), present.width2}, atoms.with_ghosts, atoms.own,
            from_ones.data());
  from_ones_for = wanted;
  return from_ones;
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
