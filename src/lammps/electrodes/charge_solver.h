// Chooses how each evaluation solves A q = potential, and keeps what that method needs.
#ifndef ELECTRODE_CHARGE_SOLVER_H
#define ELECTRODE_CHARGE_SOLVER_H

#include "lammps/electrodes/electrode_matrix.h"
#include "lammps/electrodes/electrode_vector.h"

#include "core/electrode/capacitor.h"

namespace lammps_electrode {

class ChargeSolver : protected Pointers {
public:
  ChargeSolver(LAMMPS *lmp, const Surroundings &around, ElectrodeMatrix &matrix,
               ElectrodeAtoms &atoms, ElectrodeVector &vector)
      : Pointers(lmp), options(around.options), model(around.model), watch(around.watch),
        matrix(matrix), atoms(atoms), vector(vector) {}

  // The method holds until the next call. Collective.
  elec_method choose(Occasion occasion, bool starting);

  // Tells the user of iterations that went wrong.
  void note(elec_cg_record record);

private:
  bool matrix_serves(Occasion occasion, bool starting);
  bool matrix_pays();
  bool abandon_matrix(const std::string &reason);
  double harmless_move() const;
  double tolerance_for(Occasion occasion) const;
  elec_operator product();
  elec_far_interaction far_interaction() const;
  void precondition();
  void renew_constraints();
  void refuse_split_molecules() const;

  const ElectrodeSettings &options;
  const CoulombModel &model;
  Stopwatch &watch;
  ElectrodeMatrix &matrix;
  ElectrodeAtoms &atoms;
  ElectrodeVector &vector;

  ElectrodeMatrix::Match match;
  std::pair<bool, bigint> method_for; // whether the matrix is stored, and its or the atoms' version
  bigint method_version = 0, geometry = 0, uses_of_geometry = 0;

  std::unique_ptr<elec_preconditioner, Destroy<elec_preconditioner_destroy>> preconditioner;
  std::unique_ptr<elec_molecules, Destroy<elec_molecules_destroy>> molecules;
  std::unique_ptr<elec_cg, Destroy<elec_cg_destroy>> cg;
  Versions preconditioned_for;
  bigint constrained_for = 0; // a version
  int preconditioned_threads = 0;
  std::vector<double> preconditioned_x;
  bool warned_indefinite = false, warned_unconverged = false, warned_drift = false;
};

} // namespace lammps_electrode
#endif
