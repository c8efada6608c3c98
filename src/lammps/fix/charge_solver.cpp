#include "lammps/fix/charge_solver.h"

#include "lammps/fix/electrode_matrix.h"

#include "core/solve/cg.h"

#include "force.h"
#include "update.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

// Without algo, the root-mean-square residual in e / angstrom over the relative kspace accuracy. It
// adds about a third of that accuracy to the forces next to an electrode. A line search needs less.
constexpr double RESIDUAL_SHARE = 1;

// With more electrode atoms, reading the inverse takes longer than an iteration or two.
constexpr int LARGEST_PAYING_INVERSE = 5000;

class InverseSolver : public ChargeSolver {
public:
  InverseSolver(LAMMPS *lmp, const SolverParts &parts)
      : inverse(lmp, parts.options, parts.model, parts.atoms, parts.watch) {}

  bool follow(const Changes &changes, double /*total_charge*/) override {
    return inverse.follow(changes) || changes.slots;
  }

  void solve(int /*channel*/, const double *potential, double /*weight*/,
             double *charges) override {
    inverse.apply(potential, charges);
  }

  double bytes() const override { return inverse.bytes(); }

private:
  ElectrodeMatrix inverse;
};

class ConjugateGradientSolver : public ChargeSolver {
public:
  ConjugateGradientSolver(LAMMPS *lmp, const SolverParts &parts) : lmp(lmp), parts(parts) {
    if (parts.options.algorithm == FixOptions::Algorithm::MAT_CG)
      matrix = std::make_unique<ElectrodeMatrix>(lmp, parts.options, parts.model, parts.atoms,
                                                 parts.watch);
  }

  bool follow(const Changes &changes, double total_charge) override {
    advance = changes.new_step;
    trial = changes.trial;
    if (!matrix) parts.vector->prepare_products();
    if (changes.slots || changes.setup || !cg) choose_tolerance();
    const bool changed = matrix ? matrix->follow(changes) || changes.slots : changes.matrix();
    const bool first = !cg;
    if (changes.slots || first) {
      cg.reset(allocated(lmp, elec_cg_create(&parts.model.context, parts.atoms.count(),
                                             spare_channel() + 1, parts.options.predictor)));
      preconditioner.reset();
    }
    if (!changed && !changes.setup && !first) return false;
    if (!preconditioner || (changes.relisted && preconditioner_is_stale(changes))) precondition();

    elec_cg_set_system(cg.get(), {multiply, this, preconditioner.get()});
    if (!parts.options.neutral())
      note(elec_cg_free_total(cg.get(), goal(total_charge * lmp->force->qelectron)));
    return true;
  }

  void solve(int channel, const double *potential, double weight, double *charges) override {
    elec_cg_goal wanted = goal(weight);
    wanted.trial = wanted.trial || channel == ASIDE;
    note(elec_cg_solve(cg.get(), channel == ASIDE ? spare_channel() : channel, potential, wanted,
                       charges));
  }

  bool iterates() const override { return true; }
  double bytes() const override { return matrix ? matrix->bytes() : 0; }

private:
  static void multiply(void *owner, const double *x, double *product) {
    auto &solver = *static_cast<ConjugateGradientSolver *>(owner);
    if (solver.matrix)
      solver.matrix->apply(x, product);
    else
      solver.parts.vector->multiply(x, product);
  }

  int spare_channel() const { return 2 * static_cast<int>(parts.options.groups.size()) + 3; }

  elec_cg_goal goal(double weight) const {
    const double unit = lmp->force->qelectron / weight;
    return {tolerance * unit * unit, advance, trial};
  }

  void choose_tolerance() {
    tolerance = parts.options.tolerance;
    if (parts.options.algorithm != FixOptions::Algorithm::AUTOMATIC) return;
    const double share = lmp->update->whichflag == 2 ? RESIDUAL_SHARE / 100 : RESIDUAL_SHARE;
    const double residual = share * parts.model.relative_accuracy / lmp->force->angstrom;
    tolerance = parts.atoms.total_count() * residual * residual;
  }

  void note(elec_cg_outcome outcome) {
    parts.watch.iterations += outcome.iterations;
    if (!outcome.definite) warn_once(FLERR, lmp, warned_indefinite, NOT_DEFINITE);
    if (!outcome.converged)
      warn_once(
          FLERR, lmp, warned_unconverged,
          compose("Conjugate gradients did not converge in {} iterations, so the electrode charges "
                  "are off. Use a looser tolerance, a larger eta, or algo mat_inv",
                  outcome.iterations));
  }

  // A stale preconditioner costs iterations, never accuracy.
  bool preconditioner_is_stale(const Changes &changes) const {
    const elec_cell box = box_cell(lmp);
    const double move = elec_cell_largest_move(&box, parts.atoms.points(), preconditioned_x.data());
    return on_any_rank(lmp, changes.parameters || move > lmp->force->angstrom);
  }

  void precondition() {
    const Stopwatch::Lap lap(parts.watch, Stopwatch::PRECONDITIONER);
    const std::vector<elec_electrode_atom> atoms = parts.atoms.describe();
    const elec_cell box = box_cell(lmp);
    const ElectrodeKSpace *kspace = parts.model.kspace;
    const elec_far_interaction far =
        kspace ? elec_far_interaction{&kspace->green_function(), kspace->dipole_term(), 0}
               : elec_far_interaction{nullptr, {}, parts.model.screening.g};
    preconditioner.reset(); // the old and the new one need not fit into memory together
    preconditioner.reset(
        allocated(lmp, elec_preconditioner_create(
                           &parts.model.context, &box, far,
                           {atoms.data(), parts.atoms.count(), static_cast<int>(atoms.size())})));
    preconditioned_x = parts.atoms.x;
  }

