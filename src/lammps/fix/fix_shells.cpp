#include "lammps/fix/fix_shells.h"

#include "lammps/fix/fix_electrode.h"
#include "lammps/host/forces.h"

#include "atom.h"
#include "bond.h"
#include "comm.h"
#include "domain.h"
#include "force.h"
#include "modify.h"
#include "neighbor.h"
#include "update.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace lammps_electrode {

namespace {

constexpr int MOST_EVALUATIONS = 100;

// In angstroms. No model stretches a spring as far as the first. Below the second, the rounding of
// the forces can pass for a curvature.
constexpr double LONGEST_STRETCH = 1.5, LEAST_TELLING_MOVE = 1e-5;

constexpr int PAST_SIZE = sizeof(elec_shell_past) / sizeof(double);

} // namespace

FixShells::FixShells(LAMMPS *lmp, int narg, char **arg) : ScheduledFix(lmp, narg, arg) {
  if (narg != 4)
    stop(FLERR, lmp, "fix electrode/shells takes one argument, the tolerance of the force");
  tolerance = above_zero(lmp, arg[3], "The tolerance of fix electrode/shells");
  if (atom->molecular != LAMMPS_NS::Atom::MOLECULAR || !atom->q_flag)
    stop(FLERR, lmp, "fix electrode/shells needs bonds and charges. Use atom_style full");
  vector_flag = global_freq = create_attribute = 1;
  size_vector = 2;
  extvector = 0;
  maxexchange = PAST_SIZE;
  pasts.resize(atom->nmax);
  atom->add_callback(LAMMPS_NS::Atom::GROW);
}

FixShells::~FixShells() {
  elec_release(&mixer.storage);
  if (atom) atom->delete_callback(id, LAMMPS_NS::Atom::GROW);
}

int FixShells::setmask() {
  return ScheduledFix::setmask() | LAMMPS_NS::FixConst::END_OF_STEP;
}

int FixShells::pack_exchange(int i, double *buffer) {
  std::memcpy(buffer, &pasts[i], sizeof pasts[i]);
  return PAST_SIZE;
}

int FixShells::unpack_exchange(int i, double *buffer) {
  std::memcpy(&pasts[i], buffer, sizeof pasts[i]);
  return PAST_SIZE;
}

void FixShells::prepare_run() {
  context = make_context(lmp);
  announce(lmp, style, context);
  if (modify->get_fix_by_style("^electrode/shells").size() > 1)
    stop(FLERR, lmp, "There can be one fix electrode/shells at a time. Give it all the shells");
  if (!force->newton_pair || !force->newton_bond || !force->bond || lmp->kokkos ||
      !modify->get_fix_by_style("^GPU").empty() || modify->get_fix_by_id("package_intel") ||
      !utils::strmatch(update->integrate_style, "^verlet$"))
    stop(FLERR, lmp,
         "fix electrode/shells needs a bond style, newton on and run_style verlet, and no "
         "accelerator but opt or omp");
  const int moved = integrated_groups(lmp);
  const auto is_moved = [&](int mask) { return mask & groupbit && mask & moved; };
  if (on_any_rank(lmp, std::any_of(atom->mask, atom->mask + atom->nlocal, is_moved)))
    warn_once(FLERR, lmp, warned_motion,
              "The shells need no integrator, and a thermostat that counts them heats the other "
              "atoms. Give those fixes a group without the shells");
}

// The core comes first among a shell's partners, also after fix drude has given it more.
void FixShells::find_shells() {
  shells.clear();
  cores.clear();
  std::string problem;
  for (int i = 0; i < atom->nlocal; i++) {
    if (!(atom->mask[i] & groupbit)) continue;
    const int core =
        atom->nspecial[i][0] ? domain->closest_image(i, atom->map(atom->special[i][0])) : -1;
    if (core < 0 || atom->mask[core] & groupbit)
      problem =
          compose("Atom {} of fix {} is not bonded to a core nearby. Give that fix a group of "
                  "shells or Drude particles alone",
                  atom->tag[i], id);
    shells.push_back(i);
    cores.push_back(core);
  }
  refuse_if_any(lmp, problem);
}

