#include "lammps/split/takeover.h"

#include "lammps/host/pair_hooks.h"
#include "lammps/host/stock_internals.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "kspace.h"
#include "modify.h"
#include "update.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

// The tables of so many types never cost much.
constexpr int FEW_TYPES = 32;

// Beyond this a fit would need too many pieces.
constexpr double TIGHTEST_FIT = 1e-9;

std::vector<int> types_in_use(LAMMPS *lmp) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  std::vector<int> used(atom.ntypes + 1, atom.ntypes <= FEW_TYPES), types;
  for (int i = 0; i < atom.nlocal; i++) used[atom.type[i]] = 1;
  MPI_Allreduce(MPI_IN_PLACE, used.data(), atom.ntypes + 1, MPI_INT, MPI_MAX, lmp->world);
  for (int type = 1; type <= atom.ntypes; type++)
    if (used[type]) types.push_back(type);
  return types;
}

// Empty if there is none.
std::string obstacle_to_all(LAMMPS *lmp, bool wanted) {
  if (!wanted) return "kspace_modify takeover is off";
  for (const char *suffix : {lmp->suffix, lmp->suffix2})
    if (lmp->suffix_enable && suffix && !utils::strmatch(suffix, "^o[pm][tp]$"))
      return std::string("the suffix is ") + suffix;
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

// The work on one pair of types is about that of 20 pairs of atoms, or 400 for a fit. It is done
// once, or with fix adapt on every step; and an atom has some 200 pairs.
bool has_too_many_types(LAMMPS *lmp, const StockStyle &style, double types) {
  const double steps = lmp->modify->get_fix_by_style("^adapt").empty() ? 100 : 1;
  const double pairs = 200.0 * static_cast<double>(lmp->atom->natoms) / lmp->comm->nprocs;
  return types > FEW_TYPES && types * types * (style.kind->is_fitted() ? 400 : 20) > steps * pairs;
}

std::string obstacle_to(LAMMPS *lmp, const StockStyle &style, size_t types,
                        double relative_accuracy) {
  LAMMPS_NS::Pair &pair = *style.pair;
  if (is_on_accelerator(pair)) return "it is an accelerator's variant of the stock style";
  if (!pair.allocated) return "it has no coefficients";
  if (!PairHooks::are_possible(pair) || !style.fits(PairRecords(lmp, pair, {{1, 1}})))
    return "this build of LAMMPS does not let us in";
  if (style.is_table() && !StockTable::can_be_read(pair))
    return "only linear and spline tables can be fitted";
  // Without long-range forces, the accuracy is that of the charges alone.
  const bool exact = !lmp->force->kspace->compute_flag || lmp->update->whichflag == 2 ||
                     pair.ncoultablebits == 0 || lmp->force->pair->ncoultablebits == 0 ||
                     relative_accuracy < TIGHTEST_FIT;
  if (style.kind->is_fitted() && exact) return "a fit would not be exact enough";
  if (has_too_many_types(lmp, style, static_cast<double>(types)))
    return "there are too many atom types for so few atoms";
  return "";
}

void add_name(std::string &names, const std::string &name) {
  names += (names.empty() ? "" : " and ") + name;
}

} // namespace

Takeover Takeover::choose(LAMMPS *lmp, bool wanted, double relative_accuracy) {
  Takeover choice;
  const std::string general = obstacle_to_all(lmp, wanted);
  const std::vector<PairPart> parts = pair_parts(lmp);
  choice.types = types_in_use(lmp);
  choice.may_spare_lists = general.empty() && !parts.empty();
  for (const PairPart &part : parts) {
    const StockStyle style{part, StockStyle::kind_of(part.name)};
    if (!style.kind) continue;
    const std::string obstacle =
        general.empty() ? obstacle_to(lmp, style, choice.types.size(), relative_accuracy) : general;
    if (obstacle.empty())
      choice.styles.push_back(style);
    else
      choice.leave(style.kind->name, obstacle);
  }
  const std::string name = lmp->force->pair_style;
  if (choice.styles.empty() && choice.left.empty() && !utils::strmatch(name, "^lj/cut/.*/gauss$"))
    choice.leave(name, !general.empty() ? general
                       : parts.empty()  ? "this build of LAMMPS does not let us in"
                                        : "it has none of the styles that our kernels serve");
  return choice;
}

void Takeover::leave(const std::string &name, const std::string &reason) {
  const auto same = [&](const auto &entry) { return entry.second == reason; };
  if (const auto known = std::find_if(left.begin(), left.end(), same); known != left.end())
    add_name(known->first, name);
  else
    left.emplace_back(name, reason);
}

std::string Takeover::describe(bool single) const {
  std::string names, line;
  for (const StockStyle &style : styles) add_name(names, style.kind->name);
  if (!styles.empty())
    line = compose("took over {} in {} precision", names, single ? "single" : "double");
  for (const auto &[kept, reason] : left)
    line += compose("{}left {} to LAMMPS: {}", line.empty() ? "" : "; ", kept, reason);
  return line;
}

} // namespace lammps_electrode
