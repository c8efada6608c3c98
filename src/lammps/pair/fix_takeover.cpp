#include "lammps/pair/fix_takeover.h"

#include "lammps/pair/stock_check.h"

#include "force.h"
#include "modify.h"
#include "update.h"

#include <algorithm>

namespace lammps_electrode {

FixTakeover::FixTakeover(LAMMPS *lmp, int narg, char **arg)
    : ScheduledFix(lmp, narg, arg), lists(std::make_shared<SpareLists>(lmp)) {
  if (std::string(id) != Takeover::FIX_ID)
    stop(FLERR, lmp, "fix {} is made by the kspace style. Use kspace_modify takeover", style);
  // LAMMPS sizes its buffers by its styles, and knows nothing of the stand-ins.
  comm_forward = KernelPair::FORWARD_SIZE;
  comm_reverse = KernelPair::REVERSE_SIZE;
  datamask_read = datamask_modify = 0;
}

void FixTakeover::drop_unsafe(Takeover &takeover, const EwaldSplit &split) const {
  const bool edited = lists_are_edited(lmp);
  takeover.may_spare_lists = takeover.may_spare_lists && !edited;
  for (const StockStyle &style : std::exchange(takeover.styles, {})) {
    const std::string problem = edited ? "the bond style edits its neighbour list between builds"
                                       : find_disagreement(lmp, split, style);
    if (problem.empty())
      takeover.styles.push_back(style);
    else
      takeover.leave(style.kind->name, problem);
  }
}

// Sub-styles share their lists, unless somebody tells them apart.
std::vector<std::vector<StockStyle>>
FixTakeover::group_styles(const std::vector<StockStyle> &styles) const {
  const bool apart = utils::strmatch(force->pair_style, "^hybrid/scaled") ||
                     !modify->get_compute_by_style("^pair$").empty();
  std::vector<std::vector<StockStyle>> groups(1);
  for (const StockStyle &style : styles) {
    if (apart || style.kind->is_fitted() || style.special_coul || style.has_special_lj ||
        !style.pair->compute_flag || style.pair->ncoultablebits == 0)
      groups.push_back({style});
    else
      groups.front().push_back(style);
  }
  if (groups.front().empty()) groups.erase(groups.begin());
  return groups;
}

void FixTakeover::prepare_run() {
  // rerun initialises fixes for every frame, but not the styles.
  const EwaldSplit *split = EwaldSplit::find(lmp);
  if (split && std::exchange(split_count, split->count) == split->count) return;
  balancing = !modify->get_fix_by_style("^balance").empty();
  if (present_command(lmp) == "balance") report_pairs();
  Takeover takeover = split ? split->takeover : Takeover();
  if (split) drop_unsafe(takeover, *split);
  // With newton off, LAMMPS sizes the buffer for ghosts' forces by this alone.
  if (!takeover.styles.empty())
    force->pair->comm_reverse_off = std::max(force->pair->comm_reverse_off, comm_reverse);

  std::vector<std::shared_ptr<StandIn>> earlier = std::exchange(stand_ins, {});
  for (const std::vector<StockStyle> &group : group_styles(takeover.styles)) {
    const auto known = std::find_if(earlier.begin(), earlier.end(), [&](const auto &stand_in) {
      return stand_in && stand_in->serves(group);
    });
    stand_ins.push_back(known != earlier.end() ? std::move(*known)
                                               : std::make_shared<StandIn>(lmp, group, *lists));
    stand_ins.back()->start();
    for (const StockStyle &style : group) PairHooks::on(*style.pair).listener = stand_ins.back();
  }
  lists_are_missing =
      lists_are_missing ||
      std::any_of(earlier.begin(), earlier.end(), [](const auto &gone) { return gone != nullptr; });
  const bool hybrid = force->pair && utils::strmatch(force->pair_style, "^hybrid");
  if (hybrid && !PairHooks::are_possible(*force->pair)) takeover.may_spare_lists = false;
  if (hybrid && takeover.may_spare_lists) PairHooks::on(*force->pair).listener = lists;
  lists->plan(takeover);

  if (!split) return;
  const bool single = !takeover.styles.empty() && update->whichflag != 2 &&
                      split->allows_single(lmp) &&
                      split->pair_budget(lmp, *takeover.styles.front().pair).force_error > 0;
  if (const std::string line = takeover.describe(single); !line.empty())
    announce(lmp, "pair styles", line);
}

void FixTakeover::before_lists() {
  lists_are_missing = false;
  lists->before_build();
}

void FixTakeover::before_forces(int /*vflag*/) {
  if (update->setupflag) renew_lists_of_others(lmp);
  if (lists_are_missing && occasion() == Occasion::RESUMED)
    stop(FLERR, lmp,
         "The pair style has changed hands since the last run, so this one needs pre yes");
}

void FixTakeover::after_forces(int /*eflag*/, int /*vflag*/) {
  lists->after_forces();
  if (balancing) report_pairs();
}

void FixTakeover::report_pairs() const {
  double pairs = 0;
  for (const auto &stand_in : stand_ins) pairs += stand_in->count_pairs();
  report_pair_count(lmp, pairs);
}

} // namespace lammps_electrode
