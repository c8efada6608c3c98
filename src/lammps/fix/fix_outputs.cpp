// What others read from the electrode fixes.
#include "lammps/fix/fix_electrode.h"

#include "lammps/fix/fix_field.h"

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "update.h"

#include <cmath>
#include <limits>

namespace lammps_electrode {

namespace {

// Fingerprints are sums over all atoms, in an order that may change.
bool differ(double a, double b, double scale) {
  return std::fabs(a - b) > 1e-11 * scale;
}

} // namespace

// Fixes such as hmc put earlier atoms back, and call nobody. All that they must do is ask for new
// lists. If the electrodes then have other charges than they were given, this tells which.
std::optional<double> FixElectrode::replaced_charges() const {
  if (evaluating || !latest->capacitor() || !lists_are_asked_for()) return {};
  double sums[3] = {0, 0, 0};
  for (int i = 0; i < atom->nlocal; i++)
    if (groups.electrode_of_atom(i) >= 0) sums[0] += elec_hash_uniform(atom->tag[i]) * atom->q[i];
  for (size_t slot = 0; slot < latest->charges.size(); slot++) {
    sums[1] += elec_hash_uniform(latest->atoms.ids[slot]) * latest->charges[slot];
    sums[2] += std::fabs(latest->charges[slot]);
  }
  elec_sum(&model.context, sums, 3);
  return differ(sums[0], sums[1], sums[2]) ? std::optional(sums[0]) : std::nullopt;
}

Electrodes &FixElectrode::present() {
  if (last_fingerprint) return read_for ? *by_purpose[ELEC_FOR_READING] : *latest;
  const std::optional<double> replaced = awaits_forces ? std::nullopt : replaced_charges();
  if (!replaced) return *latest;
  if (read_for != replaced) aside(true, [] {});
  read_for = replaced;
  return *by_purpose[ELEC_FOR_READING];
}

// Commands such as write_restart renumber the atoms.
Electrodes *FixElectrode::with_present_atoms() {
  Electrodes &electrodes = present();
  if (!on_any_rank(lmp, !electrodes.atoms.are_current())) return &electrodes;
  if (!last_fingerprint || is_outdated()) return nullptr;
  const Lend<std::optional<double>> same(read_for, read_for);
  aside(true, [] {});
  return by_purpose[ELEC_FOR_READING].get();
}

// Commands between runs may move atoms or set charges, and tell no fix.
double FixElectrode::fingerprint() const {
  double sum = 0, x[3];
  for (int i = 0; i < atom->nlocal; i++) {
    domain->unmap(atom->x[i], atom->image[i], x);
    sum += elec_hash_uniform(atom->tag[i]) * (atom->q[i] / force->qelectron + 0.01) *
           (1 + (x[0] + M_SQRT2 * x[1] + M_PI * x[2]) / domain->zprd);
  }
  elec_sum(&model.context, &sum, 1);
  return sum;
}

bool FixElectrode::is_outdated() const {
  return last_fingerprint && differ(fingerprint(), *last_fingerprint,
                                    std::fabs(*last_fingerprint) + std::sqrt(atom->natoms));
}

double FixElectrode::compute_scalar() {
  const Electrodes &now = present();
  double work = 0;
  for (int e = 0; e < options.size(); e++) work += now.totals[e] * now.voltage(e);
  return -force->qe2f * work;
}

double FixElectrode::compute_array(int row, int column) {
  const int size = options.size();
  if (!latest->capacitor()) return 0;
  if (column > 2 * size) return present().levels[row];
  const elec_circuit &circuit = present().outer_circuit(true);
  if (column == 0) return circuit.zero_volt[row];
  std::vector<double> both(2 * size * size);
  check(lmp, elec_circuit_matrices(&circuit, both.data(), both.data() + size * size));
  return both[((column - 1) / size * size + row) * size + (column - 1) % size];
}

double FixElectrode::energy_for_pe() {
  return present().energy_of_sources - (field ? FixField::energy_in_pe(lmp, id) : 0);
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

} // namespace lammps_electrode
