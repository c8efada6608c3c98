// Teams of threads for the core's tasks (see ELEC_TEAM).
#ifndef ELECTRODE_TEAM_H
#define ELECTRODE_TEAM_H

#include "core/base/base.h"

#include <exception>

namespace lammps_electrode {

// Runs `work` on this thread, so it may communicate and raise errors. It must not call other styles
// of LAMMPS: a threaded one would find its threads taken.
template <typename Work> void in_team(const elec_context &context, Work work) {
  std::exception_ptr failure;
  ELEC_TEAM(&context) {
    try {
      work();
    } catch (...) {
      failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

// When a lone thread runs the aside. Ranks differ in their load, and so wait least if it is next to
// the longest stretch of `work` that has no communication.
enum class Alone { ASIDE_FIRST, ASIDE_LAST };

// The other threads start on `aside`, which must neither communicate nor throw, and join `work`
// later. So they have something to do while `work` is serial or waits for other ranks.
template <typename Aside, typename Work>
void side_by_side(const elec_context &context, Alone alone, Aside aside, Work work) {
  in_team(context, [&] {
#pragma omp task if (context.threads > 1 || alone == Alone::ASIDE_LAST) shared(aside)
    aside();
    work();
  });
}

} // namespace lammps_electrode
#endif
