#include "lammps/electrodes/electrodes.h"

#include "core/electrode/gap.h"

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "update.h"

#include <cmath>
#include <numeric>

namespace lammps_electrode {

namespace {

double magnitude(const std::vector<double> &values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double sum, double value) { return sum + std::fabs(value); });
}

} // namespace

Electrodes::Electrodes(LAMMPS *lmp, const Surroundings &around, ElectrodeMatrix &matrix,
                       FiniteField *field)
    : Pointers(lmp), atoms(lmp, around), interactions(lmp, around, atoms),
      potentials(around.options.size()), totals(potentials), levels(potentials),
      options(around.options), model(around.model), watch(around.watch), field(field),
      solver(lmp, around, matrix, atoms, interactions) {
  for (int e = 0; e < options.size(); e++) terminals.push_back({!options.holds_potential(e), 0});
  check(lmp, elec_circuit_init(&outer, options.size(), options.neutral()));
}

void Electrodes::follow_heights() {
  heights = field->heights_of(atoms);
  leverage.assign(atoms.count() + 1, 0); // a rank without atoms must know of the field too
  elec_add_scaled(atoms.count(), field->strength_for({1, 0}), heights.data(), leverage.data());
}

void Electrodes::follow_bands() {
  constexpr double VOLT_ANGSTROMS = 14.399645; // the potential of an elementary charge
  const double volt =
      force->qelectron * force->qqr2e / (VOLT_ANGSTROMS * force->angstrom * force->qe2f);
  bands.resize(options.size());
  for (int e = 0; e < options.size(); e++)
    bands[e] = {options.electrodes[e].states.get(), atoms.sizes[e] * force->qelectron, volt};
}

void Electrodes::find_potential(const Visit &visit) {
  evaluated = false;
  atoms.follow(visit.renumbered);
  const Versions &versions = atoms.versions;
  interactions.follow(visit.occasion, visit.starting);
  if (visit.starting) interactions.refuse_overlaps();
  if (field &&
      (std::exchange(heights_for, versions.matrix()) != versions.matrix() || visit.starting))
    follow_heights();
  if (options.has_states()) follow_bands();

  const Stopwatch::Lap lap(watch, Stopwatch::SOLVE);
  const elec_method method = solver.choose(visit.occasion, visit.starting);
  if (solutions_for != versions.members) {
    solutions.reset(allocated(lmp, elec_capacitor_create(&model.context, atoms.unknowns(),
                                                         options.neutral(), options.predictor)));
    solutions_for = versions.members;
    charges = atoms.charges();
  }
  phi.resize(atoms.count());
  interactions.electrolyte_potential(phi.data());
  felt = phi;
  elec_add_scaled(atoms.count(), 1, atoms.electronegativity.data(), felt.data());
  if (options.has_molecules()) {
    like = atoms.charges();
    carried = std::accumulate(like.begin() + atoms.conductors(), like.end(), 0.0);
    elec_sum(&model.context, &carried, 1);
    like.push_back(0); // for a rank without atoms
  }
  const elec_situation situation{method,
                                 is_timestep(visit.occasion),
                                 felt.data(),
                                 charges.data(),
                                 like.empty() ? nullptr : like.data(),
                                 carried,
                                 field ? leverage.data() : nullptr,
                                 model.volt(),
                                 force->qelectron / (14 * force->angstrom * model.volt()),
                                 force->qelectron,
                                 magnitude(potentials),
                                 std::fabs(std::accumulate(totals.begin(), totals.end(), 0.0))};
  const elec_wiring kinds = wiring();
  check(lmp, elec_capacitor_begin(capacitor(), &situation, options.thermostat ? nullptr : &kinds));
  evaluated = true;
}

void Electrodes::charge() {
  const Stopwatch::Lap lap(watch, Stopwatch::SOLVE);
  const elec_wiring held = wiring();
  std::vector<double> found(atoms.count());
  check(lmp, elec_capacitor_charge(capacitor(), &held, working_point(), found.data()));
  solver.note(elec_capacitor_take_record(capacitor()));
  if (!std::isfinite(magnitude(totals)))
    stop(FLERR, lmp,
         "The electrode charges are not finite: the simulation is unstable. Check "
         "the timestep and look for overlapping atoms");
  check_levels(levels);
  std::copy(found.begin(), found.end(), charges.begin());
  atoms.scatter(charges.data(), atom->q);
}

