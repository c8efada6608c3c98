#include "lammps/electrodes/electrode_vector.h"

#include "lammps/host/team.h"

#include "core/solve/unknowns.h"

#include "atom.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

using Products = ElectrodePairs::Products;

ElectrodeVector::ElectrodeVector(LAMMPS *lmp, const Surroundings &around, ElectrodeAtoms &atoms)
    : Pointers(lmp), bonded(lmp, around, atoms), options(around.options), model(around.model),
      watch(around.watch), atoms(atoms), gaussians(options.pair_style.empty()),
      among_electrodes(lmp, model, atoms) {}

// Between LAMMPS's lists an atom may still cross the whole sphere in which it is free to move.
double ElectrodeVector::skin() const {
  return neighbor->skin * (lists_are_new(lmp) ? 1 : 2);
}

double ElectrodeVector::allowed_rounding() const {
  return is_plain(occasion) ? model.allowed_rounding() : 0;
}

// A tolerance that the script gives is not the kspace style's to spend.
bool ElectrodeVector::has_rough_products() const {
  return is_plain(occasion) && options.algorithm == ElectrodeSettings::Algorithm::AUTOMATIC &&
         !options.uniform;
}

void ElectrodeVector::renew_plans() {
  const elec_screening screening = model.screening;
  const double rounding = allowed_rounding();
  const std::vector<double> wanted = {screening.g,
                                      screening.cutoff,
                                      screening.tolerance,
                                      1.0 * screening.shielded,
                                      rounding,
                                      1.0 * model.context.threads,
                                      1.0 * int{model.context.simd}};
  if (planned_for == wanted) return;
  lists_for = 0;
  from_electrolyte = make_near(lmp, model, false, rounding);
  onto_electrolyte = make_near(lmp, model, true);
  among_electrodes.plan(Products::NONE, rounding);
  planned_for = wanted;
}

void ElectrodeVector::prepare_products() {
  const Stopwatch::Lap lap(watch, Stopwatch::LISTS);
  if (!among_electrodes.has_products())
    among_electrodes.plan(has_rough_products() ? Products::ROUGH : Products::EXACT,
                          allowed_rounding());
  in_team(model.context, [&] { among_electrodes.follow(listed_at_rest); });
  elec_near_pause(among_electrodes.near());
}

void ElectrodeVector::follow(Occasion now, bool starting) {
  const Stopwatch::Lap lap(watch, Stopwatch::LISTS);
  occasion = now;
  prepared_vflag.reset();
  renew_plans();
  const bigint places = atoms.versions.positions + atoms.versions.interaction;
  const bool moved = std::exchange(places_seen, places) != places && !starting;
  if (moved && listed_at_rest) lists_for = 0;
  if (lists_for != atoms.versions.lists()) listed_at_rest = !moved;
  bonded.follow();
  if (gaussians || starting)
    in_team(model.context, [&] { among_electrodes.follow(listed_at_rest); });
  const double *q = atom->q;
  if (lists_for != atoms.versions.lists() ||
      std::any_of(uncharged.begin(), uncharged.end(), [q](int i) { return q[i] != 0; }))
    list_electrolyte();
}

void ElectrodeVector::list_electrolyte() {
  lists_for = 0;
  for (auto *atoms_of_kind : {&charged, &charged_with_ghosts, &uncharged}) atoms_of_kind->clear();
  for (const int i : atoms.electrolyte_with_ghosts) {
    (atom->q[i] != 0 ? charged_with_ghosts : uncharged).push_back(i);
    if (atom->q[i] != 0 && i < atom->nlocal) charged.push_back(i);
  }
  // If LAMMPS checks on every step, no atom gets nearer to one at rest by more than half the skin.
  const bool watched =
      neighbor->dist_check && !neighbor->build_once && neighbor->every == 1 && neighbor->delay <= 1;
  const auto list = [&](const Near &near, const std::vector<int> &targets,
                        const std::vector<int> &sources) {
    return elec_near_list(near.get(), view(atom->q), subset_of(targets), subset_of(sources),
                          listed_at_rest && watched ? skin() / 2 : skin());
  };
  elec_status status = ELEC_OK;
  side_by_side(
      model.context, Alone::ASIDE_FIRST,
      [&] { status = list(from_electrolyte, atoms.own, charged_with_ghosts); },
      [&] {
        if (gaussians) check(lmp, list(onto_electrolyte, charged, atoms.with_ghosts));
      });
  check(lmp, status);
  lists_for = atoms.versions.lists();
}

// A pair of two local atoms is visited from both sides.
template <typename Visitor> void ElectrodeVector::each_gaussian_pair(Visitor visit) {
  const auto run = [](const elec_near *near, elec_atoms charges, auto visitor) {
    const auto pass_on = [](void *data, const elec_gaussian_pair *pair) {
      (*static_cast<decltype(visitor) *>(data))(*pair);
    };
    elec_near_visit_gaussians(near, charges, pass_on, &visitor);
  };
  run(from_electrolyte.get(), view(atom->q), visit);
  run(onto_electrolyte.get(), view(atom->q), visit);
  run(among_electrodes.near(), among_electrodes.view(atom->q), [&](elec_gaussian_pair pair) {
    pair.i = atoms.with_ghosts[pair.i];
    pair.j = atoms.with_ghosts[pair.j];
    visit(pair);
  });
}

