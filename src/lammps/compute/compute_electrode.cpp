#include "lammps/compute/compute_electrode.h"

#include "lammps/host/versions.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "neighbor.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

ComputeElectrode::ComputeElectrode(LAMMPS *lmp, int narg, char **arg)
    : Compute(lmp, narg, arg), model(lmp), first_squared_charges(squared_charges()) {
  comm_forward = 4;
}

void ComputeElectrode::init() {
  fix = FixElectrode::find(lmp);
  model.init(std::string("compute ") + style,
             fix ? fix->settings().pair_style : model.find_gaussian_style());
  // rerun initialises computes for every frame.
  if (!std::exchange(announced, true)) announce(lmp, style, model.context);
}

int ComputeElectrode::pack_forward_comm(int count, int *list, double *buffer, int pbc_flag,
                                        int *pbc) {
  double shift[3] = {0, 0, 0};
  const elec_cell box = box_cell(lmp);
  for (int a = 0; pbc_flag && a < 3; a++)
    for (int d = 0; d < 3; d++) shift[d] += pbc[a] * box.edge[a][d];
  for (int n = 0; n < count; n++) {
    for (int d = 0; d < 3; d++) *buffer++ = x[3 * size_t(list[n]) + d] + shift[d];
    *buffer++ = q[list[n]];
  }
  return 4 * count;
}

void ComputeElectrode::unpack_forward_comm(int count, int first, double *buffer) {
  ghosts_received += count;
  for (size_t i = first; i < size_t(first) + count; i++, buffer += 4) {
    std::copy_n(buffer, 3, &x[3 * i]);
    q[i] = buffer[3];
  }
}

// Fixes such as deform move atoms after the forces were found. Returns false if LAMMPS has dropped
// its ghosts, as commands do that add, remove or displace atoms.
bool ComputeElectrode::refresh_ghosts() {
  x.resize(3 * size_t(atom->nmax));
  q.resize(atom->nmax);
  if (atom->nlocal) std::copy_n(atom->x[0], 3 * size_t(atom->nlocal), x.begin());
  std::copy_n(atom->q, atom->nlocal, q.begin());
  ghosts_received = 0;
  comm->forward_comm(this);
  return ghosts_received == atom->nghost;
}

void ComputeElectrode::copy_to_ghosts(std::vector<double> &by_atom) {
  q.swap(by_atom);
  comm->forward_comm(this);
  q.swap(by_atom);
}

// The set command leaves the ghosts, but beyond the skin they are no longer the right ones.
bool ComputeElectrode::atoms_were_moved() const {
  double **listed = listed_positions(lmp);
  if (update->whichflag || !neighbor->dist_check || !listed || neighbor->includegroup) return false;
  const elec_cell box = box_cell(lmp);
  return elec_cell_largest_move(&box, {atom->nlocal, x.data()}, listed[0]) > neighbor->skin;
}

double ComputeElectrode::squared_charges() const {
  double sum = 0;
  for (int i = 0; atom->q_flag && i < atom->nlocal; i++) sum += atom->q[i] * atom->q[i];
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_DOUBLE, MPI_SUM, world);
  return sum;
}

// A dump file does not say how it was made. But charges that it changes were an electrode's, and a
// fix with ffield on leaves its variables behind.
void ComputeElectrode::warn_of_lost_field() {
  if (fix || warned_field || !box_cell(lmp).periodic[2]) return;
  bool suspect =
      present_command(lmp) == "rerun" &&
      std::fabs(squared_charges() - first_squared_charges) > 1e-6 * first_squared_charges;
  for (const std::string &name : variable_names(lmp))
    suspect = suspect || utils::strmatch(name, "_ffield_zfield$");
  if (suspect)
    warn_once(FLERR, lmp, warned_field,
              compose("Compute {} has no electrode fix beside it, so it leaves out any applied "
                      "field. If these charges are from a run with ffield on, its potentials are "
                      "wrong: define that run's electrode fix here too",
                      id));
}

elec_atoms ComputeElectrode::current_charges() {
  const size_t count = atom->nlocal + atom->nghost;
  fix = FixElectrode::find(lmp);
  const bool usable = !on_any_rank(lmp, !refresh_ghosts() || atoms_were_moved());
  electrodes = fix && usable ? fix->with_present_atoms() : nullptr;
  if (!usable || (fix && !electrodes))
    stop(FLERR, lmp,
         "Compute {} needs the ghosts and the electrode charges of the present atoms. Put a "
         "run 0 before its use",
         id);
  warn_of_lost_field();
  model.follow(x.data());
  if (fix) return {model.site_x, q.data(), electrodes->atoms.atom_width2.data()};
  width2.resize(count);
  for (size_t i = 0; i < count; i++) width2[i] = model.width2_of_type(atom->type[i]);
  return {model.site_x, q.data(), width2.data()};
}

FixElectrode &ComputeElectrode::require_fix() const {
  FixElectrode *found = FixElectrode::find(lmp);
  if (!found)
    stop(FLERR, lmp,
         "compute {} needs an electrode fix, also under rerun. Define one, such as fix "
         "electrode/conp",
         style);
  return *found;
}

elec_atoms ComputeElectrode::solved_charges() {
  require_fix();
  const elec_atoms charges = current_charges();
  if (fix->is_outdated())
    stop(FLERR, lmp,
         "Compute {} needs the electrode charges of the atoms as they are now. Put a run 0 before "
         "its use",
         id);
  return charges;
}

const double *ComputeElectrode::widths_for_points(const elec_atoms &charges) {
  if (!model.screening.shielded) return charges.width2;
  width2.assign(atom->nlocal, 0);
  return width2.data();
}

double ComputeElectrode::applied_field() const {
  return fix ? model.volt() * electrodes->field_strength() : 0;
}

std::vector<int> ComputeElectrode::group_members() const {
  std::vector<int> members;
  for (int i = 0; i < atom->nlocal; i++)
    if (atom->mask[i] & groupbit) members.push_back(i);
  return members;
}

} // namespace lammps_electrode
