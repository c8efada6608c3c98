#include "lammps/host/group_filler.h"

#include "modify.h"
#include "update.h"

namespace lammps_electrode {

using LAMMPS_NS::Fix;

Fix *GroupFiller::fix_of(LAMMPS *lmp, const std::string &group) {
  return lmp->modify->get_fix_by_id("GROUP_" + group);
}

GroupFiller::GroupFiller(LAMMPS *lmp, std::string group)
    : Pointers(lmp), group_name(std::move(group)), table(fix_of(lmp, group_name), this) {
  // If this build of LAMMPS does not let us in, the rule runs twice.
  if (VirtualTable::count_entries(fix_of(lmp, group_name)) == 0) return;
  for (const auto member : {&Fix::setup, &Fix::post_force})
    table.replace(
        VirtualTable::entry_of(member), +[](Fix *, int) {});
  table.install();
}

GroupFiller::~GroupFiller() {
  if (const Fix *fix = fix_of(lmp, group_name); fix && table.is_installed_in(fix)) table.remove();
}

void GroupFiller::fill(bool starting) const {
  if (!table.is_for(fix_of(lmp, group_name)))
    stop(FLERR, lmp, "Group {} has been defined anew, so this run needs pre yes", group_name);
  // No energy or virial of this step exists yet, so LAMMPS must refuse a variable that reads one.
  const Lend<bigint> untallied[] = {{update->eflag_global, -1},
                                    {update->eflag_atom, -1},
                                    {update->vflag_global, -1},
                                    {update->vflag_atom, -1}};
  // A run sets the group up twice. A minimisation does so once, and then leaves it alone.
  const int times = starting + (update->whichflag != 2);
  for (int n = 0; n < times; n++)
    table.call<void>(VirtualTable::entry_of(starting ? &Fix::setup : &Fix::post_force), 0);
}

} // namespace lammps_electrode
