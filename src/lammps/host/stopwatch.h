// Where the electrode fix spends its time, for fix_modify timer, and reports from long tasks.
#ifndef ELECTRODE_STOPWATCH_H
#define ELECTRODE_STOPWATCH_H

#include "lammps/host/host.h"

#include "core/matrix/matrix.h"

#include <array>

namespace lammps_electrode {

class Stopwatch {
public:
  enum Stage {
    OTHER,
    LISTS,
    MATRIX_LONG,
    MATRIX_NEAR,
    INVERSION,
    FILES,
    PRECONDITIONER,
    POTENTIAL_LONG,
    POTENTIAL_NEAR,
    PRODUCT_LONG,
    PRODUCT_NEAR,
    SOLVE,
    GAUSSIAN,
    KSPACE,
    STAGES
  };

  explicit Stopwatch(LAMMPS *lmp) : lmp(lmp) {}

  // Charges the time of its life to a stage, less that of the laps within it.
  class Lap {
  public:
    Lap(Stopwatch &watch, Stage stage) : watch(watch), outer(watch.switch_to(stage)) {}
    ~Lap() { watch.switch_to(outer); }
    Lap(const Lap &) = delete;
    Lap &operator=(const Lap &) = delete;

  private:
    Stopwatch &watch;
    Stage outer;
  };

  void add(Stage stage, double time) { seconds[stage] += time; }

  // Logs the slowest rank's times, per step if `steps` is above zero. Collective.
  void report(bigint steps) const;
  void reset() { *this = Stopwatch(lmp); }

  bigint iterations = 0;

private:
  Stage switch_to(Stage stage);

  LAMMPS *lmp;
  std::array<double, STAGES + 1> seconds{}; // the last is the time outside the fix
  Stage current = STAGES;
  double since = 0;
};

// Logs how far a task has come, every few seconds.
class ProgressLog {
public:
  ProgressLog(LAMMPS *lmp, const char *task) : lmp(lmp), task(task), last(MPI_Wtime()) {}
  elec_progress listener();

private:
  LAMMPS *lmp;
  const char *task;
  double last;
};

} // namespace lammps_electrode
#endif
