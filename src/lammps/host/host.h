// What all our styles need from the LAMMPS that runs them.
#ifndef ELECTRODE_HOST_H
#define ELECTRODE_HOST_H

#include "core/base/cell.h"
#include "lammps/host/messages.h"

#include "lammps.h"
#include "pointers.h"

#include <memory>
#include <string>
#include <utility>

namespace lammps_electrode {

using LAMMPS_NS::bigint;
using LAMMPS_NS::LAMMPS;
using LAMMPS_NS::Pointers;
using LAMMPS_NS::tagint;
namespace utils = LAMMPS_NS::utils;

// Ranks, threads and vector instructions for the core. Collective.
elec_context make_context(LAMMPS *lmp);

// Logs the line by which users tell our `style` from the built-in one.
void announce(LAMMPS *lmp, const std::string &style, const elec_context &context);

// Logs a line of the same form about `subject`.
void announce(LAMMPS *lmp, const std::string &subject, const std::string &news);

// Turns a failure of the core into a LAMMPS error.
void check(LAMMPS *lmp, elec_status status);

// Each reads a finite number; `what` names it in the error.
double finite_number(LAMMPS *lmp, const std::string &word, const std::string &what);
double above_zero(LAMMPS *lmp, const std::string &word, const std::string &what);
double not_negative(LAMMPS *lmp, const std::string &word, const std::string &what);

// Whether `condition` holds on any rank. Collective.
bool on_any_rank(LAMMPS *lmp, bool condition);

// Whether a compute of energies or virials has been read on this step.
bool tallies_were_read(LAMMPS *lmp);

// Whether LAMMPS has built its lists for this very step.
bool lists_are_new(LAMMPS *lmp);

// The mask of the groups whose atoms some fix moves.
int integrated_groups(LAMMPS *lmp);

// The simulation box, without any padding.
elec_cell box_cell(LAMMPS *lmp);

// Stops on all ranks with the `problem` of the lowest rank that has one. Collective.
void refuse_if_any(LAMMPS *lmp, const std::string &problem);

// The same message on all ranks: that of the lowest rank that has one. Collective.
std::string first_of_any_rank(LAMMPS *lmp, const std::string &message);

// Passes on what the core has allocated, or stops.
template <typename Plan> Plan *allocated(LAMMPS *lmp, Plan *plan) {
  check(lmp, plan ? ELEC_OK : ELEC_NO_MEMORY);
  return plan;
}

// Gives a variable of LAMMPS another value until the end of the scope.
template <typename Value> class Lend {
public:
  Lend(Value &variable, Value value)
      : variable(variable), own(std::exchange(variable, std::move(value))) {}
  ~Lend() { variable = own; }
  Lend(const Lend &) = delete;
  Lend &operator=(const Lend &) = delete;

private:
  Value &variable, own;
};

// Calls a function at the end of the scope, however that is reached.
template <typename Function> class AtExit {
public:
  explicit AtExit(Function function) : function(std::move(function)) {}
  ~AtExit() { function(); }
  AtExit(const AtExit &) = delete;
  AtExit &operator=(const AtExit &) = delete;

private:
  Function function;
};

// Deleter for the core's plans: std::unique_ptr<elec_mesh, Destroy<elec_mesh_destroy>>.
template <auto destroy> struct Destroy {
  template <typename Plan> void operator()(Plan *plan) const { destroy(plan); }
};

} // namespace lammps_electrode
#endif
