// The fix that carries out the takeover. Our kspace styles make it, and it lives as long as they
// do. It is initialised after the pair style, so it can check that, and it sees every step go by.
#ifndef ELECTRODE_FIX_TAKEOVER_H
#define ELECTRODE_FIX_TAKEOVER_H

#include "lammps/host/schedule.h"
#include "lammps/pair/stand_in.h"
#include "lammps/split/ewald_split.h"

namespace lammps_electrode {

class FixTakeover : public ScheduledFix {
public:
  FixTakeover(LAMMPS *lmp, int narg, char **arg);

  // For a program that reads the pair styles' lists through LAMMPS's library interface.
  void keep_lists() { lists->keep_all(); }

private:
  void prepare_run() override;
  void before_lists() override;
  void before_forces(int vflag) override;
  void after_forces(int eflag, int vflag) override;

  void drop_unsafe(Takeover &takeover, const EwaldSplit &split) const;
  std::vector<std::vector<StockStyle>> group_styles(const std::vector<StockStyle> &styles) const;
  void report_pairs() const;

  std::shared_ptr<SpareLists> lists;
  std::vector<std::shared_ptr<StandIn>> stand_ins;
  bigint split_count = -1;
  bool balancing = false, lists_are_missing = false;
};

} // namespace lammps_electrode
#endif
