#include "lammps/fix/fix_field.h"

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "group.h"
#include "input.h"
#include "modify.h"
#include "variable.h"

namespace lammps_electrode {

FixField::FixField(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg), sites(lmp) {
  scalar_flag = vector_flag = extscalar = extvector = global_freq = 1;
  size_vector = 3;
  energy_global_flag = virial_global_flag = virial_peratom_flag = 1;
}

void FixField::add(LAMMPS *lmp, const std::string &owner, std::function<double()> strength) {
  Fix *made = lmp->modify->add_fix(owner + "_efield all electrode/field", 0);
  if (auto *fix = dynamic_cast<FixField *>(made)) fix->strength = std::move(strength);
}

void FixField::remove(LAMMPS *lmp, const std::string &owner) {
  if (dynamic_cast<FixField *>(lmp->modify->get_fix_by_id(owner + "_efield")))
    lmp->modify->delete_fix(owner + "_efield");
}

void FixField::define_variables(LAMMPS *lmp, const ElectrodeSettings &owner, int top) {
  LAMMPS_NS::Variable &variables = *lmp->input->variable;
  const auto define = [&](const char *name, int row) {
    const std::string level =
        owner.has_states() ? compose("+f_{}[{}][{}]", owner.id, row, 2 * owner.size() + 2) : "";
    variables.set(compose("{0}_ffield_{1} equal f_{0}[{2}]{3}", owner.id, name, row, level));
  };
  define("vtop", 1 + top);
  define("vbot", 2 - top);
  variables.set(
      compose("{0}_ffield_zfield equal (v_{0}_ffield_vbot-v_{0}_ffield_vtop)/lz", owner.id));
}

double FixField::energy_in_pe(LAMMPS *lmp, const std::string &owner) {
  Fix *fix = lmp->modify->get_fix_by_id(owner + "_efield");
  return fix && fix->thermo_energy ? fix->compute_scalar() : 0;
}

int FixField::setmask() {
  using namespace LAMMPS_NS::FixConst;
  return PRE_REVERSE | MIN_PRE_REVERSE | POST_FORCE | MIN_POST_FORCE;
}

void FixField::init() {
  if (!strength)
    stop(FLERR, lmp,
         "fix electrode/field is made by the electrode fixes. Use their keyword "
         "ffield on, or fix efield");
  sites.init();
  early_groups = 0;
  for (const Fix *fix : modify->get_fix_list()) {
    if (fix == this) break;
    for (const char *overruling :
         {"^setforce", "^aveforce", "^freeze", "^planeforce", "^lineforce"})
      if (utils::strmatch(fix->style, overruling)) early_groups |= fix->groupbit;
  }
}

void FixField::push(double field, bool early) const {
  for (int i = 0; i < atom->nlocal; i++)
    if (((atom->mask[i] & early_groups) != 0) == early) atom->f[i][2] += atom->q[i] * field;
}

// Hydrogens may be ghosts, so they get their share before forces are sent home.
void FixField::pre_reverse(int /*eflag*/, int /*vflag*/) {
  sites.locate();
  const double field = force->qe2f * strength();
  sites.move_force_to_sites(field, groupbit);
  push(field, true);
}

// The force comes when that of fix efield would, which matters to fix shake. Atoms whose forces an
// earlier fix has set have had theirs before it.
void FixField::post_force(int vflag) {
  v_init(vflag);
  const double field = force->qe2f * strength();
  push(field, false);
  if (!evflag) return;
  const double *site_x = sites.locate();
  for (int i = 0; i < atom->nlocal; i++) v_tally(2, i, atom->q[i] * field * unwrapped_z(site_x, i));
}

double FixField::unwrapped_z(const double *site_x, int i) const {
  double site[3];
  domain->unmap(&site_x[3 * i], atom->image[i], site);
  return site[2];
}

double FixField::compute_scalar() {
  const double *site_x = sites.locate();
  double dipole = 0;
  for (int i = 0; i < atom->nlocal; i++) dipole += atom->q[i] * unwrapped_z(site_x, i);
  MPI_Allreduce(MPI_IN_PLACE, &dipole, 1, MPI_DOUBLE, MPI_SUM, world);
  return strength ? -force->qe2f * strength() * dipole : 0;
}

double FixField::compute_vector(int axis) {
  return strength && axis == 2 ? force->qe2f * strength() * group->charge(igroup) : 0;
}

} // namespace lammps_electrode
