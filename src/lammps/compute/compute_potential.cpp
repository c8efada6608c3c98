#include "lammps/compute/compute_potential.h"

#include "atom.h"
#include "update.h"

namespace lammps_electrode {

ComputePotential::ComputePotential(LAMMPS *lmp, int narg, char **arg)
    : ComputeElectrode(lmp, narg, arg) {
  if (narg != 3) stop(FLERR, lmp, "compute electrode/potential/atom takes no arguments");
  peratom_flag = 1;
  size_peratom_cols = 0;
}

void ComputePotential::init() {
  ComputeElectrode::init();
  pairs = std::make_unique<AtomPotential>(lmp, model, style);
}

void ComputePotential::add_electrode_terms(const elec_atoms &charges) {
  const ElectrodeAtoms &atoms = electrodes->atoms;
  const double field = applied_field();
  for (const int i : atoms.electrolyte) potential[i] -= field * charges.x[3 * i + 2];

  double shift_and_count[2] = {0, 1.0 * atoms.conductors()};
  for (int slot = 0; slot < atoms.count(); slot++) {
    const int i = atoms.own[slot];
    potential[i] += atoms.hardness[slot] * charges.q[i] + atoms.electronegativity[slot];
    if (fix->finite_field()) potential[i] -= field * electrodes->heights[slot];
    if (slot < atoms.conductors())
      shift_and_count[0] +=
          model.volt() * electrodes->potentials[atoms.electrode[slot]] - potential[i];
  }
  elec_sum(&model.context, shift_and_count, 2);
  for (int i = 0; i < atom->nlocal; i++) potential[i] += shift_and_count[0] / shift_and_count[1];
}

void ComputePotential::compute_peratom() {
  invoked_peratom = update->ntimestep;
  const elec_atoms charges = current_charges();
  potential = pairs->of(charges, electrodes);
  if (fix) add_electrode_terms(charges);
  for (int i = 0; i < atom->nlocal; i++)
    potential[i] = atom->mask[i] & groupbit ? potential[i] / model.volt() : 0;
  vector_atom = potential.data();
}

} // namespace lammps_electrode
