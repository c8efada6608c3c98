#include "lammps/split/reaxff.h"

#include "lammps/host/versions.h"
#include "lammps/split/pair_parts.h"

#include "atom.h"
#include "force.h"
#include "modify.h"
#include "update.h"

#include <cmath>

namespace lammps_electrode {

namespace {

// The style's own value of an eV in kcal/mol.
constexpr double ELECTRON_VOLT = 23.02;

// Files for ACKS2 have hundreds where the others have an unused number below one.
constexpr double LEAST_ACKS2_SOFTNESS = 20;

const double *parameter(LAMMPS *lmp, const char *name) {
  int dimension = 0;
  return static_cast<const double *>(ReaxFF::find(lmp)->extract(name, dimension));
}

} // namespace

const char *const ReaxFF::RIGHT_LINES =
    "With ReaxFF, use lines like these, with no other Coulomb style and no fix qeq/reaxff:\n"
    "  pair_style reaxff NULL checkqeq no\n"
    "  kspace_style pppm/electrode 1e-5\n"
    "  fix cap bottom electrode/conp -1 pair reaxff couple top 1 symm on molecules water\n";

LAMMPS_NS::Pair *ReaxFF::find(LAMMPS *lmp) {
  return lmp->force->pair ? lmp->force->pair_match("^reax", 0) : nullptr;
}

void ReaxFF::check_script(LAMMPS *lmp, const std::string &user) {
  if (!find(lmp))
    stop(FLERR, lmp,
         "{} has the keyword pair reaxff, but pair_style does not use that style "
         "exactly once",
         user);
  if (std::string(lmp->update->unit_style) != "real" || lmp->force->dielectric != 1)
    stop(FLERR, lmp, "{}: pair reaxff needs units real, and no dielectric command", user);
  if (is_on_accelerator(*find(lmp)))
    stop(FLERR, lmp, "{}: pair reaxff cannot serve an accelerator. Use reaxff or reaxff/omp", user);
  const double *softness = parameter(lmp, "bond_softness");
  const bool acks2 = !lmp->modify->get_fix_by_style("^acks2/").empty() ||
                     (softness && *softness > LEAST_ACKS2_SOFTNESS);
  if (acks2 || !lmp->modify->get_fix_by_style("^qtpie/").empty())
    stop(
        FLERR, lmp,
        "{}: force fields for {} have a charge model that pair reaxff does not solve. Use one that "
        "was fitted with fix qeq/reaxff",
        user, acks2 ? "ACKS2" : "QTPIE");
  for (const LAMMPS_NS::Fix *other : lmp->modify->get_fix_by_style("^qeq/"))
    stop(FLERR, lmp, "{} takes the place of fix {} of style {}. {}", user, other->id, other->style,
         RIGHT_LINES);
  for (const PairPart &part : pair_parts(lmp))
    if (part.pair->ewaldflag || utils::strmatch(part.name, "coul") || part.weight != 1)
      stop(FLERR, lmp,
           "ReaxFF has its own Coulomb term, which pair style {} would scale or count twice. {}",
           part.name, RIGHT_LINES);
}

std::vector<ReaxFF::Element> ReaxFF::elements(LAMMPS *lmp) {
  // Its eta is twice that of the file.
  const double *chi = parameter(lmp, "chi"), *eta = parameter(lmp, "eta");
  const double *gamma = parameter(lmp, "gamma"), unit = ELECTRON_VOLT / lmp->force->qqr2e;
  std::vector<Element> all(lmp->atom->ntypes + 1);
  for (int type = 1; chi && eta && gamma && type <= lmp->atom->ntypes; type++)
    if (gamma[type] > 0)
      all[type] = {M_2_PI / (gamma[type] * gamma[type]), unit * eta[type] - gamma[type],
                   unit * chi[type]};
  return all;
}

double ReaxFF::charge_energy(LAMMPS *lmp) {
  enum { AMONG_ATOMS = 11, WITHIN_ATOMS = 13 }; // as compute pair counts them, from zero
  return find(lmp)->pvector[AMONG_ATOMS] + find(lmp)->pvector[WITHIN_ATOMS];
}

} // namespace lammps_electrode
