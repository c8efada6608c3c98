#include "other_commands.h"

#include "atom.h"
#include "comm.h"
#include "compute.h"
#include "error.h"
#include "modify.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

struct Clash {
  std::vector<const char *> fixes, computes; // patterns of styles
  const char *message;                       // takes "fix ID" or "compute ID"
};

std::vector<Clash> known_clashes() {
  return {
      {{"^efield"},
       {},
       "The electrode charges do not respond to the field of {}, which passes through the metal. "
       "To apply a field, use the electrodes' potentials or ffield on"},
      {{"^gcmc", "^widom", "^atom/swap", "^mol/swap", "^neighbor/swap", "^charge/regulation",
        "^sgcmc", "^hmc"},
       {},
       "The moves of {} are judged by pe, which lacks the work of the voltage source, so it does "
       "not sample constant potential. Use it only to prepare a system"},
      {{"^numdiff"},
       {"^fep", "^born/matrix"},
       "The energies that {} evaluates on its own lack the electrodes' response and their Gaussian "
       "terms, and so may pe on the same steps. Take such differences between runs, or with rerun"},
  };
}

} // namespace

void OtherCommands::init() {
  for (const Clash &clash : known_clashes()) {
    const auto warn = [&](const std::string &name) {
      if (warned_of.insert(name).second && comm->me == 0)
        error->warning(FLERR, clash.message, name);
    };
    for (const char *pattern : clash.fixes)
      for (const LAMMPS_NS::Fix *fix : modify->get_fix_by_style(pattern))
        warn(std::string("fix ") + fix->id);
    for (const char *pattern : clash.computes)
      for (const LAMMPS_NS::Compute *compute : modify->get_compute_by_style(pattern))
        warn(std::string("compute ") + compute->id);
  }

  using namespace LAMMPS_NS::FixConst;
  later_fixes.clear();
  for (int i = modify->nfix - 1; modify->fix[i] != electrode_fix; i--)
    if (modify->fmask[i] & (PRE_FORCE | MIN_PRE_FORCE))
      later_fixes += (later_fixes.empty() ? "fix " : " or fix ") + std::string(modify->fix[i]->id);
}

void OtherCommands::note_charges() {
  if (any_later_fix() && !warned_late) charges.assign(atom->q, atom->q + atom->nlocal);
}

void OtherCommands::check_charges() {
  if (!any_later_fix() || warned_late) return;
  if (on_any_rank(lmp,
                  !std::equal(charges.begin(), charges.end(), atom->q, atom->q + atom->nlocal)))
    warn_once(
        lmp, warned_late,
        fmt::format("Charges are changed by {} after those of the electrodes have been found, "
                    "so these lag by a step. Define it before fix {}",
                    later_fixes, electrode_fix->id));
}

} // namespace lammps_electrode
