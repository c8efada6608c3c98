#include "lammps/host/stopwatch.h"

#include "force.h"
#include "kspace.h"
#include "timer.h"

namespace lammps_electrode {

Stopwatch::Stage Stopwatch::switch_to(Stage stage) {
  // The fix's long-range work belongs under Kspace in LAMMPS's table, not under Modify.
  const auto long_range = [](Stage s) {
    return s == POTENTIAL_LONG || s == PRODUCT_LONG || s == KSPACE;
  };
  if (long_range(stage) != long_range(current))
    lmp->timer->stamp(long_range(current) ? LAMMPS_NS::Timer::KSPACE : LAMMPS_NS::Timer::MODIFY);
  const double now = MPI_Wtime();
  seconds[current] += now - since;
  since = now;
  std::swap(current, stage);
  return stage;
}

void Stopwatch::report(bigint steps) const {
  static const char *const names[STAGES] = {"bookkeeping",
                                            "pair lists",
                                            "matrix, long range",
                                            "matrix, short range",
                                            "inversion",
                                            "matrix files",
                                            "preconditioner build",
                                            "potential, long range",
                                            "potential, short range",
                                            "products, long range",
                                            "products, short range",
                                            "solve",
                                            "Gaussian forces",
                                            "kspace forces"};
  auto slowest = seconds;
  MPI_Allreduce(MPI_IN_PLACE, slowest.data(), STAGES, MPI_DOUBLE, MPI_MAX, lmp->world);
  std::string table =
      steps > 0 ? "Electrode time per step (ms):\n" : "Electrode set-up time (s):\n";
  const double unit = steps > 0 ? 1000.0 / steps : 1;
  for (int stage = 0; stage < STAGES; stage++)
    if (slowest[stage] > 0)
      table += compose("  {:24}{:10.4f}\n", names[stage], unit * slowest[stage]);
  if (steps > 0) table += compose("  CG iterations per step: {:.2f}\n", 1.0 * iterations / steps);
  double mesh = lmp->force->kspace ? lmp->force->kspace->memory_usage() / 0x1p20 : 0;
  MPI_Allreduce(MPI_IN_PLACE, &mesh, 1, MPI_DOUBLE, MPI_MAX, lmp->world);
  if (steps > 0 && mesh > 0) table += compose("  Largest mesh of a rank: {:.3g} MB\n", mesh);
  say(lmp, table);
}

elec_progress ProgressLog::listener() {
  constexpr double SECONDS_BETWEEN_REPORTS = 3;
  const auto report = [](void *listener, double fraction) {
    auto &log = *static_cast<ProgressLog *>(listener);
    if (MPI_Wtime() - log.last < SECONDS_BETWEEN_REPORTS) return;
    log.last = MPI_Wtime();
    say(log.lmp, "  {}: {:.0f}% done\n", log.task, 100 * fraction);
    utils::flush_buffers(log.lmp);
  };
  return {report, this};
}

} // namespace lammps_electrode
