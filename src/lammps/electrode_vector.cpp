#include "electrode_vector.h"

#include "team.h"

#include "core/solve/circuit.h"

#include "atom.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

constexpr double ELECTRODE_SKIN_SHARE = 0.05; // of the cutoff

ElectrodeVector::ElectrodeVector(LAMMPS *lmp, const CoulombModel &model, ElectrodeAtoms &atoms,
                                 Stopwatch &watch, bool gaussians, bool rough_products)
    : Pointers(lmp), model(model), atoms(atoms), watch(watch), gaussians(gaussians),
      rough_products(rough_products), from_electrolyte(make_near(false)),
      among_electrodes(make_near(true)), onto_electrolyte(make_near(true)) {
  elec_near_allow_rounding(from_electrolyte.get(), model.allowed_rounding());
}

ElectrodeVector::Near ElectrodeVector::make_near(bool gaussian_only) const {
  return Near(allocated(lmp, elec_near_create(&model.context, &model.screening, gaussian_only)));
}

// Between LAMMPS's lists an atom may still cross the whole sphere in which it is free to move.
double ElectrodeVector::skin() const {
  return neighbor->skin * (neighbor->ago == 0 ? 1 : 2);
}

// Electrodes move far less than the liquid, so their lists have a thin skin and their own watch.
double ElectrodeVector::electrode_skin() const {
  return listed_at_rest ? 0 : ELECTRODE_SKIN_SHARE * model.screening.cutoff;
}

void ElectrodeVector::list_among_electrodes() {
  check(lmp, list(among_electrodes, atoms.own, atoms.with_ghosts, electrode_skin()));
  if (products && listed_at_rest) elec_near_freeze(among_electrodes.get());
  listed_x.clear();
  for (const size_t i : atoms.with_ghosts)
    listed_x.insert(listed_x.end(), model.site_x + 3 * i, model.site_x + 3 * i + 3);
}

bool ElectrodeVector::electrodes_have_left_their_skin() const {
  const double *listed = listed_x.data(), allowed = electrode_skin() / 2;
  for (const size_t i : atoms.with_ghosts) {
    double move[3];
    for (int d = 0; d < 3; d++) move[d] = model.site_x[3 * i + d] - *listed++;
    if (elec_dot(move, move) > allowed * allowed) return true;
  }
  return false;
}

void ElectrodeVector::prepare_products() {
  const Stopwatch::Lap lap(watch, Stopwatch::LISTS);
  if (!std::exchange(products, true)) {
    among_electrodes = make_near(false);
    if (rough_products) elec_near_allow_rounding(among_electrodes.get(), model.allowed_rounding());
    in_team(model.context, [&] { list_among_electrodes(); });
  }
  elec_near_pause(among_electrodes.get());
  product_x.resize(3 * atoms.atom_width2.size());
  for (const size_t i : atoms.with_ghosts) std::copy_n(model.site_x + 3 * i, 3, &product_x[3 * i]);
}

elec_status ElectrodeVector::list(const Near &near, const std::vector<int> &targets,
                                  const std::vector<int> &sources, double skin) {
  return elec_near_list(near.get(), view(atom->q), subset_of(targets), subset_of(sources), skin);
}

