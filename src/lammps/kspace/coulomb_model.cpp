#include "lammps/kspace/coulomb_model.h"

#include "atom.h"
#include "comm.h"
#include "force.h"
#include "modify.h"
#include "pair.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

const char *const WOLF_STYLE = "lj/cut/coul/wolf/gauss";
const char *const GAUSSIAN_STYLES[] = {"lj/cut/coul/long/gauss", WOLF_STYLE};

// This leaves the charges about as exact as fix qeq/reaxff does at its usual tolerance.
constexpr double ACCURACY_OF_PLAIN_REAXFF = 1e-6;

const double *extract(LAMMPS_NS::Pair *pair, const char *name) {
  int dimension = 0;
  return pair ? static_cast<const double *>(pair->extract(name, dimension)) : nullptr;
}

} // namespace

std::string CoulombModel::find_gaussian_style() const {
  for (const char *name : GAUSSIAN_STYLES) {
    const double *eta = force->pair ? extract(force->pair_match(name, 1), "eta") : nullptr;
    if (eta && std::any_of(eta + 1, eta + 1 + atom->ntypes, [](double value) { return value > 0; }))
      return name;
  }
  return "";
}

void CoulombModel::use_kspace(const std::string &user) {
  kspace = dynamic_cast<ElectrodeKSpace *>(force->kspace);
  if (!kspace)
    stop(FLERR, lmp,
         "{} needs kspace_style ewald/electrode or pppm/electrode from this plugin, but the "
         "kspace style is {}",
         user, force->kspace ? force->kspace_style : "none");
  relative_accuracy = kspace->split().relative_accuracy;
  screening = {kspace->g_ewald, kspace->split().cutoff, false, 0, false};
}

void CoulombModel::init_gaussians(const std::string &user, const std::string &gaussian_style) {
  if (ReaxFF::find(lmp))
    stop(FLERR, lmp, "{} needs an electrode fix with the keyword pair reaxff in place of eta. {}",
         user, ReaxFF::RIGHT_LINES);
  LAMMPS_NS::Pair *pair = nullptr;
  if (!gaussian_style.empty()) {
    pair = force->pair ? force->pair_match(gaussian_style, 1) : nullptr;
    if (!pair)
      stop(FLERR, lmp,
           "{} has the keyword pair {}, but pair_style does not use that style exactly once", user,
           gaussian_style);
    if (std::count(std::begin(GAUSSIAN_STYLES), std::end(GAUSSIAN_STYLES), gaussian_style) == 0)
      stop(FLERR, lmp,
           "{}: pair style {} has no Gaussian charges. Use {} or {}, or give eta in place of "
           "the pair keyword",
           user, gaussian_style, GAUSSIAN_STYLES[0], GAUSSIAN_STYLES[1]);
  }
  gaussian_name = gaussian_style;
  eta_of_type = extract(pair, "eta");

  const double *alpha = extract(pair, "alpha");
  if (!alpha) return use_kspace(user);
  relative_accuracy = 1e-9;
  screening = {*alpha, *extract(pair, "cut_coul"), true, 0, false};
}

void CoulombModel::init_reaxff(const std::string &user) {
  ReaxFF::check_script(lmp, user);
  elements = ReaxFF::elements(lmp);
  relative_accuracy = ACCURACY_OF_PLAIN_REAXFF;
  screening = {0, ReaxFF::CUTOFF, false, 0, false};
  if (force->kspace) use_kspace(user);
  screening.shielded = true;
}

void CoulombModel::init(const std::string &user, const std::string &gaussian_style) {
  context = make_context(lmp);
  if (modify->get_fix_by_id("package_intel"))
    stop(FLERR, lmp,
         "{} does not run with the INTEL package, which keeps its own copy of the charges. Leave "
         "out the intel suffix and its package command; opt, omp, gpu and kk work",
         user);
  if (!atom->q_flag)
    stop(FLERR, lmp, "{} needs charges. Use an atom_style such as charge or full", user);

  kspace = nullptr;
  eta_of_type = nullptr;
  if (ReaxFF::is_name(gaussian_style))
    init_reaxff(user);
  else
    init_gaussians(user, gaussian_style);
  screening.tolerance = std::clamp(relative_accuracy / 200, 1e-14, 1e-7);

  if (comm->mode != LAMMPS_NS::Comm::SINGLE)
    for (int type = 1; type <= atom->ntypes; type++)
      if (force->pair->cutsq[type][type] < screening.cutoff * screening.cutoff)
        stop(FLERR, lmp,
             "{} needs ghosts of every type out to the Coulomb cutoff. Use comm_modify mode single",
             user);
  sites.init();
}

bool CoulombModel::pair_style_has_changed() const {
  if (screening.shielded) return false;
  LAMMPS_NS::Pair *pair = kspace || !force->pair ? force->pair : force->pair_match(WOLF_STYLE, 1);
  const auto differs = [pair](const char *name, double value) {
    const double *now = extract(pair, name);
    return !now || *now != value;
  };
  return differs("cut_coul", screening.cutoff) || (!kspace && differs("alpha", screening.g));
}

void CoulombModel::follow() {
  follow(atom->nlocal + atom->nghost ? atom->x[0] : nullptr);
}

void CoulombModel::follow(const double *x) {
  if (kspace && kspace != force->kspace)
    stop(FLERR, lmp, "The kspace style has changed. Put a run 0 first, or give this run pre yes");
  if (eta_of_type &&
      (!force->pair || eta_of_type != extract(force->pair_match(gaussian_name, 1), "eta")))
    stop(FLERR, lmp, "The pair style has changed. Put a run 0 first, or give this run pre yes");
  if (pair_style_has_changed())
    stop(FLERR, lmp,
         "The Coulomb cutoff or Wolf's alpha has changed within a run, which the electrodes "
         "cannot follow. Set them with pair_style between runs, not with fix adapt");
  if (kspace) kspace->follow_box();
  site_x = sites.locate(x);
}

std::vector<double> CoulombModel::signature() const {
  std::vector<double> numbers = kspace ? kspace->signature() : std::vector<double>();
  numbers.insert(numbers.end(), {screening.g, screening.cutoff, volt()});
  const elec_cell box = box_cell(lmp);
  for (int a = 0; a < 3; a++)
    if (kspace || box.periodic[a]) numbers.insert(numbers.end(), box.edge[a], box.edge[a] + 3);
  return numbers;
}

double CoulombModel::width2_of_type(int type) const {
  if (screening.shielded) return elements[type].width2;
  return eta_of_type && eta_of_type[type] > 0 ? 1 / (eta_of_type[type] * eta_of_type[type]) : 0;
}

// A displacement changes the potential of a neighbour at a few angstroms by a tenth per angstrom.
double CoulombModel::allowed_rounding() const {
  // Here only the stored terms are rounded.
  if (screening.shielded) return relative_accuracy >= 1e-7 ? relative_accuracy : 0;
  if (!kspace || kspace->split().pair_budget(lmp, *force->pair).force_error == 0) return 0;
  return relative_accuracy * force->angstrom;
}

double CoulombModel::volt() const {
  return force->qe2f / force->qqrd2e;
}

} // namespace lammps_electrode
