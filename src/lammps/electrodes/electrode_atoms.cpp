#include "lammps/electrodes/electrode_atoms.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "input.h"
#include "neighbor.h"
#include "variable.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>
#include <utility>

namespace lammps_electrode {

namespace {

// An address travels as one double: rank times this, plus slot.
constexpr int64_t SLOTS_PER_RANK = int64_t{1} << 31;

bool replace(double &old_value, double value) {
  return std::exchange(old_value, value) != value;
}

} // namespace

int find_property(LAMMPS *lmp, const std::string &user, const std::string &name,
                  const char *purpose) {
  if (name.empty()) return -1;
  int is_double = 0, columns = 0;
  const int index = lmp->atom->find_custom(name.c_str(), is_double, columns);
  if (index < 0 || !is_double || columns)
    stop(FLERR, lmp,
         "{0}: the per-atom property d_{1} for {2} does not exist. Define it with fix "
         "property/atom d_{1}",
         user, name, purpose);
  return index;
}

elec_address ElectrodeAtoms::address_of(int i) const {
  const auto packed = static_cast<int64_t>(addresses[i]);
  return {static_cast<int>(packed / SLOTS_PER_RANK), static_cast<int>(packed % SLOTS_PER_RANK)};
}

// Returns whether the slots have changed: any of them, and those of the conductors.
std::pair<bool, bool> ElectrodeAtoms::relist() {
  std::vector<std::tuple<int, int64_t, int64_t, int>> order;
  electrolyte.clear();
  for (int i = 0; i < atom->nlocal; i++) {
    if (const int e = electrode_of_atom(i); e >= 0)
      order.emplace_back(e, e == options.size() ? atom->molecule[i] : 0, atom->tag[i], i);
    else
      electrolyte.push_back(i);
  }
  std::sort(order.begin(), order.end());

  const std::vector<int> old_first = first;
  first.assign(options.size() + 2, 0); // in place, as the solvers point to it
  int first_new = static_cast<int>(order.size() == own.size() ? order.size() + 1
                                                              : std::min(order.size(), own.size()));
  own.resize(order.size());
  electrode.resize(own.size());
  ids.resize(own.size());
  molecule.resize(own.size());
  x.resize(3 * own.size());
  for (auto *by_slot : {&width2, &hardness, &electronegativity}) by_slot->resize(own.size());
  addresses.assign(atom->nlocal + atom->nghost, -1);
  for (int slot = 0; slot < count(); slot++) {
    own[slot] = std::get<3>(order[slot]);
    auto entry = std::tie(electrode[slot], molecule[slot], ids[slot], own[slot]);
    if (entry != order[slot]) first_new = std::min(first_new, slot);
    entry = order[slot];
    addresses[own[slot]] = static_cast<double>(comm->me * SLOTS_PER_RANK + slot);
    first[electrode[slot] + 1]++;
  }
  std::partial_sum(first.begin(), first.end(), first.begin());
  const bool same_sizes =
      !old_first.empty() && std::equal(first.begin(), first.end() - 1, old_first.begin());

  around.copy_to_ghosts(addresses);
  with_ghosts = own;
  electrolyte_with_ghosts = electrolyte;
  for (int i = atom->nlocal; i < atom->nlocal + atom->nghost; i++)
    (addresses[i] < 0 ? electrolyte_with_ghosts : with_ghosts).push_back(i);
  // The liquid's changes of rank shuffle all ghosts. In this order, stored terms outlast that.
  const auto ghosts = with_ghosts.begin() + count();
  if (comm->nprocs > 1)
    std::stable_sort(ghosts, with_ghosts.end(),
                     [this](int i, int j) { return addresses[i] < addresses[j]; });
  std::vector<elec_address> originals(with_ghosts.size() - count());
  std::transform(ghosts, with_ghosts.end(), originals.begin(),
                 [this](int i) { return address_of(i); });
  halo.reset(allocated(
      lmp, elec_halo_create(&model.context, static_cast<int>(originals.size()), originals.data())));
  return {first_new <= count(), !same_sizes || first_new < conductors()};
}

// By local atom, in energy per charge. Empty without one.
std::vector<double> ElectrodeAtoms::read_variable() const {
  if (options.electronegativity_variable.empty()) return {};
  std::vector<double> values(atom->nlocal + 1);
  input->variable->compute_atom(find_variable(lmp, options.electronegativity_variable, true), 0,
                                values.data(), 1, 0);
  return values;
}

std::string ElectrodeAtoms::find_stray_atom() const {
  if (options.has_reaxff() && !electrolyte.empty())
    return compose(
        "with pair reaxff every atom needs a charge from this fix, but atom {} is in none "
        "of its groups. Add its group with the keyword molecules or charge",
        atom->tag[electrolyte.front()]);
  if (conductors() < count() && molecule[conductors()] <= 0)
    return compose(
        "atom {} is in a group of molecules, but has no molecule ID. Give it one with the "
        "set command",
        ids[conductors()]);
  return "";
}

bool ElectrodeAtoms::read_parameters(std::string &problem) {
  const int eta_property = find_property(lmp, options.name, options.eta_property, "eta"),
            hardness_property =
                find_property(lmp, options.name, options.hardness_property, "hardness"),
            electronegativity_property = find_property(
                lmp, options.name, options.electronegativity_property, "electronegativity");
  // What an atom's type decides: its width, and 4 pi l^2 / v of Thomas-Fermi screening.
  std::vector<double> type_width2(atom->ntypes + 1);
  std::vector<double> screening(atom->ntypes + 1, options.thomas_fermi.empty() ? 0 : -1);
  for (int type = 1; type <= atom->ntypes; type++)
    type_width2[type] =
        options.eta > 0 ? 1 / (options.eta * options.eta) : model.width2_of_type(type);
  for (const auto &[type, metal] : options.thomas_fermi)
    screening[type] = 4 * M_PI * metal.length * metal.length / metal.volume;

  const std::vector<double> variable = read_variable();

  bool changed = false;
  for (int slot = 0; slot < count(); slot++) {
    const int i = own[slot], type = atom->type[i];
    const auto energy = [&](int property) {
      return property < 0 ? 0 : atom->dvector[property][i] / force->qqrd2e;
    };
    const double eta = eta_property < 0 ? 1 : atom->dvector[eta_property][i];
    changed |= replace(width2[slot], eta_property < 0 ? type_width2[type] : 1 / (eta * eta));
    const ReaxFF::Element element = model.element_of_type(type);
    const bool metal = slot < conductors();
    changed |= replace(hardness[slot], (metal ? screening[type] : 0) + energy(hardness_property) +
                                           element.hardness);
    electronegativity[slot] = energy(electronegativity_property) + element.electronegativity +
                              (variable.empty() ? 0 : variable[i] / force->qqrd2e);

    if (!(eta > 0) || !std::isfinite(eta))
      problem = compose(
          "eta must be above zero, but d_{} of atom {} is {}. Set it on every electrode atom",
          options.eta_property, ids[slot], eta);
    else if (width2[slot] == 0 && model.screening.shielded)
      problem =
          compose("atom type {} has no element in ReaxFF. Name one for it in pair_coeff", type);
    else if (width2[slot] == 0)
      problem = compose(
          "electrode atom type {} has no eta. Give it one in pair_coeff {} {}, in place of NULL",
          type, type, type);
    else if (metal && screening[type] < 0)
      problem = compose("electrode atom type {} has no Thomas-Fermi parameters, but others "
                        "have. Add fix_modify tf {} length volume",
                        type, type);
    else if (!std::isfinite(hardness[slot] + electronegativity[slot]))
      problem = compose("the hardness and electronegativity of atom {} must be finite", ids[slot]);
    else if (model.sites.is_oxygen(type))
      problem =
          compose("atom {} is a TIP4P oxygen. Take it out of the electrode's group", ids[slot]);
  }
  return changed;
}

void ElectrodeAtoms::follow(bool renumbered) {
  const ElectrodeGroups &groups = around.groups;
  const std::vector<double> interaction = model.signature();
  versions.interaction += std::exchange(signature, interaction) != interaction;
  const bool relisted = renumbered || lists_are_new(lmp) || listed_for != neighbor->ncalls ||
                        (groups.any_dynamic() && on_any_rank(lmp, !members_are_current()));
  enum { MEMBERS, CONDUCTORS, POSITIONS, PARAMETERS, PROBLEM, COUNT, SIZES };
  std::vector<double> sums(SIZES + options.size());
  std::string problem;
  if (relisted) {
    versions.order++;
    std::tie(sums[MEMBERS], sums[CONDUCTORS]) = relist();
    listed_for = neighbor->ncalls;
    problem = find_stray_atom();
  }
  bool moved = false;
  for (int slot = 0; slot < count(); slot++)
    for (int d = 0; d < 3; d++) moved |= replace(x[3 * slot + d], model.site_x[3 * own[slot] + d]);
  sums[POSITIONS] = moved;
  // Other fixes may change per-atom properties and types on any step.
  if (relisted || options.has_parameters_by_atom()) sums[PARAMETERS] = read_parameters(problem);
  sums[PROBLEM] = !problem.empty();
  sums[COUNT] = count();
  for (int e = 0; e < options.size(); e++) sums[SIZES + e] = first[e + 1] - first[e];
  elec_sum(&model.context, sums.data(), static_cast<int>(sums.size()));
  sizes.assign(sums.begin() + SIZES, sums.end());
  versions.conductors += sums[CONDUCTORS] > 0;
  moves += sums[POSITIONS] > 0 && sums[MEMBERS] == 0;
  versions.members += sums[MEMBERS] > 0 || versions.members == 0;
  versions.positions += sums[POSITIONS] > 0;
  versions.parameters += sums[PARAMETERS] > 0;
  total_count = sums[COUNT];

  if (sums[PROBLEM] > 0) refuse_if_any(lmp, problem.empty() ? "" : options.name + ": " + problem);
  if (const bigint wanted = groups.any_dynamic() ? versions.order : versions.members;
      renumbered || checked_for != wanted) {
    groups.check_members();
    groups.mark_union();
    checked_for = wanted;
  }
  if (widths_for == versions.lists()) return;
  atom_width2.resize(addresses.size());
  for (const int i : electrolyte_with_ghosts) atom_width2[i] = model.width2_of_type(atom->type[i]);
  scatter(width2.data(), atom_width2.data());
  widths_for = versions.lists();
}

bool ElectrodeAtoms::members_are_current() const {
  for (int slot = 0; slot < count(); slot++)
    if (!around.groups.is_alone_in(own[slot], electrode[slot])) return false;
  return std::all_of(electrolyte.begin(), electrolyte.end(),
                     [this](int i) { return electrode_of_atom(i) < 0; });
}

bool ElectrodeAtoms::are_current() const {
  if (addresses.size() != static_cast<size_t>(atom->nlocal) + atom->nghost ||
      own.size() + electrolyte.size() != static_cast<size_t>(atom->nlocal))
    return false;
  return std::equal(own.begin(), own.end(), ids.begin(),
                    [this](int i, int64_t id) { return atom->tag[i] == id; }) &&
         std::all_of(with_ghosts.begin(), with_ghosts.end(),
                     [this](int i) { return electrode_of_atom(i) >= 0; });
}

void ElectrodeAtoms::scatter(const double *by_slot, double *by_atom) {
  elec_halo_fetch(halo.get(), by_slot, with_ghosts.data() + own.size(), by_atom);
  for (int slot = 0; slot < count(); slot++) by_atom[own[slot]] = by_slot[slot];
}

std::vector<double> ElectrodeAtoms::charges() const {
  std::vector<double> q(count());
  std::transform(own.begin(), own.end(), q.begin(), [this](int i) { return atom->q[i]; });
  return q;
}

std::vector<elec_electrode_atom> ElectrodeAtoms::describe() {
  std::vector<double> atom_hardness(addresses.size());
  // The masks of ghosts may be out of date, so this also tells which are molecules.
  std::vector<double> by_slot = hardness;
  std::fill(by_slot.begin() + conductors(), by_slot.end(), NAN);
  scatter(by_slot.data(), atom_hardness.data());
  std::vector<elec_electrode_atom> atoms;
  atoms.reserve(with_ghosts.size());
  for (const int i : with_ghosts)
    if (!std::isnan(atom_hardness[i]))
      atoms.push_back({{atom->x[i][0], atom->x[i][1], atom->x[i][2]},
                       atom_width2[i],
                       atom_hardness[i],
                       atom->tag[i],
                       address_of(i)});
  return atoms;
}

} // namespace lammps_electrode
