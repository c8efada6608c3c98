// The energy that the electrodes minimise, for the commands that compare energies.
#include "lammps/fix/fix_electrode.h"

#include "atom.h"
#include "force.h"
#include "modify.h"
#include "pair.h"
#include "update.h"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

namespace lammps_electrode {

std::vector<double> FixElectrode::source_terms(const double *q, double strength) const {
  std::vector<double> terms(atom->nlocal);
  // At fixed charge the field is itself proportional to the dipole, which halves its energy.
  const double pull = (holds_potentials() ? 1 : 0.5) * force->qe2f * strength;
  for (int slot = 0; slot < atoms.count(); slot++) {
    double per_charge = force->qqrd2e * atoms.electronegativity[slot];
    if (holds_potentials()) per_charge -= force->qe2f * inputs[atoms.electrode[slot]];
    if (field) per_charge -= pull * field->heights[slot];
    terms[atoms.own[slot]] = per_charge * q[atoms.own[slot]];
  }
  if (field)
    for (const int i : atoms.electrolyte)
      terms[i] = -pull * q[i] * field->height_of(i, holds_potentials());
  return terms;
}

double FixElectrode::source_energy(const double *q, double strength) const {
  const std::vector<double> terms = source_terms(q, strength);
  double energy = std::accumulate(terms.begin(), terms.end(), 0.0);
  elec_sum(&model.context, &energy, 1);
  return energy;
}

double FixElectrode::energy_for_pe() const {
  return last_source_energy - (field ? field->energy_in_pe() : 0);
}

void FixElectrode::tally_source_terms(int eflag) {
  ev_init(eflag, 0);
  if (!thermo_energy || !eflag_atom) return;
  std::vector<double> terms = source_terms(atom->q, field_strength());
  std::copy(terms.begin(), terms.end(), eatom);
}

// Damped dynamics refuses extra degrees of freedom, and follows the forces without the energy.
int FixElectrode::min_dof() {
  return !thermo_energy && utils::strmatch(update->minimize_style, "^[cs][gd]$");
}

double FixElectrode::max_alpha(double * /*direction*/) {
  return std::numeric_limits<double>::max();
}

double FixElectrode::min_energy(double *forces) {
  if (thermo_energy) return 0;
  forces[0] = 0;
  return energy_for_pe();
}

// Most Monte Carlo fixes leave out pre_reverse.
void FixElectrode::post_force(int /*vflag*/) {
  if (std::exchange(awaits_forces, false))
    interactions->add_corrections(LAMMPS_NS::ENERGY_GLOBAL, 0, false);
}

void FixElectrode::respond(const std::function<void()> &find_energies) {
  const CapacitorState state = capacitor;
  const std::vector<double> q(atom->q, atom->q + atom->nlocal + atom->nghost), values = inputs;
  const double energy = last_source_energy;

  evaluate(Occasion::OTHER);
  find_energies();
  post_force(0);
  // compute fep reads no fix's energy, and pe will add the one that is put back below.
  if (model.context.rank == 0) force->pair->eng_coul += last_source_energy - energy;

  last_source_energy = energy;
  inputs = values;
  std::copy(q.begin(), q.end(), atom->q);
  capacitor.restore(state);
}

} // namespace lammps_electrode
