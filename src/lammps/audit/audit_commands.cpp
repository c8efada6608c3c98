// What is wrong with a script, as far as its commands tell.
#include "lammps/audit/audit.h"

#include "lammps/host/versions.h"
#include "lammps/split/charge_response.h"

#include "atom.h"
#include "compute.h"
#include "domain.h"
#include "modify.h"
#include "update.h"

#include <cstring>

namespace lammps_electrode {

namespace {

struct Clash {
  std::vector<const char *> fixes, computes; // patterns of styles
  bool mended_by_energy;
  const char *message; // takes "fix ID" or "compute ID"
};

std::vector<Clash> known_clashes() {
  return {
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

void Audit::refuse_commands() const {
  const std::string &name = options.name;
  if (std::strstr(update->integrate_style, "respa") ||
      std::strstr(update->integrate_style, "split"))
    stop(FLERR, lmp,
         "{} does not work with run_style {}: the charges must be found before all forces. "
         "Use run_style verlet",
         name, update->integrate_style);
  if (update->whichflag == 2 && std::strcmp(update->minimize_style, "hftn") == 0 &&
      !fix.thermo_energy)
    stop(FLERR, lmp, "{} does not work with min_style hftn{}, or min_style cg, sd or fire", name,
         energy_advice());
  for (const LAMMPS_NS::Fix *tuner : modify->get_fix_by_style("^tune/kspace"))
    if (update->whichflag == 1)
      stop(FLERR, lmp,
           "{} does not work with fix {} of style tune/kspace, which puts other kspace styles "
           "in place of ours. Remove that fix: our styles choose their own parameters",
           name, tuner->id);
}

std::string Audit::energy_advice() const {
  return compose(". Use fix_modify {} energy yes", fix.id);
}

void Audit::check_tempering() {
  if (!utils::strmatch(present_command(lmp), "^temper")) return;
  if (options.thermostat)
    warn(FLERR, "temper does not exchange the temperature of the thermo-potentiostat, so it "
                "samples the wrong ensemble. Use fix electrode/conp");
  else if (!fix.thermo_energy)
    warn(FLERR, "The exchanges of temper are judged by pe, which is not the energy that the "
                "electrodes minimise, so it samples the wrong ensemble" +
                    energy_advice());
}

void Audit::check_known_clashes() {
  for (const Clash &clash : known_clashes()) {
    if (clash.mended_by_energy && fix.thermo_energy) continue;
    const auto name = [&](const std::string &command) {
      warn(FLERR,
           compose(clash.message, command) + (clash.mended_by_energy ? energy_advice() : ""));
    };
    for (const char *pattern : clash.fixes)
      for (const LAMMPS_NS::Fix *other : modify->get_fix_by_style(pattern))
        name(std::string("fix ") + other->id);
    for (const char *pattern : clash.computes)
      for (const LAMMPS_NS::Compute *compute : modify->get_compute_by_style(pattern))
        name(std::string("compute ") + compute->id);
  }
}

void Audit::check_commands() {
  refuse_commands();
  check_known_clashes();
  check_tempering();
  start_is_due = true;
  if (!atom->tag_enable)
    stop(FLERR, lmp, "{} needs atom IDs. Use atom_modify id yes", options.name);
  if (!field) return;
  if (!domain->zperiodic)
    stop(FLERR, lmp,
         "ffield on needs a box that is periodic in z. Use boundary p p p and no "
         "kspace_modify slab, or ffield off");
  if (!domain->xperiodic || !domain->yperiodic)
    stop(FLERR, lmp,
         "ffield on needs boundary p p p: it does not work with a wire. Use ffield off");
  if (!modify->get_fix_by_id(options.id + "_efield"))
    warn(FLERR, compose("Fix {}_efield was removed, so atoms feel the field of ffield on only if "
                        "another fix applies it",
                        options.id));
}

void Audit::check_sources() {
  if (const std::string other = model.find_gaussian_style();
      options.pair_style.empty() && !other.empty())
    stop(FLERR, lmp,
         "{} and pair style {} are two sources of eta. Replace the fix's eta by the keyword "
         "pair {}, or give NULL for eta in every pair_coeff",
         options.name, other, other);
  // One that comes first would leave the right electrode charges, but others that assume its own.
  for (const char *pattern : {"^qeq/", "^acks2/", "^qtpie/"})
    for (const LAMMPS_NS::Fix *other : modify->get_fix_by_style(pattern))
      if (groups.any_in(other->groupbit))
        stop(FLERR, lmp,
             "Fix {} overwrites the charges of the electrodes, so fix {} cannot hold them. Give it "
             "a group without electrode atoms",
             other->id, options.id);
  if (options.size() == 1 && options.holds_potential(0) && !options.symm && !options.qtotal &&
      model.kspace)
    warn(FLERR, "The potential of a lone electrode has no reference, so its charge is arbitrary. "
                "Set the charge, with fix electrode/conq or the keyword qtotal, or add a second "
                "electrode with couple and symm on");
}

} // namespace lammps_electrode
