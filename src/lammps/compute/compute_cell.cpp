#include "lammps/compute/compute_cell.h"

#include "atom.h"
#include "update.h"

#include <algorithm>

namespace lammps_electrode {

ComputeCell::ComputeCell(LAMMPS *lmp, int narg, char **arg) : ComputeElectrode(lmp, narg, arg) {
  if (narg != 3 && (narg != 6 || std::string(arg[3]) != "bulk"))
    stop(FLERR, lmp, "compute electrode/cell takes no arguments, or bulk LOW HIGH");
  if (narg == 6)
    bulk = {finite_number(lmp, arg[4], "LOW of compute electrode/cell"),
            finite_number(lmp, arg[5], "HIGH of compute electrode/cell")};
  scalar_flag = array_flag = 1;
  extscalar = extarray = 0;
  size_array_rows = require_fix().settings().size();
  size_array_cols = COLUMNS;
  values.resize(size_array_rows);
  for (auto &row : values) rows.push_back(row.data());
  array = rows.data();
}

void ComputeCell::init() {
  require_fix();
  ComputeElectrode::init();
  if (!bulk) return;
  if (!model.kspace)
    stop(FLERR, lmp,
         "compute electrode/cell: a potential against the bulk needs the long-range field. Use "
         "kspace_style pppm/electrode, or leave out bulk");
  check_bulk();
  potential = std::make_unique<AtomPotential>(lmp, model, style);
}

void ComputeCell::check_bulk() const {
  const elec_cell box = box_cell(lmp);
  const bool cylinders = !box.periodic[0];
  const double least = cylinders ? 0 : box.origin[2];
  const double most = cylinders ? std::min(elec_cell_height(&box, 0), elec_cell_height(&box, 1)) / 2
                                : least + box.edge[2][2];
  if (const elec_layer layer = bulk.value_or(elec_layer{});
      layer.low < least || layer.low >= layer.high || layer.high > most)
    stop(FLERR, lmp,
         "Compute {}: the bulk must lie within the box. Give two rising {} from {:.8g} to {:.8g}",
         id, cylinders ? "radii" : "heights", least, most);
}

Electrodes &ComputeCell::evaluated() const {
  FixElectrode &owner = require_fix();
  if (owner.settings().size() != size_array_rows)
    stop(FLERR, lmp, "Compute {} was made for {} electrodes. Define it again after the fix", id,
         size_array_rows);
  return owner.present();
}

double ComputeCell::compute_scalar() {
  invoked_scalar = update->ntimestep;
  if (size_array_rows < 2)
    stop(FLERR, lmp, "Compute {}: C0 is between two electrodes. Add one with couple", id);
  check(lmp, elec_circuit_pair_capacitance(&evaluated().outer_circuit(false), 0, 1, &scalar));
  return scalar;
}

// The solve leaves a constant between the potentials that the charges make and the electrodes' own.
// It is the mean of the difference over their atoms, and by the symmetry of the matrix that takes
// no new sum over pairs.
double ComputeCell::bulk_potential() {
  const elec_atoms charges = solved_charges();
  check_bulk();
  const ElectrodeAtoms &atoms = electrodes->atoms;
  const std::vector<double> &of_ones = potential->of_ones(charges, *electrodes);
  std::vector<double> driving(atoms.count());
  elec_capacitor_drive(electrodes->capacitor(), electrodes->potentials.data(), driving.data());
  const auto sum = [&](const std::vector<double> &by_slot) {
    return elec_local_sum(atoms.conductors(), by_slot.data());
  };
  const double excess = elec_local_dot(atoms.count(), of_ones.data(), electrodes->charges.data()) +
                        sum(electrodes->phi) + sum(atoms.electronegativity) - sum(driving);

  const elec_cell box = box_cell(lmp);
  const elec_layer layer = bulk.value_or(elec_layer{});
  double mean = elec_layer_potential(
                    &box, &model.kspace->green_function(), model.kspace->dipole_term(), layer,
                    {charges.x, charges.q, widths_for_points(charges)}, atom->nlocal) -
                excess / atoms.total_conductors();
  elec_sum(&model.context, &mean, 1);
  if (const FiniteField *field = fix->finite_field())
    mean -= applied_field() * field->image_in_gap((layer.low + layer.high) / 2);
  return mean / model.volt();
}

void ComputeCell::compute_array() {
  invoked_array = update->ntimestep;
  const Electrodes &now = evaluated();
  const double reference = bulk ? bulk_potential() : 0;
  for (int e = 0; e < size_array_rows; e++)
    values[e] = {now.totals[e], now.voltage(e), require_fix().current(e),
                 bulk ? now.voltage(e) - reference : 0};
}

} // namespace lammps_electrode
