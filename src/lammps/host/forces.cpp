#include "lammps/host/forces.h"

#include "lammps/host/versions.h"

#include "angle.h"
#include "atom.h"
#include "bond.h"
#include "comm.h"
#include "dihedral.h"
#include "force.h"
#include "improper.h"
#include "kspace.h"
#include "modify.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

void clear_forces_from(const LAMMPS_NS::Atom &atom, int first) {
  const size_t count = atom.nlocal + atom.nghost - first;
  if (count) std::fill_n(atom.f[first], 3 * count, 0);
}

} // namespace

// LAMMPS makes its list of fixes anew whenever it is asked, so both functions work on a copy.
void finish_forces_after(LAMMPS *lmp, const LAMMPS_NS::Fix *caller, int eflag, int vflag) {
  const std::vector<LAMMPS_NS::Fix *> fixes = lmp->modify->get_fix_list();
  for (auto fix = std::find(fixes.begin(), fixes.end(), caller) + 1; fix != fixes.end(); ++fix)
    if (dynamic_cast<ScheduledFix *>(*fix)) (*fix)->pre_reverse(eflag, vflag);
}

void send_forces_home(LAMMPS *lmp) {
  lmp->comm->reverse_comm();
  clear_forces_from(*lmp->atom, lmp->atom->nlocal);
}

void find_forces_again(LAMMPS *lmp, const LAMMPS_NS::Fix *caller, Occasion first, int eflag,
                       int vflag) {
  const std::vector<LAMMPS_NS::Fix *> fixes = lmp->modify->get_fix_list();
  lmp->comm->forward_comm();
  clear_forces_from(*lmp->atom, 0);
  // This clears the forces of the other threads.
  if (LAMMPS_NS::Fix *threads = lmp->modify->get_fix_by_id("package_omp"))
    threads->pre_force(vflag);
  for (LAMMPS_NS::Fix *fix : fixes)
    if (auto *scheduled = dynamic_cast<ScheduledFix *>(fix)) scheduled->repeat(first, vflag);

  const LAMMPS_NS::Force &force = *lmp->force;
  if (force.pair && force.pair->compute_flag) force.pair->compute(eflag, vflag);
  if (force.bond) force.bond->compute(eflag, vflag);
  if (force.angle) force.angle->compute(eflag, vflag);
  if (force.dihedral) force.dihedral->compute(eflag, vflag);
  if (force.improper) force.improper->compute(eflag, vflag);
  if (force.kspace && force.kspace->compute_flag) force.kspace->compute(eflag, vflag);

  for (auto fix = fixes.begin(); *fix != caller; ++fix)
    if (stages_of(lmp, *fix) & LAMMPS_NS::FixConst::PRE_REVERSE) (*fix)->pre_reverse(eflag, vflag);
  finish_forces_after(lmp, caller, eflag, vflag);
}

} // namespace lammps_electrode
