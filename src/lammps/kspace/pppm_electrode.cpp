#include "lammps/kspace/pppm_electrode.h"

#include "lammps/host/memory_limit.h"

#include "atom.h"

#include <cstring>

namespace lammps_electrode {

const char *const MESH_LIMIT = "16384 mesh points along an axis, and 1e9 on each rank";
constexpr double WORTH_ASKING_BYTES = 1e8;

// kspace_modify amat writes true or false over this byte, which is never read as a bool.
constexpr unsigned char ROUTE_NOT_GIVEN = 2;

PPPMElectrode::PPPMElectrode(LAMMPS *lmp) : ElectrodeKSpace(lmp, "pppm/electrode") {
  pppmflag = 1;
  std::memset(&conp_one_step, ROUTE_NOT_GIVEN, 1);
}

elec_mesh_shape PPPMElectrode::given_shape(const elec_green &trial) const {
  if (order_given() && (order < 2 || order > 7))
    stop(FLERR, lmp, "kspace_modify order must be from 2 to 7, not {}", order);
  const int on = gridflag != 0;
  return {{on * nx_pppm, on * ny_pppm, on * nz_pppm},
          order_given() ? order : 0,
          differentiation_flag == 0,
          0,
          box.edge[2][2] / trial.cell.edge[2][2]};
}

elec_mesh_demand PPPMElectrode::demand(double allowed) const {
  return {split().load, allowed, static_cast<double>(atom->natoms)};
}

// A step has four transforms, or six with i k. The factors allow for meshes that outgrow the cache.
std::optional<double> PPPMElectrode::cost(const elec_green &trial, double allowed) const {
  elec_mesh_shape best = given_shape(trial);
  const elec_mesh_demand needs = demand(allowed);
  if (elec_mesh_choose(&trial, &needs, &best) != ELEC_OK) return {};
  return (best.spectral ? 8 : 5) * elec_mesh_cost(&trial, &needs, &best);
}

void PPPMElectrode::plan(double allowed, bool may_change_g) {
  warn_unused(FLERR, kewaldflag, "kmax/ewald");
  shape = given_shape(green);
  const elec_mesh_demand needs = demand(allowed);
  check_size(elec_mesh_choose(&green, &needs, &shape), MESH_LIMIT);
  if (gridflag && may_change_g && estimated_error() > allowed)
    set_g(elec_mesh_balance_g(green, &shape, split().load, split().cutoff));
  nx_pppm = shape.size[0];
  ny_pppm = shape.size[1];
  nz_pppm = shape.size[2];

  mesh.reset();
  elec_mesh *made = nullptr;
  check_size(elec_mesh_within_limits(&context, &shape), MESH_LIMIT);
  const double bytes = elec_mesh_bytes(&context, &green, &shape);
  if (bytes > WORTH_ASKING_BYTES && !fits_in_memory(lmp, bytes))
    check_size(ELEC_TOO_FINE, compose("the mesh points that fit in memory, and {} x {} x {} do not",
                                      nx_pppm, ny_pppm, nz_pppm)
                                  .c_str());
  check(lmp, elec_mesh_create(&context, &green, &shape, &made));
  mesh.reset(made);
}

void PPPMElectrode::update_green() {
  elec_mesh_set_green(mesh.get(), &green);
}

void PPPMElectrode::apply(const elec_wave_job &job) {
  check(lmp, elec_mesh_apply(mesh.get(), &job));
}

void PPPMElectrode::add_pairs(elec_points atoms, elec_matrix *matrix, elec_progress progress) {
  unsigned char one_step = 0;
  std::memcpy(&one_step, &conp_one_step, 1);
  const elec_matrix_route given = one_step ? ELEC_ONE_STEP : ELEC_TWO_STEPS;
  check(lmp, elec_mesh_matrix(mesh.get(), atoms,
                              one_step == ROUTE_NOT_GIVEN ? ELEC_CHEAPER_ROUTE : given, matrix,
                              progress));
}

std::vector<double> PPPMElectrode::parameters() const {
  return {shape.k_cutoff, 1.0 * shape.size[0], 1.0 * shape.size[1], 1.0 * shape.size[2],
          1.0 * shape.order};
}

double PPPMElectrode::estimated_error() const {
  return elec_mesh_error(&green, &shape, split().load);
}

std::string PPPMElectrode::describe() const {
  return compose("  grid = {} {} {}\n  stencil order = {}\n  differentiation = {}\n", shape.size[0],
                 shape.size[1], shape.size[2], shape.order, shape.spectral ? "ik" : "ad");
}

} // namespace lammps_electrode
