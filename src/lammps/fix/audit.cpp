#include "lammps/fix/audit.h"

#include "lammps/host/schedule.h"

#include "lammps/host/protected_members.h"
#include "lammps/host/versions.h"
#include "lammps/split/charge_response.h"

#include "atom.h"
#include "compute.h"
#include "domain.h"
#include "modify.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

namespace lammps_electrode {

namespace {

const std::vector<const char *> MONTE_CARLO = {
    "^gcmc", "^widom", "^atom/swap", "^mol/swap", "^neighbor/swap", "^charge/regulation", "^hmc"};

struct Clash {
  std::vector<const char *> fixes, computes; // patterns of styles
  bool mended_by_energy;
  const char *message; // takes "fix ID" or "compute ID"
};

std::vector<Clash> known_clashes() {
  return {
      {{"^efield"},
       {},
       false,
       "The electrode charges do not respond to the field of {}, which passes through the metal. "
       "To apply a field, use the electrodes' potentials or ffield on"},
      {MONTE_CARLO,
       {},
       true,
       "The moves of {} are judged by pe, which is not the energy that the electrodes minimise, so "
       "it samples the wrong ensemble"},
      {{"^neb"},
       {},
       true,
       "The barriers of {} are differences of pe, which is not the energy that the electrodes "
       "minimise, so they are wrong"},
      {{ChargeResponse::CALLING_FIX},
       {ChargeResponse::CALLING_COMPUTE},
       true,
       "The energies that {} evaluates on its own lack the electrodes' response and their Gaussian "
       "terms, and so may pe on the same steps"},
      {{"^numdiff/virial", "^sgcmc"},
       {"^fep/ta", "^born/matrix"},
       false,
       "What {} evaluates on its own lacks the electrodes' response and their Gaussian terms, and "
       "so may pe on the same steps. Take such differences between runs, or with rerun"},
  };
}

} // namespace

void Audit::warn(const char *file, int line, const std::string &message) {
  if (!message.empty() && given.insert(message).second) warn_with(file, line, lmp, message);
}

void Audit::refuse_commands() const {
  const std::string &name = subject.options.name;
  if (std::strstr(update->integrate_style, "respa") ||
      std::strstr(update->integrate_style, "split"))
    stop(FLERR, lmp,
         "{} does not work with run_style {}: the charges must be found before all forces. "
         "Use run_style verlet",
         name, update->integrate_style);
  if (update->whichflag == 2 && std::strcmp(update->minimize_style, "hftn") == 0 &&
      !subject.fix->thermo_energy)
    stop(FLERR, lmp, "{} does not work with min_style hftn{}, or min_style cg, sd or fire", name,
         energy_advice());
  for (const LAMMPS_NS::Fix *fix : modify->get_fix_by_style("^tune/kspace"))
    if (update->whichflag == 1)
      stop(FLERR, lmp,
           "{} does not work with fix {} of style tune/kspace, which puts other kspace styles "
           "in place of ours. Remove that fix: our styles choose their own parameters",
           name, fix->id);
}

std::string Audit::energy_advice() const {
  return compose(". Use fix_modify {} energy yes", subject.fix->id);
}

void Audit::check_tempering() {
  if (!utils::strmatch(present_command(lmp), "^temper")) return;
  if (subject.options.thermostat)
    warn(FLERR, "temper does not exchange the temperature of the thermo-potentiostat, so it "
                "samples the wrong ensemble. Use fix electrode/conp");
  else if (!subject.fix->thermo_energy)
    warn(FLERR, "The exchanges of temper are judged by pe, which is not the energy that the "
                "electrodes minimise, so it samples the wrong ensemble" +
                    energy_advice());
}

// The field's energy follows the image flags, which matters where charges appear or are swapped.
void Audit::check_images() {
  const auto exists = [this](const char *style) {
    return !modify->get_fix_by_style(style).empty();
  };
  if (std::none_of(MONTE_CARLO.begin(), MONTE_CARLO.end(), exists) &&
      modify->get_compute_by_style("^electrode/gap").empty() &&
      modify->get_compute_by_style("^fep").empty())
    return;
  const std::vector<int> &liquid = subject.atoms.electrolyte;
  if (on_any_rank(lmp, std::any_of(liquid.begin(), liquid.end(), [this](int i) {
                    return subject.field->height_of(i, true) != subject.field->height_of(i, false);
                  })))
    warn(FLERR, "The image flags of some atoms put them outside the electrodes along z, so with "
                "ffield on the energy of changing their charge is off by the voltage. Use set "
                "group all image NULL NULL 0");
}

void Audit::check_leak(double share) {
  if (share > 1e-3)
    warn(FLERR,
         compose("With ffield on and held charges, the forces are the slope of an energy only if "
                 "the electrodes screen the field, but these let {:.2g} % through. So pe is "
                 "approximate. Use thicker electrodes, a slab, or fix electrode/conp",
                 100 * share));
}

void Audit::check_new_members() {
  if (!subject.atoms.groups.any_dynamic()) return;
  std::vector<int> present(atom->ntypes + 1);
  for (const int i : subject.atoms.own) present[atom->type[i]] = 1;
  MPI_Allreduce(MPI_IN_PLACE, present.data(), atom->ntypes + 1, MPI_INT, MPI_MAX, world);
  if (std::exchange(metal_types, present) == present) return;
  check_widths();
  check_coulomb_terms();
  check_exclusions();
}

void Audit::check_known_clashes() {
  for (const Clash &clash : known_clashes()) {
    if (clash.mended_by_energy && subject.fix->thermo_energy) continue;
    const auto name = [&](const std::string &command) {
      warn(FLERR,
           compose(clash.message, command) + (clash.mended_by_energy ? energy_advice() : ""));
    };
    for (const char *pattern : clash.fixes)
      for (const LAMMPS_NS::Fix *fix : modify->get_fix_by_style(pattern))
        name(std::string("fix ") + fix->id);
    for (const char *pattern : clash.computes)
      for (const LAMMPS_NS::Compute *compute : modify->get_compute_by_style(pattern))
        name(std::string("compute ") + compute->id);
  }
}

void Audit::init() {
  refuse_commands();
  check_known_clashes();
  check_tempering();
  start_is_due = true;

  using namespace LAMMPS_NS::FixConst;
  later_fixes.clear();
  const std::vector<LAMMPS_NS::Fix *> &fixes = modify->get_fix_list();
  for (auto fix = fixes.rbegin(); *fix != subject.fix; ++fix)
    if (stages_of(lmp, *fix) & (PRE_FORCE | MIN_PRE_FORCE) && !dynamic_cast<ScheduledFix *>(*fix))
      later_fixes += (later_fixes.empty() ? "fix " : " or fix ") + std::string((*fix)->id);
}

void Audit::check_widths() {
  const std::vector<double> &width2 = subject.atoms.width2;
  const CoulombModel &model = subject.model;
  double widest = width2.empty() ? 0 : *std::max_element(width2.begin(), width2.end());
  MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_DOUBLE, MPI_MAX, world);
  const double lost = std::erfc(model.screening.cutoff / std::sqrt(2 * widest));
  if (model.kspace && lost > 10 * std::max(model.relative_accuracy, 1e-8))
    warn(FLERR,
         compose("Gaussians with eta {:.4g} are too wide for the Coulomb cutoff {:.4g}: a share "
                 "of {:.1e} of their interaction is cut off. Use a larger eta or a longer cutoff",
                 1 / std::sqrt(widest), model.screening.cutoff, lost));
}

