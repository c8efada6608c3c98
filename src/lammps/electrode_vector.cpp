#include "electrode_vector.h"

#include "atom.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

#include <algorithm>

namespace lammps_electrode {

ElectrodeVector::ElectrodeVector(LAMMPS *lmp, const CoulombModel &model, ElectrodeAtoms &atoms,
                                 Stopwatch &watch, bool products, bool gaussians)
    : Pointers(lmp), model(model), atoms(atoms), watch(watch), products(products),
      gaussians(gaussians) {
  const auto make = [&](bool gaussian_only) {
    return Near(allocated(lmp, elec_near_create(&model.context, &model.screening, gaussian_only)));
  };
  from_electrolyte = make(false);
  among_electrodes = make(!products);
  onto_electrolyte = make(true);
}

void ElectrodeVector::list(const Near &near, const std::vector<int> &targets,
                           const std::vector<int> &sources, double skin) {
  check(lmp,
        elec_near_list(near.get(), view(atom->q), subset_of(targets), subset_of(sources), skin));
}

void ElectrodeVector::follow(const Changes &changes) {
  const Stopwatch::Lap lap(watch, Stopwatch::LISTS);
  prepared_vflag.reset();
  // Between LAMMPS's lists an atom may still cross the whole sphere in which it is free to move.
  const double skin = neighbor->skin * (neighbor->ago == 0 ? 1 : 2);
  const bool moved = !changes.setup && (changes.positions || changes.interaction);
  const bool all = changes.relisted || changes.parameters || (moved && listed_at_rest);
  if (all) listed_at_rest = !moved;
  // If LAMMPS checks on every step, no atom gets nearer to one at rest by more than half the skin.
  const bool watched =
      neighbor->dist_check && !neighbor->build_once && neighbor->every == 1 && neighbor->delay <= 1;
  const double electrolyte_skin = listed_at_rest && watched ? skin / 2 : skin;
  const double *q = atom->q;

  if (all || std::any_of(uncharged.begin(), uncharged.end(), [q](int i) { return q[i] != 0; })) {
    for (auto *atoms_of_kind : {&charged, &charged_with_ghosts, &uncharged}) atoms_of_kind->clear();
    for (const int i : atoms.electrolyte_with_ghosts) {
      (q[i] != 0 ? charged_with_ghosts : uncharged).push_back(i);
      if (q[i] != 0 && i < atom->nlocal) charged.push_back(i);
    }
    list(from_electrolyte, atoms.own, charged_with_ghosts, electrolyte_skin);
    if (gaussians) list(onto_electrolyte, charged, atoms.with_ghosts, electrolyte_skin);
  }
  if (all && (products || gaussians || changes.setup))
    list(among_electrodes, atoms.own, atoms.with_ghosts, listed_at_rest ? 0 : skin);
  if (all && products && listed_at_rest) elec_near_freeze(among_electrodes.get());
}

void ElectrodeVector::refuse_overlaps() {
  std::string problem;
  int pair[2];
  for (const Near *near : {&from_electrolyte, &among_electrodes})
    if (elec_near_find_overlap(near->get(), view(atom->q), pair))
      problem = fmt::format(
          "Electrode atom {} and atom {} are at the same place. Remove one of them, for "
          "example with delete_atoms overlap",
          atom->tag[pair[0]], atom->tag[pair[1]]);
  refuse_if_any(lmp, problem);
}

void ElectrodeVector::electrolyte_potential(double *phi) {
  const Stopwatch::Lap lap(watch, Stopwatch::POTENTIAL_NEAR);
  std::fill_n(phi, atoms.count(), 0);
  elec_near_potential(from_electrolyte.get(), view(atom->q), phi);
  const Stopwatch::Lap long_range(watch, Stopwatch::POTENTIAL_LONG);
  if (model.kspace)
    model.kspace->add_potential_and_keep(charged, atoms.own, model.site_x, atoms.points(), phi);
}

void ElectrodeVector::multiply(const double *charges, double *product) {
  const Stopwatch::Lap lap(watch, Stopwatch::PRODUCT_NEAR);
  for (int slot = 0; slot < atoms.count(); slot++)
    product[slot] = atoms.hardness[slot] * charges[slot];
  trial_charges.resize(atoms.atom_width2.size());
  atoms.scatter(charges, trial_charges.data());
  elec_near_potential(among_electrodes.get(), view(trial_charges.data()), product);
  const Stopwatch::Lap long_range(watch, Stopwatch::PRODUCT_LONG);
  if (model.kspace)
    model.kspace->add_potential({atoms.count(), atoms.x.data(), charges}, atoms.points(), product);
}

void ElectrodeVector::prepare_corrections(int vflag) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  prepared_vflag = vflag;
  const int wanted = ELEC_POTENTIAL | (gaussians ? ELEC_GRADIENT | (vflag ? ELEC_STRESS : 0) : 0);
  on_electrodes = electrode_buffer.reset(atoms.count(), wanted, model.context.threads);
  for (int slot = 0; slot < atoms.count(); slot++)
    on_electrodes.potential[slot] = atoms.hardness[slot] * atom->q[atoms.own[slot]];
  if (!gaussians) return;
  on_electrolyte =
      electrolyte_buffer.reset(static_cast<int>(charged.size()), wanted, model.context.threads);
  elec_near_gaussian(from_electrolyte.get(), view(atom->q), on_electrodes);
  elec_near_gaussian(among_electrodes.get(), view(atom->q), on_electrodes);
  elec_near_gaussian(onto_electrolyte.get(), view(atom->q), on_electrolyte);
}

void ElectrodeVector::add_corrections(int eflag, int vflag) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  using namespace LAMMPS_NS;
  Pair &pair = *force->pair;
  if (!pair.compute_flag || !(gaussians || eflag)) return;
  if (prepared_vflag != vflag) prepare_corrections(vflag);
  prepared_vflag.reset();

  const Tally tally{pair.eflag_atom ? pair.eatom : nullptr, pair.vflag_atom ? pair.vatom : nullptr,
                    pair.cvflag_atom ? pair.cvatom : nullptr};
  Totals totals{};
  const auto apply = [&](const std::vector<int> &targets, elec_field field) {
    if (!eflag) field.wanted &= ~ELEC_POTENTIAL;
    model.sites.apply(subset_of(targets), field, force->qqrd2e, tally);
    model.sites.add_totals(subset_of(targets), field, totals);
  };
  apply(atoms.own, on_electrodes);
  if (gaussians) apply(charged, on_electrolyte);

  if (eflag & ENERGY_GLOBAL) pair.eng_coul += force->qqrd2e * totals[0];
  for (int c = 0; vflag & (VIRIAL_PAIR | VIRIAL_FDOTR) && c < 6; c++)
    pair.virial[c] += force->qqrd2e * totals[1 + c];
}

} // namespace lammps_electrode