void ElectrodeVector::refuse_overlaps() {
  std::string problem;
  each_gaussian_pair([&](const elec_gaussian_pair &pair) {
    if (problem.empty() && pair.i != pair.j && pair.distance < 1e-5 * pair.width &&
        atoms.electrode_of_atom(pair.i) >= 0)
      problem =
          compose("Electrode atom {} and atom {} are at the same place. Remove one of them, for "
                  "example with delete_atoms overlap",
                  atom->tag[pair.i], atom->tag[pair.j]);
  });
  refuse_if_any(lmp, problem);
}

template <typename LongRange>
void ElectrodeVector::add_both_ranges(elec_near *near, elec_atoms charges, Stopwatch::Stage stage,
                                      LongRange long_range, double *potential) {
  long_range_part.assign(atoms.count(), 0);
  side_by_side(
      model.context, Alone::ASIDE_FIRST,
      [&] { elec_near_potential(near, charges, true, potential); },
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
    model.kspace->begin_evaluation(charged, atoms.own, model.site_x, atoms.points(), part);
  };
  add_both_ranges(from_electrolyte.get(), view(atom->q), Stopwatch::POTENTIAL_LONG, long_range,
                  phi);
  bonded.correct_potential(phi);
}

void ElectrodeVector::multiply(const double *charges, double *product) {
  const Stopwatch::Lap lap(watch, Stopwatch::PRODUCT_NEAR);
  for (int slot = 0; slot < atoms.count(); slot++)
    product[slot] = atoms.hardness[slot] * charges[slot];
  trial_charges.resize(atoms.atom_width2.size());
  atoms.scatter(charges, trial_charges.data());
  const auto long_range = [&](double *part) {
    model.kspace->add_product({atoms.count(), atoms.x.data(), charges}, has_rough_products(), part);
  };
  add_both_ranges(among_electrodes.near(), among_electrodes.view(trial_charges.data()),
                  Stopwatch::PRODUCT_LONG, long_range, product);
}

void ElectrodeVector::start_corrections(int vflag) {
  prepared_vflag = vflag;
  const int wanted =
      ELEC_POTENTIAL | (has_forces() ? ELEC_GRADIENT | (vflag ? ELEC_STRESS : 0) : 0);
  on_electrodes = electrode_buffer.reset(atoms.count(), wanted);
  // ReaxFF has its hardness already.
  for (int slot = 0; slot < atoms.count() && !model.screening.shielded; slot++)
    on_electrodes.potential[slot] = atoms.hardness[slot] * atom->q[atoms.own[slot]];
  if (gaussians)
    on_electrolyte = electrolyte_buffer.reset(static_cast<int>(charged.size()), wanted);
}

void ElectrodeVector::sum_corrections() {
  bonded.mend_electrodes(on_electrodes);
  if (completes_taper())
    elec_near_gaussian(among_electrodes.near(), among_electrodes.view(atom->q), false,
                       on_electrodes);
  if (!gaussians) return;
  const bool rough = is_within_step(occasion);
  elec_near_gaussian(from_electrolyte.get(), view(atom->q), rough, on_electrodes);
  elec_near_gaussian(among_electrodes.near(), among_electrodes.view(atom->q), rough, on_electrodes);
  elec_near_gaussian(onto_electrolyte.get(), view(atom->q), rough, on_electrolyte);
  bonded.correct_gaussians(on_electrodes, charged, on_electrolyte);
}

void ElectrodeVector::prepare_forces(int eflag, int vflag) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  start_corrections(vflag);
  side_by_side(
      model.context, Alone::ASIDE_LAST, [&] { sum_corrections(); },
      [&] {
        const Stopwatch::Lap long_range(watch, Stopwatch::KSPACE);
        if (model.kspace) model.kspace->prepare_forces(eflag, vflag);
      });
}

void ElectrodeVector::add_corrections(int eflag, int vflag, bool with_virial) {
  const Stopwatch::Lap lap(watch, Stopwatch::GAUSSIAN);
  using namespace LAMMPS_NS;
  Pair &pair = *force->pair;
  if (!pair.compute_flag || !(has_forces() || eflag)) return;
  if (prepared_vflag != vflag) {
    start_corrections(vflag);
    if (has_forces()) in_team(model.context, [&] { sum_corrections(); });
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
void ElectrodeVector::report_corrections(LAMMPS_NS::Compute &tally) {
  const int local = atom->nlocal;
  const double *q = atom->q;
  for (int slot = 0; slot < atoms.count(); slot++) {
    const int i = atoms.own[slot];
    const double energy = force->qqrd2e * atoms.hardness[slot] * q[i] * q[i] / 2;
    if (energy != 0) tally.pair_tally_callback(i, i, local, 0, 0, energy, 0, 0, 0, 0);
  }
  const auto report = [&](const elec_gaussian_pair &pair, elec_radial_term term, double weight) {
    if (pair.j < pair.i) return;
    weight *= force->qqrd2e * q[pair.i] * q[pair.j] / (pair.i == pair.j ? 2 : 1);
    tally.pair_tally_callback(pair.i, pair.j, local, 0, 0, weight * term.energy, weight * term.push,
                              pair.delta[0], pair.delta[1], pair.delta[2]);
  };
  bonded.each_mended_pair(report);
  if (gaussians)
    each_gaussian_pair([&](const elec_gaussian_pair &pair) {
      report(pair, elec_gaussian_term(&pair), bonded.factor(pair.i, pair.j));
    });
}

} // namespace lammps_electrode
