// What the kspace style asks of the electrode fixes.
#include "lammps/fix/fix_electrode.h"

#include "atom.h"
#include "force.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// The long-range solver is sized for at least this many elementary charges on each electrode atom.
// That keeps A accurate, and with it the charges, however small they turn out to be.
constexpr double LEAST_FORECAST = 0.25;

// The same for a liquid whose charges are found too.
constexpr double LIQUID_FORECAST = 0.6;

} // namespace

// An atom alone would take V / A_ii; within an electrode it takes a small part of that. A given
// charge gathers on the surface, so some atoms take several times the mean.
void FixElectrode::forecast(std::vector<double> &q) {
  groups.find();
  double volts = 0, charge = options.qtotal ? std::fabs(options.qtotal->constant()) : 0;
  for (const auto &electrode : options.electrodes) {
    double &largest = electrode.held == Held::CHARGE ? charge : volts;
    largest = std::max(largest, std::fabs(electrode.value.constant()));
  }
  const double eta = options.eta > 0 ? options.eta : 1.8 / force->angstrom;
  const double least =
      std::max(LEAST_FORECAST * force->qelectron, volts * model.volt() / (2 * eta));
  const std::vector<double> sizes = groups.expected_sizes();
  for (int i = 0; i < atom->nlocal; i++)
    for (int e = 0; e < groups.size(); e++) {
      if (!groups.may_join(i, e)) continue;
      const bool liquid =
          e >= options.size() || (options.has_reaxff() && !options.holds_potential(e));
      q[i] = std::max({std::fabs(q[i]), liquid ? LIQUID_FORECAST * force->qelectron : least,
                       e < options.size() ? 2 * charge / sizes[e] : 0});
    }
}

std::string FixElectrode::neutrality_advice() const {
  std::string rest = "qtotal v_rest, with variable rest equal charge(conp_group)-charge(all)";
  for (const std::string &name : options.molecules) rest += "+charge(" + name + ")";
  if (!options.holds_any(Held::POTENTIAL) && !options.thermostat)
    return compose("Give the electrodes charges that cancel those of all other atoms{}",
                   options.symm ? ", and leave out symm on" : "");
  if (options.symm) return compose("Replace symm on by {}", rest);
  if (options.qtotal || options.ffield) return compose("Use {}", rest);
  return compose("Use symm on or, if the electrolyte is charged, {}", rest);
}

bool FixElectrode::is_bypassed() const {
  return thermo_energy && has_outside_callers && !awaits_forces;
}

void FixElectrode::respond(const std::function<void()> &find_energies) {
  const double in_pe = present().energy_of_sources;
  aside(false, [&] {
    find_energies();
    post_force(0);
    // compute fep reads no fix's energy, and pe will add that of the last step.
    if (model.context.rank == 0) force->pair->eng_coul += latest->energy_of_sources - in_pe;
  });
}

} // namespace lammps_electrode
