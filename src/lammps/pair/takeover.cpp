#include "lammps/pair/takeover.h"

#include "lammps/host/pair_hooks.h"
#include "lammps/kspace/electrode_kspace.h"
#include "lammps/pair/kernel_pair.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "modify.h"
#include "update.h"

namespace lammps_electrode {

namespace {

// Empty if there is none.
std::string obstacle_to_all(LAMMPS *lmp, bool wanted) {
  if (!wanted) return "kspace_modify takeover is off";
  if (lmp->suffix_enable && lmp->suffix) return std::string("the suffix is ") + lmp->suffix;
  if (!lmp->modify->get_compute_by_style("/tally").empty())
    return "a tally compute needs every single pair";
  if (!utils::strmatch(lmp->update->integrate_style, "^verlet$"))
    return std::string("the run style is ") + lmp->update->integrate_style;
  if (lmp->comm->mode != LAMMPS_NS::Comm::SINGLE) return "comm_modify mode is not single";
  if (lmp->atom->molecular == LAMMPS_NS::Atom::TEMPLATE) return "the atom style is template";
  if (utils::strmatch(lmp->force->pair_style, "^hybrid/molecular"))
    return "it is part of hybrid/molecular";
  return "";
}

std::string obstacle_to(LAMMPS *lmp, const StockStyle &style) {
  if (!style.is_plain()) return "it is a variant of the stock style";
  if (!style.pair->allocated) return "it has no coefficients";
  const int types = lmp->atom->ntypes + 1;
  if (!PairHooks::are_possible(*style.pair) ||
      !style.read(types, std::vector<int>(types * types, 1)))
    return "this build of LAMMPS does not let us in";
  return "";
}

void add_name(std::string &names, const std::string &name) {
  names += (names.empty() ? "" : " and ") + name;
}

} // namespace

Takeover choose_takeover(LAMMPS *lmp, bool wanted) {
  Takeover choice;
  const std::string general = obstacle_to_all(lmp, wanted);
  for (const StockStyle &style : StockStyle::find_all(lmp)) {
    const std::string obstacle = general.empty() ? obstacle_to(lmp, style) : general;
    if (obstacle.empty()) {
      choice.styles.push_back(style);
    } else {
      add_name(choice.left, style.kind->name);
      choice.reason = obstacle;
    }
  }
  const bool ours = dynamic_cast<KernelPair *>(lmp->force->pair) != nullptr;
  if (choice.styles.empty() && choice.left.empty() && !ours) {
    choice.left = lmp->force->pair_style;
    choice.reason = general.empty() ? "it has none of the styles that our kernels serve" : general;
  }
  return choice;
}

void Takeover::report(LAMMPS *lmp) const {
  std::string names, line;
  for (const StockStyle &style : styles) add_name(names, style.kind->name);
  if (!styles.empty()) {
    const auto &kspace = dynamic_cast<const ElectrodeKSpace &>(*lmp->force->kspace);
    const bool single =
        kspace.allows_single() && pair_budget(lmp, *styles.front().pair).force_error > 0;
    line = compose("took over {} in {} precision", names, single ? "single" : "double");
  }
  if (!left.empty()) line += (line.empty() ? "left " : "; left ") + left + " to LAMMPS: " + reason;
  if (!line.empty()) announce(lmp, "pair styles", line);
}

} // namespace lammps_electrode