// A lattice sum fixes potentials only up to a constant. Wolf's sum has its zero at infinity.
void Audit::check_reference() {
  const FixOptions &options = subject.options;
  if (options.name == "fix electrode/conp" && options.groups.size() == 1 && !options.symm &&
      !options.qtotal && subject.model.kspace)
    warn(FLERR, "The potential of a lone electrode has no reference, so its charge is arbitrary. "
                "Set the charge, with fix electrode/conq or the keyword qtotal, or add a second "
                "electrode with couple and symm on");
  if (subject.field && !subject.field->electrodes_face_along_z())
    warn(FLERR,
         "ffield on applies its field along z, but the two electrodes do not face each other "
         "along z, so the voltage between them is not the one that was set. Turn the cell so "
         "that z crosses the plates, or use ffield off");
}

void Audit::check_start(const BondedPairs &bonded, bool holds_potentials) {
  if (!std::exchange(start_is_due, false)) return;
  check_widths();
  check_reference();
  check_coulomb_terms();
  check_exclusions();
  if (subject.field && holds_potentials) check_images();
  if (bonded.any_unknown())
    warn(FLERR, "With atom_style template the electrode charges cannot know of special_bonds, so "
                "bonds to electrode atoms make them and the forces disagree. Use atom_style full");
  if (bonded.any_among_electrodes() && !std::exchange(noted_bonds, true))
    announce(
        lmp, "special_bonds",
        "pe lacks Coulomb terms between bonded electrode atoms. The charges, and the forces on "
        "all other atoms, do not depend on that");

  const ElectrodeAtoms &atoms = subject.atoms;
  start.clear();
  for (int slot = 0; slot < atoms.count(); slot++)
    start.push_back(
        {atoms.ids[slot], {atoms.x[3 * slot], atoms.x[3 * slot + 1], atoms.x[3 * slot + 2]}});
  std::sort(start.begin(), start.end());
  first_step_is_due = true;
}