  LAMMPS *lmp;
  SolverParts parts;
  std::unique_ptr<ElectrodeMatrix> matrix;
  std::unique_ptr<elec_cg, Destroy<elec_cg_destroy>> cg;
  std::unique_ptr<elec_preconditioner, Destroy<elec_preconditioner_destroy>> preconditioner;
  std::vector<double> preconditioned_x;
  double tolerance = 0;
  bool advance = false, trial = false, warned_indefinite = false, warned_unconverged = false;
};

// The stored inverse while it fits and pays; conjugate gradients from the moment that it does not.
class AutomaticSolver : public ChargeSolver {
public:
  AutomaticSolver(LAMMPS *lmp, const SolverParts &parts)
      : lmp(lmp), parts(parts), inverse(std::make_unique<ElectrodeMatrix>(
                                    lmp, parts.options, parts.model, parts.atoms, parts.watch)) {}

  bool follow(const Changes &changes, double total_charge) override {
    if (inverse) {
      const std::string outdated = inverse->reason_to_rebuild(changes);
      const std::string reason = reason_to_iterate(changes, outdated);
      started = true;
      if (reason.empty()) return inverse->follow(changes, outdated) || changes.slots;
      announce(lmp, "solver", "conjugate gradients from now on. " + reason);
      inverse.reset();
      iterative = std::make_unique<ConjugateGradientSolver>(lmp, parts);
    }
    return iterative->follow(changes, total_charge);
  }

  void solve(int channel, const double *potential, double weight, double *charges) override {
    if (inverse)
      inverse->apply(potential, charges);
    else
      iterative->solve(channel, potential, weight, charges);
  }

  bool iterates() const override { return !inverse; }
  double bytes() const override { return inverse ? inverse->bytes() : 0; }

private:
  std::string reason_to_iterate(const Changes &changes, const std::string &outdated) const {
    if (started && (outdated.empty() || !changes.between_runs)) return outdated;
    if (parts.options.writes_matrix()) return "";
    const double size = parts.atoms.total_count();
    if (size > LARGEST_PAYING_INVERSE)
      return compose("For {} electrode atoms they are faster than a stored matrix", size);
    return inverse->fits(static_cast<int>(size)) ? "" : "A stored matrix does not fit in memory";
  }

  LAMMPS *lmp;
  SolverParts parts;
  std::unique_ptr<ElectrodeMatrix> inverse;
  std::unique_ptr<ChargeSolver> iterative;
  bool started = false;
};

// With one charge per electrode the problem is as small as their number, and is solved directly.
class UniformSolver : public ChargeSolver {
public:
  UniformSolver(LAMMPS *lmp, const SolverParts &parts) : lmp(lmp), parts(parts) {}

  bool follow(const Changes &changes, double /*total_charge*/) override {
    parts.vector->prepare_products();
    if (!changes.matrix() && !changes.setup) return false;
    std::vector<double> charges(parts.atoms.count(), 1), potential(charges.size());
    sizes = parts.atoms.totals(charges.data());
    capacitance.clear();
    for (size_t e = 0; e < sizes.size(); e++) {
      std::vector<double> unit(sizes.size());
      unit[e] = 1;
      share_out(unit, charges.data());
      parts.vector->multiply(charges.data(), potential.data());
      const std::vector<double> row = means(potential.data());
      capacitance.insert(capacitance.end(), row.begin(), row.end());
    }
    check(lmp, elec_capacitance(static_cast<int>(sizes.size()), parts.options.neutral(),
                                capacitance.data()));
    return true;
  }

  void solve(int /*channel*/, const double *potential, double /*weight*/,
             double *charges) override {
    std::vector<double> totals(sizes.size());
    elec_apply_small(static_cast<int>(sizes.size()), capacitance.data(), means(potential).data(),
                     totals.data());
    share_out(totals, charges);
  }

private:
  std::vector<double> means(const double *values) const {
    std::vector<double> result = parts.atoms.totals(values);
    std::transform(result.begin(), result.end(), sizes.begin(), result.begin(), std::divides<>());
    return result;
  }

  void share_out(const std::vector<double> &totals, double *charges) const {
    for (const int e : parts.atoms.electrode) *charges++ = totals[e] / sizes[e];
  }

  LAMMPS *lmp;
  SolverParts parts;
  std::vector<double> sizes, capacitance;
};

} // namespace

std::unique_ptr<ChargeSolver> ChargeSolver::make(LAMMPS *lmp, const SolverParts &parts) {
  if (parts.options.uniform) return std::make_unique<UniformSolver>(lmp, parts);
  if (parts.options.algorithm == FixOptions::Algorithm::AUTOMATIC)
    return std::make_unique<AutomaticSolver>(lmp, parts);
  if (parts.options.algorithm == FixOptions::Algorithm::MAT_INV)
    return std::make_unique<InverseSolver>(lmp, parts);
  return std::make_unique<ConjugateGradientSolver>(lmp, parts);
}

} // namespace lammps_electrode
