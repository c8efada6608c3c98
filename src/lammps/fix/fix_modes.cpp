#include "lammps/fix/fix_modes.h"

#include "atom.h"
#include "force.h"
#include "update.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

void refuse_temp(LAMMPS *lmp, const FixOptions &options) {
  if (options.thermostat)
    stop(FLERR, lmp, "{} does not take the keyword temp. Use fix electrode/thermo", options.name);
}

} // namespace

FixElectrodeConp::FixElectrodeConp(LAMMPS *lmp, int narg, char **arg)
    : FixElectrode(lmp, narg, arg) {
  refuse_temp(lmp, options);
}

std::vector<double> FixElectrodeConp::choose_potentials(const std::vector<double> &values,
                                                        std::optional<double> total,
                                                        const Changes &) {
  std::vector<double> volts = values;
  if (total) capacitor.shift_to_total(volts, *total);
  return volts;
}

FixElectrodeConq::FixElectrodeConq(LAMMPS *lmp, int narg, char **arg)
    : FixElectrode(lmp, narg, arg) {
  refuse_temp(lmp, options);
  if (options.qtotal)
    stop(FLERR, lmp, "{} sets every electrode's charge, so it does not take qtotal. Leave that out",
         options.name);
  if (options.symm)
    warn(FLERR, lmp, "{} with symm on ignores the charge of the last electrode, {}", options.name,
         options.groups.back());
}

std::vector<double> FixElectrodeConq::choose_potentials(const std::vector<double> &values,
                                                        std::optional<double>, const Changes &) {
  if (field && !options.symm && std::fabs(values[0] + values[1]) > 1e-10 * std::fabs(values[0]))
    stop(FLERR, lmp,
         "{}: ffield on needs neutral electrodes, but the charges are {} and {}. Make them "
         "opposite, or use symm on",
         options.name, values[0], values[1]);
  return capacitor.potentials_for(values);
}

// The charge gathers on the surface, so some atoms take several times the mean.
double FixElectrodeConq::largest_charge(double size) const {
  double largest = 0;
  for (const Setting &value : options.values)
    largest = std::max(largest, std::fabs(value.constant()));
  return 2 * largest / size;
}

FixElectrodeThermo::FixElectrodeThermo(LAMMPS *lmp, int narg, char **arg)
    : FixElectrode(lmp, narg, arg) {
  if (!options.thermostat)
    stop(FLERR, lmp, "{}: missing the keyword temp T tau seed", options.name);
  if (capacitor.size != 2)
    stop(FLERR, lmp, "{} needs exactly two electrodes, not {}. Use couple once", options.name,
         capacitor.size);
}

std::vector<double> FixElectrodeThermo::choose_potentials(const std::vector<double> &values,
                                                          std::optional<double> total,
                                                          const Changes &changes) {
  // The atoms carry the state from run to run, and through restart and data files.
  if (changes.setup || changes.between_runs) {
    std::vector<double> q;
    for (const int i : atoms.own) q.push_back(atom->q[i]);
    const std::vector<double> totals = atoms.totals(q.data());
    charge = (totals[0] - totals[1]) / 2;
  }
  const double half = total.value_or(0) / 2;
  std::vector<double> volts = capacitor.potentials_for({half + charge, half - charge});
  if (!changes.new_step) return volts;

  const elec_potentiostat potentiostat{
      force->boltz * options.thermostat->temperature / force->qe2f, capacitor.pair_capacitance(),
      options.thermostat->tau / update->dt, static_cast<uint64_t>(options.thermostat->seed)};
  charge += elec_potentiostat_step(&potentiostat, noise_steps++,
                                   volts[0] - volts[1] - (values[0] - values[1]));
  return capacitor.potentials_for({half + charge, half - charge});
}

} // namespace lammps_electrode
