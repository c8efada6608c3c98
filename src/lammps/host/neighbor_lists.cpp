#include "lammps/host/neighbor_lists.h"

#include "atom.h"
#include "compute.h"
#include "force.h"
#include "modify.h"
#include "neighbor.h"

#include <algorithm>
#include <climits>

namespace lammps_electrode {

namespace {

using List = LAMMPS_NS::NeighList;

// The start of NeighRequest, whose header is not installed. It has been the same since 2017.
struct Request : Pointers {
  enum { AS_THE_PAIR_STYLE, NEWTON_ON };

  const void *requestor;
  int instance, id;
  int from_pair, from_others[4];
  int half, full, occasional, newton;
  int special_needs[8]; // ghosts, radii, history, one side, three of respa, and bonds
  int threaded;
  int accelerated[4];
};

// Null unless there is exactly one, of the known layout.
Request *request_of(LAMMPS *lmp, const LAMMPS_NS::Pair &pair) {
  Request *found = nullptr;
  for (int n = 0; n < lmp->neighbor->nrequest; n++) {
    auto *request = reinterpret_cast<Request *>(lmp->neighbor->requests[n]);
    if (request->requestor == &pair && std::exchange(found, request)) return nullptr;
  }
  return found && found->from_pair == 1 && found->half + found->full == 1 ? found : nullptr;
}

} // namespace

bool lists_are_edited(LAMMPS *lmp) {
  return !lmp->modify->get_fix_by_style("^UPDATE_SPECIAL_BONDS").empty();
}

bool lists_give_rows(LAMMPS *lmp) {
  const auto &computes = lmp->modify->get_compute_list();
  return std::any_of(computes.begin(), computes.end(), [](const LAMMPS_NS::Compute *compute) {
    return compute->local_flag && utils::strmatch(compute->style, "^p[a-z]*/local");
  });
}

std::optional<elec_listing> plain_request(LAMMPS *lmp, const LAMMPS_NS::Pair &pair) {
  const Request *request = request_of(lmp, pair);
  const auto any = [](const auto &flags) {
    return std::any_of(std::begin(flags), std::end(flags), [](int flag) { return flag != 0; });
  };
  if (!request || request->occasional || any(request->special_needs) || any(request->accelerated))
    return {};
  if (request->full) return ELEC_BOTH_ENDS;
  const bool newton = request->newton == Request::AS_THE_PAIR_STYLE
                          ? lmp->force->newton_pair != 0
                          : request->newton == Request::NEWTON_ON;
  return newton ? ELEC_ONCE : ELEC_ONCE_A_RANK;
}

void make_occasional(LAMMPS *lmp, const LAMMPS_NS::Pair &pair) {
  request_of(lmp, pair)->occasional = 1;
}

void build_now(LAMMPS *lmp, List *list) {
  const Lend never_built(lmp->neighbor->lastcall, bigint{MAXBIGINT});
  lmp->neighbor->build_one(list);
}

void renew_lists_of_others([[maybe_unused]] LAMMPS *lmp) {
#if ELECTRODE_HOST_VERSION < 20240829
  for (int n = 0; n < lmp->neighbor->nlist; n++)
    if (List *list = lmp->neighbor->lists[n];
        list->occasional && list->inum > 0 &&
        (list->requestor_type == List::COMPUTE || list->requestor_type == List::FIX))
      build_now(lmp, list);
#endif
}

// LAMMPS counts in the first list that skips no types, which may be one that it has added itself.
void report_pair_count(LAMMPS *lmp, double pairs) {
  for (int n = 0; n < lmp->neighbor->nlist && lmp->atom->nlocal > 0; n++) {
    List *list = lmp->neighbor->lists[n];
    if (!list->occasional || list->inum > 0 || list->iskip || list->copy ||
        (list->requestor_type != List::PAIR && list->requestor_type != List::NONE))
      continue;
    list->grow(1, 1);
    list->inum = 1;
    list->ilist[0] = 0;
    list->numneigh[0] = static_cast<int>(std::clamp<double>(pairs, 1, INT_MAX));
  }
}

} // namespace lammps_electrode
