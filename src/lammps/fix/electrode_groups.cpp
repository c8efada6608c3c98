#include "lammps/fix/electrode_groups.h"

#include "atom.h"
#include "group.h"
#include "modify.h"
#include "update.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

void ElectrodeGroups::find() {
  bits.clear();
  parent_bits.clear();
  fillers.clear();
  for (const std::string &name : options.groups) {
    const int index = group->find(name);
    if (index < 0)
      stop(FLERR, lmp, "{}: group {} does not exist. Define it first", options.name, name);
    bits.push_back(group->bitmask[index]);
    fillers.push_back(group->dynamic[index] ? modify->get_fix_by_id("GROUP_" + name) : nullptr);
    parent_bits.push_back(fillers.back() ? fillers.back()->groupbit : bits.back());
  }
  refuse_overlap(true);
}

void ElectrodeGroups::refuse_overlap(bool static_alone) const {
  std::string problem;
  for (int i = 0; i < atom->nlocal && problem.empty(); i++) {
    for (int e = 0, first = -1; e < size(); e++) {
      if (!(atom->mask[i] & bits[e]) || (static_alone && fillers[e])) continue;
      if (first >= 0)
        problem = compose("{}: groups {} and {} overlap in atom {} at step {}. Each atom may "
                          "belong to one electrode only",
                          options.name, options.groups[first], options.groups[e], atom->tag[i],
                          update->ntimestep);
      first = e;
    }
  }
  refuse_if_any(lmp, problem);
}

std::vector<double> ElectrodeGroups::count(const std::vector<int> &masks) const {
  std::vector<double> counts(size());
  for (int i = 0; i < atom->nlocal; i++)
    for (int e = 0; e < size(); e++) counts[e] += (atom->mask[i] & masks[e]) != 0;
  MPI_Allreduce(MPI_IN_PLACE, counts.data(), size(), MPI_DOUBLE, MPI_SUM, world);
  return counts;
}

void ElectrodeGroups::check_members() const {
  refuse_overlap(false);
  const std::vector<double> sizes = count(bits);
  for (int e = 0; e < size(); e++)
    if (sizes[e] == 0)
      stop(FLERR, lmp, "{}: group {} is empty at step {}. Every electrode needs atoms",
           options.name, options.groups[e], update->ntimestep);
}

std::vector<double> ElectrodeGroups::expected_sizes() const {
  std::vector<double> sizes = count(bits);
  const std::vector<double> parents = count(parent_bits);
  for (int e = 0; e < size(); e++)
    if (sizes[e] == 0) sizes[e] = std::max(parents[e], 1.0);
  return sizes;
}

void ElectrodeGroups::fill_dynamic(bool setup) const {
  if (!any_dynamic()) return;
  // No energy or virial of this step exists yet, so LAMMPS must refuse a variable that reads one.
  bigint *const tallied[] = {&update->eflag_global, &update->eflag_atom, &update->vflag_global,
                             &update->vflag_atom};
  bigint steps[4];
  for (int n = 0; n < 4; n++) steps[n] = std::exchange(*tallied[n], -1);
  for (LAMMPS_NS::Fix *filler : fillers) {
    if (filler && setup) filler->setup(0);
    if (filler && !setup && update->whichflag != 2) filler->post_force(0);
  }
  for (int n = 0; n < 4; n++) *tallied[n] = steps[n];
}

void ElectrodeGroups::mark_union() const {
  const int bit = group->bitmask[group->find_or_create("conp_group")];
  for (int i = 0; i < atom->nlocal; i++)
    atom->mask[i] = electrode_of_atom(i) >= 0 ? atom->mask[i] | bit : atom->mask[i] & ~bit;
}

int ElectrodeGroups::electrode_of_atom(int i) const {
  for (int e = 0; e < size(); e++)
    if (atom->mask[i] & bits[e]) return e;
  return -1;
}

bool ElectrodeGroups::is_alone_in(int i, int e) const {
  for (int other = 0; other < size(); other++)
    if (((atom->mask[i] & bits[other]) != 0) != (other == e)) return false;
  return true;
}

bool ElectrodeGroups::may_join(int i, int e) const {
  return (atom->mask[i] & parent_bits[e]) != 0;
}

bool ElectrodeGroups::any_dynamic() const {
  return std::any_of(fillers.begin(), fillers.end(), [](const auto *filler) { return filler; });
}

} // namespace lammps_electrode
