// LAMMPS's order of hooks, and so the occasion of an evaluation of the forces.
//
//     a run            init -> setup_pre_neighbor -> setup_pre_force -> setup_pre_reverse
//     each step        post_integrate -> [pre_neighbor -> post_neighbor] -> pre_force
//                      -> pair, bonds, kspace -> pre_reverse
//     a minimisation   the same, with the min_ hooks
//
// Other commands call parts of this. The Monte Carlo fixes make their trials before LAMMPS builds
// its lists, and leave out pre_reverse. dynamical_matrix calls the hooks of a step outside any run.
// fix numdiff and compute fep call the styles, but no fix. Nobody is known by name here: an
// evaluation is a step only if it comes in a step's place.
#ifndef ELECTRODE_SCHEDULE_H
#define ELECTRODE_SCHEDULE_H

#include "lammps/host/host.h"

#include "fix.h"

namespace lammps_electrode {

enum class Occasion {
  SETUP,    // of a run, or of a frame of a rerun
  RESUMED,  // the first step of a run with pre no, so that commands may have come before it
  STEP,     // any other step of dynamics
  AGAIN,    // a step once more, after one of our fixes has moved some atoms
  MINIMISE, // an evaluation of a minimiser, its first included
  OTHER     // anything else. It may be differenced, or thrown away
};

inline bool is_timestep(Occasion occasion) {
  return occasion == Occasion::RESUMED || occasion == Occasion::STEP;
}

inline bool is_within_step(Occasion occasion) {
  return is_timestep(occasion) || occasion == Occasion::AGAIN;
}

// Only these may take short cuts, such as single precision. The energy of a run 0 is often
// differenced, so a set-up takes none that would round it.
inline bool is_plain(Occasion occasion) {
  return occasion == Occasion::SETUP || is_within_step(occasion);
}

// A fix that keeps track of the occasion. It holds from pre_force until pre_reverse.
class ScheduledFix : public LAMMPS_NS::Fix {
public:
  ScheduledFix(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {}

  // As any such fix knows it.
  static Occasion occasion_in(LAMMPS *lmp);

  Occasion occasion() const { return current; }

  // Whether this is the first evaluation of a run or of a minimisation.
  bool is_starting() const { return starting && current != Occasion::OTHER; }

  // The IDs of the fixes that act between this one and the forces, such as "fix a or fix b".
  const std::string &later_fixes() const { return later; }

  // Whether a fix has asked for new lists on this step or the next. One that replaces atoms must.
  bool lists_are_asked_for() const { return any_asks_for(0) || any_asks_for(1); }

  // In place of pre_force, for one more evaluation within a plain one.
  void repeat(Occasion first, int vflag) {
    begin(is_timestep(first) ? Occasion::AGAIN : first, vflag);
  }

  int setmask() override;
  void init() final;
  void setup_pre_neighbor() final { before_lists(); }
  void pre_neighbor() final { before_lists(); }
  void min_pre_neighbor() final { before_lists(); }
  void post_neighbor() final { trials_are_due = false; }
  void post_integrate() final;
  void setup_pre_force(int vflag) final;
  void pre_force(int vflag) final;
  void min_pre_force(int vflag) final { begin(Occasion::MINIMISE, vflag); }
  void setup_pre_reverse(int eflag, int vflag) final { pre_reverse(eflag, vflag); }
  void min_pre_reverse(int eflag, int vflag) final { pre_reverse(eflag, vflag); }
  void pre_reverse(int eflag, int vflag) final;
  void post_run() final;

protected:
  virtual void prepare_run() = 0;
  virtual void after_motion() {}
  virtual void before_lists() {}
  virtual void before_forces(int /*vflag*/) {}
  virtual void after_forces(int /*eflag*/, int /*vflag*/) {}
  virtual void after_run() {}

private:
  bool any_asks_for(int steps_ahead) const;
  void begin(Occasion occasion, int vflag, bool first = false);

  Occasion current = Occasion::OTHER;
  std::string later;
  bool starting = false, step_is_due = false, trials_are_due = false, between_runs = true;
};

} // namespace lammps_electrode
#endif