void ElectrodeVector::follow(const Changes &changes) {
  const Stopwatch::Lap lap(watch, Stopwatch::LISTS);
  prepared_vflag.reset();
  const bool moved = !changes.setup && (changes.positions || changes.interaction);
  const bool all = changes.relisted || changes.parameters || (moved && listed_at_rest);
  if (all) listed_at_rest = !moved;
  // If LAMMPS checks on every step, no atom gets nearer to one at rest by more than half the skin.
  const bool watched =
      neighbor->dist_check && !neighbor->build_once && neighbor->every == 1 && neighbor->delay <= 1;
  const double electrolyte_skin = listed_at_rest && watched ? skin() / 2 : skin();
  const double *q = atom->q;

  if (!all && moved && (products || gaussians) && electrodes_have_left_their_skin())
    in_team(model.context, [&] { list_among_electrodes(); });
  if (!all && std::none_of(uncharged.begin(), uncharged.end(), [q](int i) { return q[i] != 0; }))
    return;

  for (auto *atoms_of_kind : {&charged, &charged_with_ghosts, &uncharged}) atoms_of_kind->clear();
  for (const int i : atoms.electrolyte_with_ghosts) {
    (q[i] != 0 ? charged_with_ghosts : uncharged).push_back(i);
    if (q[i] != 0 && i < atom->nlocal) charged.push_back(i);
  }
  elec_status status = ELEC_OK;
  side_by_side(
      model.context, Alone::ASIDE_FIRST,
      [&] { status = list(from_electrolyte, atoms.own, charged_with_ghosts, electrolyte_skin); },
      [&] {
        if (gaussians)
          check(lmp, list(onto_electrolyte, charged, atoms.with_ghosts, electrolyte_skin));
        if (all && (products || gaussians || changes.setup)) list_among_electrodes();
      });
  check(lmp, status);
}

template <typename Visit>
void ElectrodeVector::each_gaussian_pair(const Near &near, Visit visit) const {
  const auto pass_on = [](void *visitor, const elec_gaussian_pair *pair) {
    (*static_cast<Visit *>(visitor))(*pair);
  };
  elec_near_visit_gaussians(near.get(), view(atom->q), pass_on, &visit);
}

void ElectrodeVector::refuse_overlaps() {
  std::string problem;
  for (const Near *near : {&from_electrolyte, &among_electrodes}) {
    each_gaussian_pair(*near, [&](const elec_gaussian_pair &pair) {
      if (problem.empty() && pair.i != pair.j && pair.distance < 1e-5 * pair.width)
        problem = fmt::format(
            "Electrode atom {} and atom {} are at the same place. Remove one of them, for "
            "example with delete_atoms overlap",
            atom->tag[pair.i], atom->tag[pair.j]);
    });
  }
  refuse_if_any(lmp, problem);
}

template <typename LongRange>
void ElectrodeVector::add_both_ranges(const Near &near, elec_atoms charges, Stopwatch::Stage stage,
                                      LongRange long_range, double *potential) {
  long_range_part.assign(atoms.count(), 0);
  side_by_side(
      model.context, Alone::ASIDE_FIRST,
      [&] { elec_near_potential(near.get(), charges, potential); },
      [&] {
        const Stopwatch::Lap lap(watch, stage);
        if (model.kspace) long_range(long_range_part.data());
      });
  elec_add_scaled(atoms.count(), 1, long_range_part.data(), potential);
}

void ElectrodeVector::electrolyte_potential(double *phi) {
  const Stopwatch::Lap lap(watch, Stopwatch::POTENTIAL_NEAR);
  std::fill_n(phi, atoms.count(), 0);
  const auto long_range = [&](double *part) {
    model.kspace->add_potential_and_keep(charged, atoms.own, model.site_x, atoms.points(), part);
  };
  add_both_ranges(from_electrolyte, view(atom->q), Stopwatch::POTENTIAL_LONG, long_range, phi);
}

void ElectrodeVector::multiply(const double *charges, double *product) {
  const Stopwatch::Lap lap(watch, Stopwatch::PRODUCT_NEAR);
  for (int slot = 0; slot < atoms.count(); slot++)
    product[slot] = atoms.hardness[slot] * charges[slot];
  trial_charges.resize(atoms.atom_width2.size());
  atoms.scatter(charges, trial_charges.data());
  const auto long_range = [&](double *part) {
    model.kspace->add_potential({atoms.count(), atoms.x.data(), charges}, atoms.points(), part);
  };
  add_both_ranges(among_electrodes,
                  {product_x.data(), trial_charges.data(), atoms.atom_width2.data()},
                  Stopwatch::PRODUCT_LONG, long_range, product);
}