// This only decides how fast the shells settle.
void FixShells::find_stiffness() {
  const double stretch = 0.01 * force->angstrom;
  stiffness_by_type.assign(atom->ntypes + 1, 0);
  for (int n = 0; n < neighbor->nbondlist; n++) {
    const int *bond = neighbor->bondlist[n];
    for (const int i : {bond[0], bond[1]}) {
      if (!(atom->mask[i] & groupbit)) continue;
      double push = 0;
      force->bond->single(bond[2], stretch * stretch, bond[0], bond[1], push);
      stiffness_by_type[atom->type[i]] = std::max(stiffness_by_type[atom->type[i]], -push);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, stiffness_by_type.data(), atom->ntypes + 1, MPI_DOUBLE, MPI_MAX,
                world);
  std::string problem;
  for (const int i : shells)
    if (!(stiffness_by_type[atom->type[i]] > 0))
      problem = compose("Atom {} of fix {} has no spring that pulls it to its core. Give it a "
                        "harmonic bond of length zero, or take it out of the group",
                        atom->tag[i], id);
  refuse_if_any(lmp, problem);
}

std::vector<double> FixShells::stretches() const {
  std::vector<double> stretch(3 * shells.size());
  for (size_t n = 0; n < stretch.size(); n++)
    stretch[n] = atom->x[shells[n / 3]][n % 3] - atom->x[cores[n / 3]][n % 3];
  return stretch;
}

void FixShells::place(const std::vector<double> &stretch) {
  for (size_t n = 0; n < stretch.size(); n++)
    atom->x[shells[n / 3]][n % 3] = atom->x[cores[n / 3]][n % 3] + stretch[n];
}

// A core may be a ghost, which has not moved yet.
void FixShells::after_motion() {
  comm->forward_comm();
  find_shells();
  std::vector<double> stretch(3 * shells.size());
  elec_shells_predict(static_cast<int>(shells.size()), shells.data(), pasts.data(), stretch.data());
  place(stretch);
}

// The field of ffield on is yet to come.
std::vector<double> FixShells::gather_forces() {
  send_forces_home(lmp);
  FixElectrode *electrodes = FixElectrode::find(lmp);
  const double field = electrodes ? force->qe2f * electrodes->present().field_strength() : 0;
  std::vector<double> forces;
  for (const int i : shells)
    forces.insert(forces.end(), {atom->f[i][0], atom->f[i][1], atom->f[i][2] + atom->q[i] * field});
  return forces;
}

void FixShells::check_outcome(const elec_mixing &outcome,
                              const std::vector<double> &stretch) const {
  const auto is_sound = [&](double part) {
    return std::fabs(part) < LONGEST_STRETCH * force->angstrom;
  };
  if ((outcome.unstable && outcome.stretch > LEAST_TELLING_MOVE * force->angstrom) ||
      on_any_rank(lmp, !std::all_of(stretch.begin(), stretch.end(), is_sound)))
    stop(FLERR, lmp,
         "A shell of fix {} has run away from its core at step {}. Look for atoms that overlap, or "
         "use stiffer springs or Thole damping",
         id, update->ntimestep);
  if (evaluations >= MOST_EVALUATIONS)
    stop(FLERR, lmp,
         "The force on the shells of fix {} does not fall below {:.3g} at step {}. Use a tolerance "
         "above that, or a tighter kspace accuracy",
         id, outcome.force, update->ntimestep);
}

void FixShells::after_forces(int eflag, int vflag) {
  const Occasion first = occasion();
  if (relaxing || !is_plain(first)) return;
  const Lend<bool> busy(relaxing, true);
  finish_forces_after(lmp, this, eflag, vflag);
  if (first != Occasion::STEP || lists_are_new(lmp)) {
    find_shells();
    find_stiffness();
  }
  std::vector<double> stiffness, stretch = stretches(), forces;
  for (const int i : shells) stiffness.push_back(stiffness_by_type[atom->type[i]]);

  mixer.tries = 0;
  for (evaluations = 1;; evaluations++) {
    elec_mixing outcome{};
    forces = gather_forces();
    check(lmp, elec_mixer_step(&mixer, &context, static_cast<int>(shells.size()), stiffness.data(),
                               forces.data(), stretch.data(), &outcome));
    last_force = outcome.force;
    if (outcome.force < tolerance) break;
    check_outcome(outcome, stretch);
    place(stretch);
    find_forces_again(lmp, this, first, eflag, vflag);
  }

  // The next try is the better one to extrapolate. What is left of a shell's force goes to its
  // core, which keeps the momentum.
  const std::vector<double> placed = stretches();
  for (size_t n = 0; n < stretch.size(); n++) {
    if (evaluations == 1) stretch[n] = placed[n] + ELEC_STABLE_SHARE * (stretch[n] - placed[n]);
    atom->f[shells[n / 3]][n % 3] -= forces[n];
    atom->f[cores[n / 3]][n % 3] += forces[n];
  }
  for (size_t n = 0; n < shells.size(); n++)
    elec_shell_record(&pasts[shells[n]], is_timestep(first), &stretch[3 * n]);
}

// By now all other fixes have added their forces.
void FixShells::end_of_step() {
  if (update->ntimestep != update->firststep + 1) return;
  double sums[2] = {0, 1.0 * shells.size()};
  for (const int i : shells) sums[0] += elec_dot(atom->f[i], atom->f[i]);
  MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, world);
  if (sums[0] > tolerance * tolerance * sums[1])
    warn_once(FLERR, lmp, warned_forces,
              compose("Another fix puts a force on the shells of fix {}, to which they do not "
                      "respond. Give that fix a group without the shells, and apply a field with "
                      "electrodes",
                      id));
}

} // namespace lammps_electrode
