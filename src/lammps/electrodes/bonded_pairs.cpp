#include "lammps/electrodes/bonded_pairs.h"

#include "lammps/host/special_bonds.h"

#include "atom.h"
#include "domain.h"
#include "force.h"

#include <algorithm>

namespace lammps_electrode {

void BondedPairs::list_partners(int i, int slot) {
  each_special_partner(*atom, i, [&](tagint id, int level) {
    const int j = domain->closest_image(i, atom->map(id));
    if (j < 0 || force->special_coul[level] == 1) return;
    if ((atoms.addresses[j] >= 0) != (slot >= 0))
      pairs.push_back({i, j, slot, force->special_coul[level]});
    else if (slot >= 0)
      within.push_back({i, j, slot, force->special_coul[level]});
  });
}

void BondedPairs::follow() {
  if (std::exchange(listed_for, atoms.versions.order) == atoms.versions.order) return;
  pairs.clear();
  within.clear();
  among_electrodes = unknown = false;
  if (atom->molecular == LAMMPS_NS::Atom::ATOMIC || model.screening.shielded) return;
  for (int slot = 0; slot < atoms.count(); slot++) {
    if (atom->molecular == LAMMPS_NS::Atom::MOLECULAR)
      list_partners(atoms.own[slot], slot);
    else
      unknown = unknown || atom->molindex[atoms.own[slot]] >= 0;
  }
  int any[3] = {!pairs.empty(), !within.empty(), unknown};
  MPI_Allreduce(MPI_IN_PLACE, any, 3, MPI_INT, MPI_LOR, world);
  among_electrodes = any[1];
  unknown = any[2];
  if (any[0])
    for (const int i : atoms.electrolyte) list_partners(i, -1);
}

elec_atoms BondedPairs::view() const {
  return {model.site_x, atom->q, atoms.atom_width2.data()};
}

void BondedPairs::mend_electrodes(const elec_field &on_electrodes) const {
  each_mended_pair([&](const elec_gaussian_pair &pair, elec_radial_term term, double weight) {
    elec_add_term(&pair, term, weight * atom->q[pair.j], on_electrodes, atoms.slot_of(pair.i));
  });
}

void BondedPairs::correct_potential(double *phi) const {
  for (const Pair &pair : pairs)
    if (pair.slot >= 0)
      phi[pair.slot] -=
          (1 - pair.factor) * elec_near_bare(&model.screening, view(), pair.i, pair.j);
}

void BondedPairs::correct_gaussians(const elec_field &on_electrodes,
                                    const std::vector<int> &charged,
                                    const elec_field &on_electrolyte) const {
  for (const Pair &pair : pairs) {
    const elec_gaussian_pair term = elec_gaussian_pair_of(view(), pair.i, pair.j);
    if (term.distance >= model.screening.cutoff) continue;
    const double charge = (pair.factor - 1) * atom->q[pair.j];
    const auto place = std::lower_bound(charged.begin(), charged.end(), pair.i);
    if (pair.slot >= 0)
      elec_add_term(&term, elec_gaussian_term(&term), charge, on_electrodes, pair.slot);
    else if (place != charged.end() && *place == pair.i)
      elec_add_term(&term, elec_gaussian_term(&term), charge, on_electrolyte,
                    place - charged.begin());
  }
}

double BondedPairs::factor(int i, int j) const {
  const auto found = std::find_if(pairs.begin(), pairs.end(),
                                  [&](const Pair &pair) { return pair.i == i && pair.j == j; });
  return found == pairs.end() ? 1 : found->factor;
}

} // namespace lammps_electrode
