#include "lammps/audit/audit.h"

#include "lammps/host/protected_members.h"
#include "lammps/host/stock_internals.h"

#include "atom.h"
#include "compute.h"
#include "domain.h"
#include "force.h"
#include "modify.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

void Audit::warn(const char *file, int line, const std::string &message) {
  if (!message.empty() && given.insert(message).second) warn_with(file, line, lmp, message);
}

// The field's energy follows the image flags, which matters where charges appear or are swapped.
void Audit::check_images(const ElectrodeAtoms &atoms) {
  const auto exists = [this](const char *style) {
    return !modify->get_fix_by_style(style).empty();
  };
  if (std::none_of(MONTE_CARLO.begin(), MONTE_CARLO.end(), exists) &&
      modify->get_compute_by_style("^electrode/gap").empty() &&
      modify->get_compute_by_style("^fep").empty())
    return;
  const std::vector<int> &liquid = atoms.electrolyte;
  if (on_any_rank(lmp, std::any_of(liquid.begin(), liquid.end(), [this](int i) {
                    return field->height_of(i, true) != field->height_of(i, false);
                  })))
    warn(FLERR, "The image flags of some atoms put them outside the electrodes along z, so with "
                "ffield on the energy of changing their charge is off by the voltage. Use set "
                "group all image NULL NULL 0");
}

void Audit::check_field(Electrodes &electrodes) {
  const ElectrodeAtoms &atoms = electrodes.atoms;
  const std::vector<int> &liquid = atoms.electrolyte;
  double counts[2] = {};
  for (const int i : liquid) counts[field->is_in_gap(i)]++;
  std::string stray;
  for (int slot = 0; slot < atoms.count(); slot++) {
    const int e = atoms.electrode[slot];
    const bool inside = field->is_in_gap(atoms.own[slot]);
    if (e == options.size()) counts[inside]++;
    if (e >= 2 && e < options.size() && !inside && options.holds_potential(e))
      stray =
          compose("ffield on needs any further electrode at a potential to lie between the first "
                  "two, but group {} does not. Name the two outer ones first",
                  options.electrodes[e].group);
  }
  refuse_if_any(lmp, stray);
  elec_sum(&model.context, counts, 2);
  if (!field->electrodes_face_along_z())
    warn(FLERR,
         "ffield on applies its field along z, but the two electrodes do not face each other "
         "along z, so the voltage between them is not the one that was set. Turn the cell so "
         "that z crosses the plates, or use ffield off");
  else if (counts[0] > 2 * counts[1])
    warn(
        FLERR,
        compose("The electrolyte lies outside the gap that carries the voltage of ffield on, which "
                "runs from group {} up to group {}. Before the fix is defined, use displace_atoms "
                "to shift all atoms along z until it lies between the two within the box",
                options.electrodes[1 - field->top].group, options.electrodes[field->top].group));
  else if (options.holds_field())
    check_images(electrodes.atoms);
  // The energy of a field that follows the dipole is exact only if none is left behind them.
  if (const double share = fix.thermo_energy && !options.holds_field() ? electrodes.leak() : 0;
      share > 1e-3)
    warn(FLERR,
         compose("With ffield on and held charges, the forces are the slope of an energy only if "
                 "the electrodes screen the field, but these let {:.2g} % through. So pe is "
                 "approximate. Use thicker electrodes, a slab, or fix electrode/conp",
                 100 * share));
}

// Whether every electrode goes round a periodic axis without a break.
bool Audit::runs_on_along(const ElectrodeAtoms &atoms, int axis) const {
  constexpr double WIDEST_BREAK = 4; // angstroms
  const elec_cell box = box_cell(lmp);
  if (!box.periodic[axis]) return false;
  const double height = elec_cell_height(&box, axis) / force->angstrom;
  const int bins = static_cast<int>(std::clamp(height / WIDEST_BREAK, 1.0, 1e4));
  std::vector<double> counts(static_cast<size_t>(bins) * options.size());
  for (int slot = 0; slot < atoms.conductors(); slot++) {
    const double place = elec_cell_fraction(&box, &atoms.x[3 * slot], axis);
    counts[atoms.electrode[slot] * bins +
           static_cast<int>((place - std::floor(place)) * bins) % bins]++;
  }
  elec_sum(&model.context, counts.data(), static_cast<int>(counts.size()));
  return std::count(counts.begin(), counts.end(), 0) == 0;
}

// An endless electrode has no static response to a field along it.
void Audit::check_other_fields(const ElectrodeAtoms &atoms) {
  for (const LAMMPS_NS::Fix *other : modify->get_fix_by_style("^efield")) {
    bool across = options.has_molecules();
    for (int axis = 0; axis < 3; axis++)
      across = across || (StockField::may_act_along(*other, axis) && !runs_on_along(atoms, axis));
    if (across)
      warn(FLERR, compose("The electrode charges do not respond to the field of fix {}, which "
                          "passes through the metal. To apply a field, use the electrodes' "
                          "potentials or ffield on",
                          other->id));
  }
}

void Audit::check_members(const ElectrodeAtoms &atoms) {
  if (!options.has_reaxff()) {
    check_widths(atoms);
    check_coulomb_terms(atoms);
  }
  check_exclusions();
}

