#include "lammps/electrodes/charge_solver.h"

#include "atom.h"
#include "force.h"
#include "update.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

using Algorithm = ElectrodeSettings::Algorithm;

// These three are in e / angstrom, which is 14.4 V. Without algo, the root-mean-square residual of
// a plain step is the first times the relative kspace accuracy. That adds about a third of the
// accuracy to the forces next to an electrode. The second is for evaluations that may be
// differenced. The third bounds the error of the total charges, as a voltage.
constexpr double RESIDUAL_SHARE = 1, TIGHT_RESIDUAL = 1e-12, SIGNAL = 3e-7;

// In angstroms: the default drift, and the move under a stored matrix that spoils the forces by
// about half of the relative accuracy, over that accuracy.
constexpr double DEFAULT_DRIFT = 0.01, MOVE_PER_ACCURACY = 700;

// With more electrode atoms, reading the inverse takes longer than an iteration or two.
constexpr int LARGEST_PAYING_INVERSE = 5000;

// Building an inverse takes as long as it saves in one step for so many of its atoms. That of a
// small electrode takes no longer than setting up the iteration.
constexpr double ATOMS_PER_STEP_OF_BUILD = 20, LARGEST_FREE_INVERSE = 500;

} // namespace

elec_operator ChargeSolver::product() {
  vector.prepare_products();
  return {[](void *owner, const double *x, double *result) {
            static_cast<ElectrodeVector *>(owner)->multiply(x, result);
          },
          &vector};
}

double ChargeSolver::harmless_move() const {
  return std::min(DEFAULT_DRIFT, MOVE_PER_ACCURACY * model.relative_accuracy) * force->angstrom;
}

bool ChargeSolver::abandon_matrix(const std::string &reason) {
  announce(lmp, "solver", "conjugate gradients from now on. " + reason);
  matrix.abandoned = true;
  matrix.drop();
  return false;
}

// The first matrix is always worth building. Later ones must be expected to serve long enough.
bool ChargeSolver::matrix_pays() {
  const double size = atoms.total_count;
  if (options.algorithm != Algorithm::AUTOMATIC || options.writes_matrix()) return true;
  if (size > LARGEST_PAYING_INVERSE)
    return abandon_matrix(
        compose("For {} electrode atoms they are faster than a stored matrix", size));
  if (!matrix.fits(static_cast<int>(size)))
    return abandon_matrix("A stored matrix does not fit in memory");
  return !matrix.has_existed() || size <= LARGEST_FREE_INVERSE ||
         static_cast<double>(uses_of_geometry + update->nsteps) * ATOMS_PER_STEP_OF_BUILD >= size;
}

bool ChargeSolver::matrix_serves(Occasion occasion, bool starting) {
  if (options.uniform || options.algorithm == Algorithm::CG || matrix.abandoned ||
      options.has_molecules() || options.has_reaxff())
    return false;
  const bool automatic = options.algorithm == Algorithm::AUTOMATIC;
  const double drift =
      options.drift.value_or(automatic ? harmless_move() : DEFAULT_DRIFT * force->angstrom);
  if (matrix.exists()) matrix.compare(atoms, match);
  const bool outdated =
      !matrix.exists() || !match.change.empty() || match.move > (starting ? 0 : drift);
  if (!outdated) {
    if (is_plain(occasion) && !options.drift && match.move > 10 * harmless_move())
      warn_once(
          FLERR, lmp, warned_drift,
          "Electrode atoms move under a stored matrix, so the forces miss the kspace "
          "accuracy. Leave out algo and the matrix file, or accept that with fix_modify drift");
    return match.move == 0 || is_plain(occasion);
  }
  if (starting || occasion == Occasion::RESUMED || !matrix.has_existed()) {
    matrix.drop();
    if (!matrix_pays()) return false;
    matrix.build(atoms);
    matrix.compare(atoms, match);
    return true;
  }
  // What a trial finds may be gone by the next step.
  if (!matrix.exists() || (automatic && occasion == Occasion::OTHER)) return false;
  const std::string reason =
      match.change.empty()
          ? compose("An electrode atom moved by {:.3g} (more than the drift of {:.3g} that is "
                    "allowed)",
                    match.move, drift)
          : match.change;
  if (automatic) return abandon_matrix(reason);
  stop(FLERR, lmp,
       "{} under a stored electrode matrix. Keep the electrodes and the box fixed, or use "
       "algo cg, or leave out algo and the matrix file{}",
       reason,
       match.change.empty() ? ". To accept small motions of the atoms, use fix_modify drift" : "");
}

double ChargeSolver::tolerance_for(Occasion occasion) const {
  const double unit = force->qelectron / force->angstrom;
  const auto of_all = [&](double residual) {
    return atoms.total_count * std::pow(residual * unit, 2);
  };
  const double plain = options.tolerance > 0 ? options.tolerance * std::pow(force->qelectron, 2)
                                             : of_all(RESIDUAL_SHARE * model.relative_accuracy);
  return is_plain(occasion) ? plain : std::min(plain, of_all(TIGHT_RESIDUAL));
}