void Electrodes::check_levels(const std::vector<double> &some) const {
  for (size_t e = 0; e < bands.size(); e++)
    if (bands[e].states && !elec_states_cover(bands[e].states, some[e] / bands[e].volt))
      stop(FLERR, lmp,
           "The Fermi level of electrode {} has shifted beyond its density of states at step {}. "
           "Give a table with a wider range of energies, or use a lower voltage or charge",
           options.electrodes[e].group, update->ntimestep);
}

elec_parts &Electrodes::found_by(elec_status (*find)(elec_capacitor *, elec_parts **)) {
  if (!evaluated)
    stop(FLERR, lmp, "Fix {} has no electrode charges yet. Put a run 0 before its use", options.id);
  const Stopwatch::Lap lap(watch, Stopwatch::SOLVE);
  elec_parts *found = nullptr;
  check(lmp, find(capacitor(), &found));
  solver.note(elec_capacitor_take_record(capacitor()));
  return *found;
}

elec_parts &Electrodes::parts() {
  return found_by(elec_capacitor_parts);
}

elec_circuit &Electrodes::outer_circuit(bool whole) {
  const elec_parts &inner = found_by(whole ? elec_capacitor_parts : elec_capacitor_responses);
  check(lmp, elec_bands_linearise(&inner.circuit, wiring().bands, levels.data(), &outer));
  return outer;
}

double Electrodes::band_energy(int electrode, double level) const {
  return bands.empty() ? 0 : force->qe2f * elec_band_energy(bands[electrode], level);
}

void Electrodes::add_corrections(int eflag, int vflag, bool with_virial) {
  interactions.add_corrections(eflag, vflag, with_virial);
  LAMMPS_NS::Pair &pair = *force->pair;
  if (bands.empty() || !eflag || !pair.compute_flag) return;
  const int *first = atoms.unknowns().first;
  for (int e = 0; e < options.size(); e++) {
    const double share = band_energy(e, levels[e]) / atoms.sizes[e];
    if (eflag & LAMMPS_NS::ENERGY_GLOBAL) pair.eng_coul += share * (first[e + 1] - first[e]);
    for (int slot = first[e]; pair.eflag_atom && slot < first[e + 1]; slot++)
      pair.eatom[atoms.own[slot]] += share;
  }
}

std::vector<double> Electrodes::source_terms(const double *q,
                                             const std::vector<double> &volts) const {
  std::vector<double> terms(atom->nlocal);
  // A field that is proportional to the dipole has half the energy.
  const bool given = options.holds_field();
  const double pull = field ? (given ? 1 : 0.5) * force->qe2f * field->strength_for(volts) : 0;
  for (int slot = 0; slot < atoms.count(); slot++) {
    // ReaxFF has its electronegativity in pe already.
    double per_charge =
        model.screening.shielded ? 0 : force->qqrd2e * atoms.electronegativity[slot];
    if (const int e = atoms.electrode[slot]; e < options.size() && !terminals[e].holds_charge)
      per_charge -= force->qe2f * terminals[e].value;
    if (field) per_charge -= pull * heights[slot];
    terms[atoms.own[slot]] = per_charge * q[atoms.own[slot]];
  }
  if (field)
    for (const int i : atoms.electrolyte) terms[i] = -pull * q[i] * field->height_of(i, given);
  return terms;
}

double Electrodes::source_energy(const double *q, const std::vector<double> &volts) const {
  const std::vector<double> terms = source_terms(q, volts);
  double energy = std::accumulate(terms.begin(), terms.end(), 0.0);
  elec_sum(&model.context, &energy, 1);
  return energy;
}

double Electrodes::leak() {
  return elec_gap_leak(&model.context, atoms.count(), &parts(), leverage.data(),
                       model.volt() * box_cell(lmp).volume / std::pow(domain->zprd, 2));
}

} // namespace lammps_electrode
