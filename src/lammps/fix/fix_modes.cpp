#include "lammps/fix/fix_modes.h"

#include "core/electrode/potentiostat.h"

#include "force.h"
#include "update.h"

namespace lammps_electrode {

FixElectrodeThermo::FixElectrodeThermo(LAMMPS *lmp, int narg, char **arg)
    : FixElectrode(lmp, narg, arg, Held::BY_THERMOSTAT) {
  for (int e = 0; e < options.size(); e++)
    if (options.electrodes[e].held == Held::BY_THERMOSTAT) pair.push_back(e);
  if (!options.thermostat)
    stop(FLERR, lmp, "{}: missing the keyword temp T tau seed", options.name);
  if (pair.size() != 2)
    stop(FLERR, lmp, "{} needs exactly two electrodes, not {}. Use couple once", options.name,
         pair.size());
}

void FixElectrodeThermo::adjust(Electrodes &electrodes, Occasion occasion, bool afresh,
                                bool lasting) {
  elec_terminal &first = electrodes.terminals[pair[0]], &second = electrodes.terminals[pair[1]];
  const double target = first.value - second.value;
  // The atoms carry the state from run to run, and through restart and data files.
  double held = charge;
  if (afresh) {
    std::vector<double> totals(options.size());
    elec_totals(&model.context, electrodes.atoms.unknowns(), electrodes.atoms.charges().data(),
                totals.data());
    held = (totals[pair[0]] - totals[pair[1]]) / 2;
  }
  // If nothing else can, the two make up the total that is asked for.
  double half = 0;
  if (!options.holds_any(Held::POTENTIAL) && (options.neutral() || options.qtotal)) {
    first.value = second.value = 0;
    half = electrodes.wiring().total / 2;
    for (const elec_terminal &terminal : electrodes.terminals) half -= terminal.value / 2;
  }
  const auto hold = [&] {
    first.value = half + held;
    second.value = half - held;
  };
  hold();
  if (is_timestep(occasion)) {
    elec_circuit &circuit = electrodes.parts().circuit;
    const elec_wiring wiring = electrodes.wiring();
    elec_potentiostat resistor{force->boltz * options.thermostat->temperature / force->qe2f, 0,
                               options.thermostat->tau / update->dt,
                               static_cast<uint64_t>(options.thermostat->seed)};
    check(lmp, elec_circuit_pair_capacitance(&circuit, pair[0], pair[1], &resistor.capacitance));
    check(lmp, elec_bands_solve(&circuit, &wiring, electrodes.working_point()));
    const double voltage = electrodes.voltage(pair[0]) - electrodes.voltage(pair[1]);
    held += elec_potentiostat_step(&resistor, noise_steps++, voltage - target);
    hold();
  }
  if (lasting) charge = held;
}

} // namespace lammps_electrode
