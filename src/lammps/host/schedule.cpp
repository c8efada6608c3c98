#include "lammps/host/schedule.h"

#include "lammps/host/versions.h"

#include "modify.h"
#include "update.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

Occasion ScheduledFix::occasion_in(LAMMPS *lmp) {
  for (const Fix *fix : lmp->modify->get_fix_list())
    if (const auto *scheduled = dynamic_cast<const ScheduledFix *>(fix)) return scheduled->current;
  return Occasion::OTHER;
}

int ScheduledFix::setmask() {
  using namespace LAMMPS_NS::FixConst;
  return POST_INTEGRATE | PRE_NEIGHBOR | POST_NEIGHBOR | PRE_FORCE | PRE_REVERSE |
         MIN_PRE_NEIGHBOR | MIN_PRE_FORCE | MIN_PRE_REVERSE;
}

void ScheduledFix::init() {
  current = Occasion::OTHER;
  step_is_due = trials_are_due = false;
  using namespace LAMMPS_NS::FixConst;
  later.clear();
  const auto &fixes = modify->get_fix_list();
  for (auto fix = fixes.rbegin(); *fix != this; ++fix)
    if (stages_of(lmp, *fix) & (PRE_FORCE | MIN_PRE_FORCE) && !dynamic_cast<ScheduledFix *>(*fix))
      later += (later.empty() ? "fix " : " or fix ") + std::string((*fix)->id);
  prepare_run();
}

bool ScheduledFix::any_asks_for(int steps_ahead) const {
  const auto &fixes = modify->get_fix_list();
  return std::any_of(fixes.begin(), fixes.end(), [&](const Fix *fix) {
    return fix->force_reneighbor && fix->next_reneighbor == update->ntimestep + steps_ahead;
  });
}

// A fix that asks for new lists on this step makes its trials before LAMMPS builds them.
void ScheduledFix::post_integrate() {
  current = Occasion::OTHER;
  step_is_due = true;
  trials_are_due = any_asks_for(0);
  after_motion();
}

void ScheduledFix::setup_pre_force(int vflag) {
  between_runs = false;
  begin(update->whichflag == 2 ? Occasion::MINIMISE : Occasion::SETUP, vflag, true);
}

void ScheduledFix::pre_force(int vflag) {
  if (trials_are_due || !std::exchange(step_is_due, false)) return begin(Occasion::OTHER, vflag);
  begin(std::exchange(between_runs, false) ? Occasion::RESUMED : Occasion::STEP, vflag);
}

void ScheduledFix::begin(Occasion occasion, int vflag, bool first) {
  current = occasion;
  starting = first;
  before_forces(vflag);
}

void ScheduledFix::pre_reverse(int eflag, int vflag) {
  after_forces(eflag, vflag);
  current = Occasion::OTHER;
}

void ScheduledFix::post_run() {
  between_runs = true;
  after_run();
}

} // namespace lammps_electrode
