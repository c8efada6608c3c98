// fix electrode/shells: Drude particles or shells at the minimum of the energy on every step.
//
// After the integrators have moved the cores, the shells are put where their past suggests. Once
// LAMMPS has found the forces, and before any fix adds its own, they are corrected, and the forces
// found again, until they are small enough.
#ifndef ELECTRODE_FIX_SHELLS_H
#define ELECTRODE_FIX_SHELLS_H

#include "lammps/host/schedule.h"

#include "core/solve/relaxation.h"

#include <vector>

namespace lammps_electrode {

class FixShells : public ScheduledFix {
public:
  FixShells(LAMMPS *lmp, int narg, char **arg);
  ~FixShells() override;

  int setmask() override;
  void end_of_step() override;
  double compute_vector(int n) override { return n == 0 ? evaluations : last_force; }

  // Each shell's past goes with it from rank to rank.
  void grow_arrays(int room) override { pasts.resize(room); }
  void copy_arrays(int from, int to, int /*deleting*/) override { pasts[to] = pasts[from]; }
  void set_arrays(int i) override { pasts[i] = {}; }
  int pack_exchange(int i, double *buffer) override;
  int unpack_exchange(int i, double *buffer) override;

private:
  void prepare_run() override;
  void after_motion() override;
  void after_forces(int eflag, int vflag) override;

  void find_shells();
  void find_stiffness();
  std::vector<double> stretches() const;
  void place(const std::vector<double> &stretch);
  std::vector<double> gather_forces();
  void check_outcome(const elec_mixing &outcome, const std::vector<double> &stretch) const;

  double tolerance;
  elec_context context{};
  std::vector<int> shells, cores;        // local atoms, and the nearest image of each one's core
  std::vector<double> stiffness_by_type; // of the springs
  std::vector<elec_shell_past> pasts;    // by atom
  elec_mixer mixer{};
  double evaluations = 0, last_force = 0;
  bool relaxing = false, warned_motion = false, warned_forces = false;
};

} // namespace lammps_electrode
#endif