void Audit::check_widths(const ElectrodeAtoms &atoms) {
  const std::vector<double> &width2 = atoms.width2;
  double widest = width2.empty() ? 0 : *std::max_element(width2.begin(), width2.end());
  MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_DOUBLE, MPI_MAX, world);
  const double lost = std::erfc(model.screening.cutoff / std::sqrt(2 * widest));
  if (model.kspace && lost > 10 * std::max(model.relative_accuracy, 1e-8))
    warn(FLERR,
         compose("Gaussians with eta {:.4g} are too wide for the Coulomb cutoff {:.4g}: a share "
                 "of {:.1e} of their interaction is cut off. Use a larger eta or a longer cutoff",
                 1 / std::sqrt(widest), model.screening.cutoff, lost));
}

void Audit::check_start(Electrodes &electrodes) {
  const ElectrodeAtoms &atoms = electrodes.atoms;
  const BondedPairs &bonded = electrodes.interactions.bonded;
  check_members(atoms);
  if (options.has_reaxff()) check_reaxff(atoms);
  check_other_fields(atoms);
  if (field) check_field(electrodes);
  if (bonded.any_unknown())
    warn(FLERR, "With atom_style template the electrode charges cannot know of special_bonds, so "
                "bonds to electrode atoms make them and the forces disagree. Use atom_style full");
  if (bonded.any_among_electrodes() && !bonded.mends_electrodes() &&
      !std::exchange(noted_bonds, true))
    announce(lmp, "special_bonds",
             "pe lacks Coulomb terms between bonded electrode atoms that stand still. The charges, "
             "and the forces on "
             "all other atoms, do not depend on that");

  start.clear();
  for (int slot = 0; slot < atoms.count(); slot++)
    start.push_back(
        {atoms.ids[slot], {atoms.x[3 * slot], atoms.x[3 * slot + 1], atoms.x[3 * slot + 2]}});
  std::sort(start.begin(), start.end());
  first_step_is_due = true;
}

// A thermostat names its target, and makes a compute of this ID unless it was given another.
void Audit::check_thermostats(const ElectrodeAtoms &atoms) {
  // Rigid bodies take their atoms' degrees of freedom out by themselves.
  int rigid = 0;
  for (const LAMMPS_NS::Fix *other : modify->get_fix_list())
    rigid |= other->rigid_flag ? other->groupbit : 0;
  std::vector<int> frozen;
  for (const int i : atoms.own) {
    if (!groups.is_conductor(i)) continue;
    const double *x = atom->x[i], *v = atom->v[i];
    const decltype(start)::value_type now{atom->tag[i], {x[0], x[1], x[2]}};
    if (atom->mask[i] & rigid) continue;
    if ((v[0] == 0 && v[1] == 0 && v[2] == 0) ||
        std::binary_search(start.begin(), start.end(), now))
      frozen.push_back(i);
  }
  for (LAMMPS_NS::Fix *other : modify->get_fix_list()) {
    int dimension = 0;
    const LAMMPS_NS::Compute *temperature =
        modify->get_compute_by_id(std::string(other->id) + "_temp");
    if (!temperature || !other->extract("t_target", dimension)) continue;
    const auto counted = [&](int i) { return (atom->mask[i] & temperature->groupbit) != 0; };
    double counts[2] = {1.0 * std::count_if(frozen.begin(), frozen.end(), counted), 0};
    for (int i = 0; i < atom->nlocal; i++) counts[1] += counted(i);
    elec_sum(&model.context, counts, 2);
    const double allowed_for = removed_degrees_of_freedom(*temperature) / domain->dimension;
    if (counts[0] - allowed_for > 0.01 * counts[1])
      warn(FLERR,
           compose("The thermostat of fix {0} counts {1} frozen electrode atoms among its {2}, so "
                   "it heats the others beyond its target. Give it a compute temp of the moving "
                   "atoms alone, with fix_modify {0} temp",
                   other->id, counts[0], counts[1]));
  }
}

void Audit::after_charges(const Electrodes &electrodes, const Visit &visit) {
  const ElectrodeAtoms &atoms = electrodes.atoms;
  if (!fix.later_fixes().empty()) charges.assign(atom->q, atom->q + atom->nlocal);
  if (!is_timestep(visit.occasion)) return;
  if (std::exchange(first_step_is_due, false)) check_thermostats(atoms);
  if (!groups.any_dynamic() ||
      std::exchange(members_seen, atoms.versions.members) == atoms.versions.members)
    return;
  std::vector<int> present(atom->ntypes + 1);
  for (const int i : atoms.own) present[atom->type[i]] = 1;
  MPI_Allreduce(MPI_IN_PLACE, present.data(), atom->ntypes + 1, MPI_INT, MPI_MAX, world);
  if (std::exchange(metal_types, present) != present) check_members(atoms);
}

void Audit::check_late_charges(const ElectrodeAtoms &atoms) {
  const auto any_changed = [this](const std::vector<int> &some) {
    return 1.0 * std::any_of(some.begin(), some.end(),
                             [this](int i) { return atom->q[i] != charges[i]; });
  };
  double changed[2] = {any_changed(atoms.own), any_changed(atoms.electrolyte)};
  elec_sum(&model.context, changed, 2);
  if (changed[0] > 0)
    stop(FLERR, lmp,
         "The charges of the electrodes are overwritten by {}, so fix {} cannot hold them. Give "
         "that fix a group or atom types without electrode atoms",
         fix.later_fixes(), options.id);
  if (changed[1] > 0)
    warn(FLERR, compose("Charges are changed by {} after those of the electrodes have been found, "
                        "so these lag by a step. Define it before fix {}",
                        fix.later_fixes(), options.id));
}

void Audit::after_forces(Electrodes &electrodes, bool starting) {
  if (!fix.later_fixes().empty()) check_late_charges(electrodes.atoms);
  if (starting && std::exchange(start_is_due, false)) check_start(electrodes);
}

} // namespace lammps_electrode
