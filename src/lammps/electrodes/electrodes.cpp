#include "lammps/electrodes/electrodes.h"

#include "core/electrode/gap.h"

#include "atom.h"
#include "domain.h"
#include "force.h"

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
      potentials(around.options.size()), totals(potentials), options(around.options),
      model(around.model), watch(around.watch), field(field),
      solver(lmp, around, matrix, atoms, interactions) {
  for (int e = 0; e < options.size(); e++) terminals.push_back({!options.holds_potential(e), 0});
}

void Electrodes::find_potential(const Visit &visit) {
  evaluated = false;
  atoms.follow(visit.renumbered);
  const Versions &versions = atoms.versions;
  interactions.follow(visit.occasion, visit.starting);
  if (visit.starting) interactions.refuse_overlaps();
  if (field && heights_for != versions.matrix()) {
    heights = field->heights_of(atoms);
    leverage.assign(atoms.count(), 0);
    elec_add_scaled(atoms.count(), field->strength_for({1, 0}), heights.data(), leverage.data());
    heights_for = versions.matrix();
  }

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
  leverage.reserve(1); // a rank without atoms must know of the field too
  const elec_situation situation{method,
                                 is_timestep(visit.occasion),
                                 felt.data(),
                                 charges.data(),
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
  std::copy(found.begin(), found.end(), charges.begin());
  atoms.scatter(charges.data(), atom->q);
}

elec_parts &Electrodes::parts() {
  if (!evaluated)
    stop(FLERR, lmp, "Fix {} has no electrode charges yet. Put a run 0 before its use", options.id);
  const Stopwatch::Lap lap(watch, Stopwatch::SOLVE);
  elec_parts *found = nullptr;
  check(lmp, elec_capacitor_parts(capacitor(), &found));
  solver.note(elec_capacitor_take_record(capacitor()));
  return *found;
}

std::vector<double> Electrodes::source_terms(const double *q,
                                             const std::vector<double> &volts) const {
  std::vector<double> terms(atom->nlocal);
  // A field that is proportional to the dipole has half the energy.
  const bool given = options.holds_field();
  const double pull = field ? (given ? 1 : 0.5) * force->qe2f * field->strength_for(volts) : 0;
  for (int slot = 0; slot < atoms.count(); slot++) {
    const elec_terminal terminal = terminals[atoms.electrode[slot]];
    double per_charge = force->qqrd2e * atoms.electronegativity[slot];
    if (!terminal.holds_charge) per_charge -= force->qe2f * terminal.value;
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