elec_far_interaction ChargeSolver::far_interaction() const {
  if (model.kspace) return {&model.kspace->green_function(), model.kspace->dipole_term(), 0};
  // With this damping, erfc is much like ReaxFF's taper.
  return {nullptr, {}, model.screening.shielded ? 1.2 / model.screening.cutoff : model.screening.g};
}

// A stale preconditioner costs iterations, never accuracy.
void ChargeSolver::precondition() {
  const Versions &now = atoms.versions, &then = preconditioned_for;
  const elec_cell box = box_cell(lmp);
  bool holds = preconditioner && then.conductors == now.conductors &&
               preconditioned_threads == model.context.threads;
  if (holds && then.order != now.order && then.matrix() != now.matrix())
    holds = (then.parameters == now.parameters || then.members != now.members) &&
            !on_any_rank(lmp, elec_cell_largest_move(&box, {atoms.conductors(), atoms.x.data()},
                                                     preconditioned_x.data()) > force->angstrom);
  preconditioned_for.order = now.order;
  if (holds) return;

  const Stopwatch::Lap lap(watch, Stopwatch::PRECONDITIONER);
  const std::vector<elec_electrode_atom> described = atoms.describe();
  cg.reset(); // the old and the new one need not fit into memory together
  preconditioner.reset();
  preconditioner.reset(
      allocated(lmp, elec_preconditioner_create(&model.context, &box, far_interaction(),
                                                {described.data(), atoms.conductors(),
                                                 static_cast<int>(described.size())})));
  preconditioned_for = now;
  preconditioned_threads = model.context.threads;
  preconditioned_x = atoms.x;
}

void ChargeSolver::renew_constraints() {
  if (cg && constrained_for == atoms.versions.members) return;
  cg.reset();
  if (options.has_molecules()) {
    const int first = atoms.conductors();
    std::vector<double> diagonal;
    for (int slot = first; slot < atoms.count(); slot++)
      diagonal.push_back(std::sqrt(M_2_PI / atoms.width2[slot]) +
                         std::max(atoms.hardness[slot], 0.0));
    elec_molecules *made = nullptr;
    check(lmp, elec_molecules_create(&model.context, atoms.count() - first,
                                     atoms.molecule.data() + first, diagonal.data(), &made));
    molecules.reset(made);
  }
  cg.reset(allocated(lmp, elec_cg_create(&model.context, atoms.unknowns(), preconditioner.get(),
                                         molecules.get())));
  constrained_for = atoms.versions.members;
}

void ChargeSolver::refuse_split_molecules() const {
  std::vector<int64_t> others;
  for (int i = 0; i < atom->nlocal; i++)
    if (atoms.electrode_of_atom(i) < options.size()) others.push_back(atom->molecule[i]);
  int64_t split = 0;
  check(lmp, elec_molecules_find_any(molecules.get(), static_cast<int>(others.size()),
                                     others.data(), &split));
  refuse_if_any(lmp, split == 0
                         ? ""
                         : compose("{}: molecule {} is split between a group of molecules and "
                                   "other atoms. Put all its atoms into that group, or give "
                                   "the others another molecule ID",
                                   options.name, split));
}

elec_method ChargeSolver::choose(Occasion occasion, bool starting) {
  const bool still = std::exchange(geometry, atoms.versions.matrix()) == atoms.versions.matrix();
  uses_of_geometry = still ? uses_of_geometry + 1 : 0;
  const bool stored = matrix_serves(occasion, starting);
  const std::pair wanted(stored, stored ? match.matrix_version : geometry);
  method_version += std::exchange(method_for, wanted) != wanted;

  elec_method method{};
  method.version = method_version;
  method.lasting = stored || still || starting;
  const auto apply_stored = [](void *owner, const double *x, double *result) {
    auto &solver = *static_cast<ChargeSolver *>(owner);
    solver.matrix.apply(solver.match.rows, x, result);
  };
  method.matrix = stored ? elec_operator{apply_stored, this} : product();
  method.kind = options.uniform                                    ? ELEC_UNIFORM
                : stored && options.algorithm != Algorithm::MAT_CG ? ELEC_BY_INVERSE
                                                                   : ELEC_BY_ITERATION;
  if (method.kind != ELEC_BY_ITERATION) return method;
  precondition();
  renew_constraints();
  if (starting && molecules) refuse_split_molecules();
  method.cg = cg.get();
  method.tolerance = tolerance_for(occasion);
  method.signal = options.tolerance > 0 ? 0 : SIGNAL * force->qelectron / force->angstrom;
  return method;
}

void ChargeSolver::note(elec_cg_record record) {
  watch.iterations += record.iterations;
  if ((record.indefinite || record.unconverged) &&
      (options.has_molecules() || options.has_reaxff()))
    stop(FLERR, lmp,
         "{}: the charges of the liquid have run away at step {}, as their energy has no minimum. "
         "Look for atoms that overlap, or use a larger hardness",
         options.name, update->ntimestep);
  if (record.indefinite) warn_once(FLERR, lmp, warned_indefinite, NOT_DEFINITE);
  if (record.unconverged)
    warn_once(FLERR, lmp, warned_unconverged,
              compose("Conjugate gradients did not converge in {} iterations, so the electrode "
                      "charges are off. Use a looser tolerance, a larger eta, or algo mat_inv",
                      record.iterations));
}

} // namespace lammps_electrode
