#include "lammps/electrodes/electrode_groups.h"

#include "atom.h"
#include "group.h"
#include "update.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

void ElectrodeGroups::find() {
  bits.clear();
  parent_bits.clear();
  dynamic.clear();
  names = options.group_names();
  for (const std::string &name : names) {
    const int index = group->find(name);
    if (index < 0)
      stop(FLERR, lmp, "{}: group {} does not exist. Define it first", options.name, name);
    bits.push_back(group->bitmask[index]);
    dynamic.push_back(group->dynamic[index]);
    parent_bits.push_back(dynamic.back() ? GroupFiller::fix_of(lmp, name)->groupbit : bits.back());
  }
  refuse_overlap(true);
}

void ElectrodeGroups::refuse_overlap(bool static_alone) const {
  std::string problem;
  for (int i = 0; i < atom->nlocal && problem.empty(); i++) {
    for (int e = 0, first = -1; e < size(); e++) {
      if (!(atom->mask[i] & bits[e]) || (static_alone && dynamic[e])) continue;
      if (first >= 0)
        problem = compose("{}: groups {} and {} overlap in atom {} at step {}. Each atom may "
                          "belong to one electrode only",
                          options.name, names[first], names[e], atom->tag[i], update->ntimestep);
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
  for (int e = 0; e < options.size(); e++)
    if (sizes[e] == 0)
      stop(FLERR, lmp, "{}: group {} is empty at step {}. Every electrode needs atoms",
           options.name, names[e], update->ntimestep);
}

std::vector<double> ElectrodeGroups::expected_sizes() const {
  std::vector<double> sizes = count(bits);
  const std::vector<double> parents = count(parent_bits);
  for (int e = 0; e < size(); e++)
    if (sizes[e] == 0) sizes[e] = std::max(parents[e], 1.0);
  return sizes;
}

void ElectrodeGroups::take_over_filling() {
  fillers.clear();
  for (int e = 0; e < size(); e++)
    if (dynamic[e]) fillers.push_back(std::make_unique<GroupFiller>(lmp, names[e]));
}

void ElectrodeGroups::fill_dynamic(bool starting) const {
  for (const auto &filler : fillers) filler->fill(starting);
}

void ElectrodeGroups::mark_union() const {
  const int bit = group->bitmask[group->find_or_create("conp_group")];
  for (int i = 0; i < atom->nlocal; i++)
    atom->mask[i] = is_conductor(i) ? atom->mask[i] | bit : atom->mask[i] & ~bit;
}

int ElectrodeGroups::electrode_of_atom(int i) const {
  for (int e = 0; e < size(); e++)
    if (atom->mask[i] & bits[e]) return std::min(e, options.size());
  return -1;
}

bool ElectrodeGroups::is_conductor(int i) const {
  const int e = electrode_of_atom(i);
  return e >= 0 && e < options.size();
}

bool ElectrodeGroups::is_alone_in(int i, int e) const {
  const auto holds = [&](int bit) { return (atom->mask[i] & bit) != 0; };
  return electrode_of_atom(i) == e && std::count_if(bits.begin(), bits.end(), holds) == 1;
}

bool ElectrodeGroups::may_join(int i, int e) const {
  return (atom->mask[i] & parent_bits[e]) != 0;
}

bool ElectrodeGroups::any_in(int mask) const {
  bool any = false;
  for (int i = 0; i < atom->nlocal; i++)
    any = any || (atom->mask[i] & mask && electrode_of_atom(i) >= 0);
  return on_any_rank(lmp, any);
}

bool ElectrodeGroups::any_dynamic() const {
  return std::count(dynamic.begin(), dynamic.end(), true) > 0;
}

} // namespace lammps_electrode
