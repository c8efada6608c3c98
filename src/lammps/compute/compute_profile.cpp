#include "lammps/compute/compute_profile.h"

#include "core/profile/profile.h"

#include "atom.h"
#include "update.h"

#include <cmath>

namespace lammps_electrode {

ComputeProfile::ComputeProfile(LAMMPS *lmp, int narg, char **arg)
    : ComputeElectrode(lmp, narg, arg) {
  if (narg != 4)
    stop(FLERR, lmp, "compute electrode/profile takes one argument, the number of bins");
  const double bins = finite_number(lmp, arg[3], "The number of bins of compute electrode/profile");
  if (bins < 1 || bins > 1e6 || bins != std::floor(bins))
    stop(FLERR, lmp,
         "The number of bins of compute electrode/profile must be a whole number from 1 to "
         "1000000, not {}",
         arg[3]);
  array_flag = 1;
  extarray = 0;
  size_array_rows = static_cast<int>(bins);
  size_array_cols = ELEC_PROFILE_COLUMNS;
  values.resize(size_array_rows * size_array_cols);
  for (int row = 0; row < size_array_rows; row++) rows.push_back(&values[row * size_array_cols]);
  array = rows.data();
}

void ComputeProfile::compute_array() {
  invoked_array = update->ntimestep;
  elec_atoms charges = current_charges();
  charges.width2 = widths_for_points(charges);
  const std::vector<int> sources = group_members();
  const elec_cell box = box_cell(lmp);

  elec_profile_settings settings{
      size_array_rows, !box.periodic[0] && !box.periodic[1] && box.periodic[2], 0, false, 0};
  if (!model.kspace) {
    settings.background_volume = box.periodic[2] && !settings.cylinders ? box.volume : 0;
  } else if (!model.kspace->green_function().truncated) {
    settings.background_volume = model.kspace->green_function().cell.volume;
  }
  settings.cancel_mean_field =
      !settings.cylinders && !(model.kspace && model.kspace->dipole_term().open[2]);
  // The profiles of groups add up to that of all atoms, less the applied field, which is nobody's.
  if (!on_any_rank(lmp, static_cast<int>(sources.size()) != atom->nlocal))
    settings.applied_field = applied_field();

  check(lmp,
        elec_profile(&model.context, &box, &settings, charges, subset_of(sources), values.data()));
  for (double *row : rows)
    for (int column = 2; column < ELEC_PROFILE_COLUMNS; column++) row[column] /= model.volt();
}

} // namespace lammps_electrode
