// The stored matrix: A or, unless algo is mat_cg, its inverse. Knows what it was built for, and
// rebuilds or refuses when that changes.
#ifndef ELECTRODE_ELECTRODE_MATRIX_H
#define ELECTRODE_ELECTRODE_MATRIX_H

#include "lammps/fix/electrode_roster.h"
#include "lammps/host/stopwatch.h"

namespace lammps_electrode {

inline const char *const NOT_DEFINITE =
    "The electrode matrix is not positive definite, so the charges are not at a minimum of the "
    "energy. Use a larger eta or hardness, a longer cutoff or a tighter kspace accuracy";

class ElectrodeMatrix : protected Pointers {
public:
  ElectrodeMatrix(LAMMPS *lmp, const FixOptions &options, const CoulombModel &model,
                  ElectrodeAtoms &atoms, Stopwatch &watch)
      : Pointers(lmp), options(options), model(model), atoms(atoms), watch(watch) {}

  // Why the matrix no longer fits the electrodes, or nothing. Collective, like the next three.
  std::string reason_to_rebuild(const Changes &changes);

  // Returns whether the matrix is new. Within a run a `reason` is an error.
  bool follow(const Changes &changes, const std::string &reason);
  bool follow(const Changes &changes) { return follow(changes, reason_to_rebuild(changes)); }

  // Whether there is memory for a matrix of `size` atoms.
  bool fits(int size) const;

  // Vectors are by slot. Collective.
  void apply(const double *vector, double *product);

  double bytes() const { return matrix ? elec_matrix_bytes(&matrix->context, matrix->size) : 0; }

private:
  void rebuild();
  void allocate();
  void build();
  void invert();
  void read(const std::string &path, bool inverse);
  void verify(const std::string &path, bool inverse);
  void write(const std::string &path);

  const FixOptions &options;
  const CoulombModel &model;
  ElectrodeAtoms &atoms;
  Stopwatch &watch;
  std::unique_ptr<elec_matrix, Destroy<elec_matrix_destroy>> matrix;
  bool complete = false;

  ElectrodeRoster roster;
  std::vector<double> signature, x, width2, hardness;
};

} // namespace lammps_electrode
#endif