void ElectrodeVector::start_corrections(int vflag) {
  prepared_vflag = vflag;
  const int wanted = ELEC_POTENTIAL | (gaussians ? ELEC_GRADIENT | (vflag ? ELEC_STRESS : 0) : 0);
  on_electrodes = electrode_buffer.reset(atoms.count(), wanted);
  for (int slot = 0; slot < atoms.count(); slot++)
    on_electrodes.potential[slot] = atoms.hardness[slot] * atom->q[atoms.own[slot]];
  if (gaussians)
    on_electrolyte = electrolyte_buffer.reset(static_cast<int>(charged.size()), wanted);
}

void ElectrodeVector::sum_gaussians() {
  if (!gaussians) return;
  elec_near_gaussian(from_electrolyte.get(), view(atom->q), on_electrodes);
  elec_near_gaussian(among_electrodes.get(), view(atom->q), on_electrodes);
  elec_near_gaussian(onto_electrolyte.get(), view(atom->q), on_electrolyte);
}

void ElectrodeVector::prepare_forces(int eflag, int vflag) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  start_corrections(vflag);
  side_by_side(
      model.context, Alone::ASIDE_LAST, [&] { sum_gaussians(); },
      [&] {
        const Stopwatch::Lap long_range(watch, Stopwatch::KSPACE);
        if (model.kspace) model.kspace->prepare_forces(eflag, vflag);
      });
}

void ElectrodeVector::add_corrections(int eflag, int vflag, bool with_virial) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  using namespace LAMMPS_NS;
  Pair &pair = *force->pair;
  if (!pair.compute_flag || !(gaussians || eflag)) return;
  if (prepared_vflag != vflag) {
    start_corrections(vflag);
    if (gaussians) in_team(model.context, [&] { sum_gaussians(); });
  }
  prepared_vflag.reset();

  const Tally tally{pair.eflag_atom ? pair.eatom : nullptr,
                    with_virial && pair.vflag_atom ? pair.vatom : nullptr,
                    with_virial && pair.cvflag_atom ? pair.cvatom : nullptr};
  Totals totals{};
  const auto apply = [&](const std::vector<int> &targets, elec_field field) {
    if (!eflag) field.wanted &= ~ELEC_POTENTIAL;
    model.sites.apply(subset_of(targets), field, force->qqrd2e, tally);
    model.sites.add_totals(subset_of(targets), field, totals);
  };
  apply(atoms.own, on_electrodes);
  if (gaussians) apply(charged, on_electrolyte);

  if (eflag & ENERGY_GLOBAL) pair.eng_coul += force->qqrd2e * totals[0];
  for (int c = 0; with_virial && vflag & (VIRIAL_PAIR | VIRIAL_FDOTR) && c < 6; c++)
    pair.virial[c] += force->qqrd2e * totals[1 + c];
}

// Each rank reports the shares of its own atoms, as a pair style does with newton off.
void ElectrodeVector::report_corrections(LAMMPS_NS::Compute &tally) const {
  const int local = atom->nlocal;
  const double *q = atom->q;
  for (int slot = 0; slot < atoms.count(); slot++) {
    const int i = atoms.own[slot];
    const double energy = force->qqrd2e * atoms.hardness[slot] * q[i] * q[i] / 2;
    if (energy != 0) tally.pair_tally_callback(i, i, local, 0, 0, energy, 0, 0, 0, 0);
  }
  if (!gaussians) return;
  for (const Near *near : {&from_electrolyte, &among_electrodes, &onto_electrolyte}) {
    each_gaussian_pair(*near, [&](const elec_gaussian_pair &pair) {
      if (pair.j < pair.i) return;
      double energy = 0, push = 0;
      elec_gaussian_term(&pair, &energy, &push);
      const double scale = force->qqrd2e * q[pair.i] * q[pair.j] / (pair.i == pair.j ? 2 : 1);
      tally.pair_tally_callback(pair.i, pair.j, local, 0, 0, scale * energy, scale * push,
                                pair.delta[0], pair.delta[1], pair.delta[2]);
    });
  }
}

} // namespace lammps_electrode
