#include "compute_electrode.h"

#include "atom.h"
#include "comm.h"
#include "error.h"

#include <utility>

namespace lammps_electrode {

void ComputeElectrode::init() {
  fix = FixElectrode::find(lmp);
  model.init(std::string("compute ") + style,
             fix ? fix->settings().pair_style : model.find_gaussian_style());
  // rerun initialises computes for every frame.
  if (!std::exchange(announced, true)) announce(lmp, style, model.context);
}

elec_atoms ComputeElectrode::current_charges() {
  const size_t count = atom->nlocal + atom->nghost;
  fix = FixElectrode::find(lmp);
  if (on_any_rank(lmp, fix && !fix->electrodes().are_current()))
    error->all(
        FLERR,
        "Compute {} needs the electrode charges of the present atoms. Put a run 0 before its use",
        id);
  // Fixes such as deform move atoms after the forces were found.
  comm->forward_comm();
  model.follow();
  if (fix) return {model.site_x, atom->q, fix->electrodes().atom_width2.data()};
  width2.resize(count);
  for (size_t i = 0; i < count; i++) width2[i] = model.width2_of_type(atom->type[i]);
  return {model.site_x, atom->q, width2.data()};
}

double ComputeElectrode::applied_field() const {
  return fix && fix->finite_field() ? model.volt() * fix->finite_field()->strength : 0;
}

std::vector<int> ComputeElectrode::group_members() const {
  std::vector<int> members;
  for (int i = 0; i < atom->nlocal; i++)
    if (atom->mask[i] & groupbit) members.push_back(i);
  return members;
}

} // namespace lammps_electrode