// A thermostat names its target, and makes a compute of this ID unless it was given another.
void Audit::check_thermostats() {
  std::vector<int> frozen;
  for (const int i : subject.atoms.own) {
    const double *x = atom->x[i], *v = atom->v[i];
    const decltype(start)::value_type now{atom->tag[i], {x[0], x[1], x[2]}};
    if ((v[0] == 0 && v[1] == 0 && v[2] == 0) ||
        std::binary_search(start.begin(), start.end(), now))
      frozen.push_back(i);
  }
  for (LAMMPS_NS::Fix *fix : modify->get_fix_list()) {
    int dimension = 0;
    const LAMMPS_NS::Compute *temperature =
        modify->get_compute_by_id(std::string(fix->id) + "_temp");
    if (!temperature || !fix->extract("t_target", dimension)) continue;
    const auto counted = [&](int i) { return (atom->mask[i] & temperature->groupbit) != 0; };
    double counts[2] = {1.0 * std::count_if(frozen.begin(), frozen.end(), counted), 0};
    for (int i = 0; i < atom->nlocal; i++) counts[1] += counted(i);
    elec_sum(&subject.model.context, counts, 2);
    const double allowed_for = removed_degrees_of_freedom(*temperature) / domain->dimension;
    if (counts[0] - allowed_for > 0.01 * counts[1])
      warn(FLERR,
           compose("The thermostat of fix {0} counts {1} frozen electrode atoms among its {2}, so "
                   "it heats the others beyond its target. Give it a compute temp of the moving "
                   "atoms alone, with fix_modify {0} temp",
                   fix->id, counts[0], counts[1]));
  }
}

void Audit::check_motion(const Changes &changes, const BondedPairs &bonded) {
  if (changes.new_step && std::exchange(first_step_is_due, false)) check_thermostats();
  if (changes.positions && !changes.setup && bonded.any_among_electrodes())
    warn(FLERR,
         "Electrode atoms move, but special_bonds weakens Coulomb terms among them, which the "
         "charges do not know of. So their forces do not conserve energy. Use special_bonds "
         "coul 1 1 1, or hold the electrodes still");
}

void Audit::note_charges() {
  if (any_later_fix() && !warned_late) charges.assign(atom->q, atom->q + atom->nlocal);
}

void Audit::check_charges() {
  if (!any_later_fix() || warned_late) return;
  if (on_any_rank(lmp,
                  !std::equal(charges.begin(), charges.end(), atom->q, atom->q + atom->nlocal)))
    warn_once(FLERR, lmp, warned_late,
              compose("Charges are changed by {} after those of the electrodes have been found, "
                      "so these lag by a step. Define it before fix {}",
                      later_fixes, subject.fix->id));
}

} // namespace lammps_electrode
