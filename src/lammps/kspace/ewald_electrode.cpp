#include "lammps/kspace/ewald_electrode.h"

#include "core/base/blas.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

EwaldElectrode::EwaldElectrode(LAMMPS *lmp) : ElectrodeKSpace(lmp, "ewald/electrode") {
  ewaldflag = 1;
}

void EwaldElectrode::plan(double allowed, bool /*may_change_g*/) {
  warn_unused(FLERR, gridflag, "mesh");
  warn_unused(FLERR, order_given(), "order");
  warn_unused(FLERR, differentiation_flag >= 0, "diff");
  const int most[3] = {kx_ewald, ky_ewald, kz_ewald};
  // The error falls so steeply with the wave cutoff that a margin is cheap.
  shape = kewaldflag ? elec_ewald_shape_up_to(&green.cell, most)
                     : elec_ewald_shape_within(
                           &green.cell, elec_choose_k_cutoff(split().load, green.g, allowed / 3));
  elec_ewald *made = nullptr;
  check(lmp, elec_blas_prepare(context.threads));
  check_size(elec_ewald_create(&context, &green, &shape, &made), "2e7 wave vectors");
  ewald.reset(made);
}

void EwaldElectrode::update_green() {
  elec_ewald_set_green(ewald.get(), &green);
}

void EwaldElectrode::apply(const elec_wave_job &job) {
  elec_ewald_apply(ewald.get(), &job);
}

void EwaldElectrode::add_pairs(elec_points atoms, elec_matrix *matrix, elec_progress progress) {
  check(lmp, elec_ewald_matrix(ewald.get(), atoms, matrix, progress));
}

std::vector<double> EwaldElectrode::parameters() const {
  return {shape.k_cutoff, 1.0 * shape.most[0], 1.0 * shape.most[1], 1.0 * shape.most[2]};
}

double EwaldElectrode::estimated_error() const {
  double first_left_out = shape.k_cutoff;
  for (int a = 0; a < 3; a++)
    first_left_out =
        std::min(first_left_out, 2 * M_PI * (shape.most[a] + 1) / elec_cell_length(&green.cell, a));
  return elec_wave_error(split().load, green.g, first_left_out);
}

std::string EwaldElectrode::describe() const {
  return compose("  kxmax kymax kzmax = {} {} {}\n  wave vectors = {}\n", shape.most[0],
                 shape.most[1], shape.most[2], elec_ewald_wave_count(ewald.get()));
}

} // namespace lammps_electrode
