#include "lammps/fix/capacitor.h"

#include "atom.h"
#include "force.h"

#include <cmath>
#include <numeric>

namespace lammps_electrode {

namespace {

// An iterative solver's tolerance is for the residual of the summed charges. The responses and the
// total charge may each use a tenth of it, and the zero-volt charges the rest.
constexpr double MINOR_WEIGHT = 10, MAJOR_WEIGHT = 1 / 0.8;

// What is assumed of responses that may serve a whole run: so many times the natural potential,
// about a volt, and so many elementary charges.
constexpr double LASTING_MAGNITUDE = 1000;

double sum(const std::vector<double> &values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

} // namespace

Capacitor::Capacitor(LAMMPS *lmp, const SolverParts &parts, FiniteField *field)
    : size(static_cast<int>(parts.options.groups.size())), lmp(lmp), parts(parts), field(field),
      solver(ChargeSolver::make(lmp, parts)) {
  potentials = charges = zero_volt_charges = std::vector<double>(size);
  capacitance = elastance = std::vector<double>(size * size);
  responses.resize(size);
}

void Capacitor::follow(const Changes &changes, bool potentials_given) {
  const Stopwatch::Lap lap(parts.watch, Stopwatch::SOLVE);
  const ElectrodeAtoms &atoms = parts.atoms;
  const double charge = lmp->force->qelectron;
  const double natural = charge / (14 * lmp->force->angstrom * parts.model.volt());
  double volts = natural, total = 1 + std::fabs(sum(charges)) / charge;
  for (const double potential : potentials) volts += std::fabs(potential);
  const bool outgrown = volts > responses_serve;
  if (changes.setup || changes.slots || !changes.matrix()) {
    volts = 2 * volts + LASTING_MAGNITUDE * natural;
    total = 2 * total + LASTING_MAGNITUDE;
  }

  work.resize(atoms.count());
  const bool stale = solver->follow(changes, MINOR_WEIGHT * total) || changes.setup || outgrown;
  if (stale) responses_serve = volts;
  if ((stale || changes.positions) && field) field->follow(changes.setup);
  if (stale) response_weight = MINOR_WEIGHT * volts;

  phi.resize(work.size());
  parts.vector->electrolyte_potential(phi.data());
  from_electrolyte.resize(work.size());
  for (int slot = 0; slot < atoms.count(); slot++)
    from_electrolyte[slot] = -phi[slot] - atoms.electronegativity[slot];
  is_complete = false;
  if (!potentials_given || !solver->iterates() || changes.setup || !changes.matrix()) {
    find_parts(0);
    response_weight = 0;
  }
}

// No later charges may depend on whether an output was read. So these solves have channels of their
// own, and the responses stay due.
void Capacitor::complete() {
  if (!is_complete) find_parts(size + 2);
}

void Capacitor::find_parts(int first_channel) {
  is_complete = true;
  const Stopwatch::Lap lap(parts.watch, Stopwatch::SOLVE);
  if (response_weight > 0) find_responses(first_channel, response_weight);
  at_zero_volts.resize(work.size());
  solver->solve(first_channel + size, from_electrolyte.data(), MAJOR_WEIGHT, at_zero_volts.data());
  zero_volt_charges = parts.atoms.totals(at_zero_volts.data());
}

// Per volt on electrode `e`.
double Capacitor::drive(int e, int slot) const {
  return parts.model.volt() *
         ((parts.atoms.electrode[slot] == e) + (field ? field->drive(e, slot) : 0));
}

void Capacitor::find_responses(int first_channel, double weight) {
  const ElectrodeAtoms &atoms = parts.atoms;
  const bool neutral = parts.options.neutral();
  for (int e = 0; e < size; e++) {
    responses[e].assign(atoms.count(), 0);
    if (neutral && e == size - 1) {
      // Neutral electrodes do not respond to a potential that they share.
      for (int other = 0; other < e; other++)
        elec_add_scaled(atoms.count(), -1, responses[other].data(), responses[e].data());
    } else {
      for (int slot = 0; slot < atoms.count(); slot++) work[slot] = drive(e, slot);
      solver->solve(first_channel + e, work.data(), weight, responses[e].data());
    }
    const std::vector<double> column = atoms.totals(responses[e].data());
    for (int row = 0; row < size; row++) capacitance[row * size + e] = column[row];
  }
  check(lmp, elec_elastance(size, neutral, capacitance.data(), elastance.data()));
}

std::vector<double> Capacitor::charges_at(const std::vector<double> &volts) const {
  std::vector<double> totals(size);
  elec_apply_small(size, capacitance.data(), volts.data(), totals.data());
  elec_add_scaled(size, 1, zero_volt_charges.data(), totals.data());
  if (parts.options.neutral())
    totals.back() = -std::accumulate(totals.begin(), totals.end() - 1, 0.0);
  return totals;
}

std::vector<double> Capacitor::potentials_for(std::vector<double> totals) const {
  elec_add_scaled(size, -1, zero_volt_charges.data(), totals.data());
  if (parts.options.neutral()) totals.back() = 0;
  std::vector<double> volts(size);
  elec_apply_small(size, elastance.data(), totals.data(), volts.data());
  return volts;
}

void Capacitor::shift_to_total(std::vector<double> &volts, double total) const {
  const double shift = (total - sum(charges_at(volts))) / sum(capacitance);
  for (double &potential : volts) potential += shift;
}

double Capacitor::pair_capacitance() const {
  return 1 / (elastance[0] - elastance[1] - elastance[size] + elastance[size + 1]);
}

double Capacitor::leak() const {
  const double dipole = elec_inner_product(&parts.model.context, parts.atoms.count(),
                                           responses[0].data(), field->heights.data());
  const double applied = parts.model.volt() * field->strength_for({1, 0});
  return std::fabs(1 + 4 * M_PI * dipole / box_cell(lmp).volume / applied);
}

void Capacitor::apply(const std::vector<double> &volts) {
  potentials = volts;
  if (is_complete) {
    charges = charges_at(volts);
    work = at_zero_volts;
    for (int e = 0; e < size; e++)
      elec_add_scaled(parts.atoms.count(), volts[e], responses[e].data(), work.data());
  } else {
    const Stopwatch::Lap lap(parts.watch, Stopwatch::SOLVE);
    std::vector<double> combined = from_electrolyte;
    for (int e = 0; e < size; e++)
      for (int slot = 0; slot < parts.atoms.count(); slot++)
        combined[slot] += volts[e] * drive(e, slot);
    solver->solve(size + 1, combined.data(), MAJOR_WEIGHT, work.data());
    charges = parts.atoms.totals(work.data());
  }
  if (!std::isfinite(sum(charges)))
    stop(FLERR, lmp,
         "The electrode charges are not finite: the simulation is unstable. Check "
         "the timestep and look for overlapping atoms");
  parts.atoms.scatter(work.data(), lmp->atom->q);
  if (field) field->strength = field->strength_for(volts);
}

void Capacitor::restore(const CapacitorState &earlier) {
  static_cast<CapacitorState &>(*this) = earlier;
  if (field) field->strength = field->strength_for(potentials);
}

Capacitor::Relaxation Capacitor::relax(const std::vector<double> &added,
                                       bool potentials_held) const {
  const ElectrodeAtoms &atoms = parts.atoms;
  std::vector<double> change(added.size()), mean(added.size()), volts = potentials;
  elec_add_scaled(atoms.count(), -1, added.data(), mean.data());
  solver->solve(ChargeSolver::ASIDE, mean.data(), MAJOR_WEIGHT, change.data());
  if (!potentials_held || parts.options.qtotal) {
    std::vector<double> totals = charges;
    elec_add_scaled(size, -1, atoms.totals(change.data()).data(), totals.data());
    if (potentials_held)
      shift_to_total(volts, sum(totals));
    else
      volts = potentials_for(totals);
    for (int e = 0; e < size; e++)
      elec_add_scaled(atoms.count(), volts[e] - potentials[e], responses[e].data(), change.data());
  }
  // The energy is quadratic, so the change of charge works against the mean of the first and the
  // last potential at each atom. Both are known from the equations that the charges solve.
  for (int slot = 0; slot < atoms.count(); slot++) {
    mean[slot] = added[slot] / 2 - atoms.electronegativity[slot];
    for (int e = 0; e < size; e++) mean[slot] += (potentials[e] + volts[e]) / 2 * drive(e, slot);
  }
  return {change,
          elec_inner_product(&parts.model.context, atoms.count(), change.data(), mean.data()),
          field ? field->strength_for(volts) : 0};
}

} // namespace lammps_electrode
