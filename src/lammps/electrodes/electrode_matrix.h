// The stored matrix: A or, unless algo is mat_cg, its inverse. It knows what it was built for.
#ifndef ELECTRODE_ELECTRODE_MATRIX_H
#define ELECTRODE_ELECTRODE_MATRIX_H

#include "lammps/electrodes/electrode_roster.h"

namespace lammps_electrode {

inline const char *const NOT_DEFINITE =
    "The electrode matrix is not positive definite, so the charges are not at a minimum of the "
    "energy. Use a larger eta or hardness, a longer cutoff or a tighter kspace accuracy";

class ElectrodeMatrix : protected Pointers {
public:
  // How some atoms compare with those of the matrix. All functions are collective.
  struct Match {
    std::vector<int> rows;       // by slot
    std::string change;          // why the matrix is of no use for them, or nothing
    double move = 0;             // else the farthest that one has moved, beyond rounding
    bigint matrix_version = 0;   // of the matrix
    bigint members = 0, all = 0; // versions of the atoms
  };

  ElectrodeMatrix(LAMMPS *lmp, const Surroundings &around)
      : Pointers(lmp), around(around), options(around.options), model(around.model),
        watch(around.watch) {}

  bool exists() const { return version > 0; }
  bool has_existed() const { return builds > 0; }
  void drop();

  // Whether there is memory for a matrix of `size` atoms.
  bool fits(int size) const;

  void build(ElectrodeAtoms &atoms);

  // Brings `match` up to date.
  void compare(const ElectrodeAtoms &atoms, Match &match) const;

  // Vectors are by slot.
  void apply(const std::vector<int> &rows, const double *vector, double *product);

  double bytes() const { return matrix ? elec_matrix_bytes(&matrix->context, matrix->size) : 0; }

  bool abandoned = false; // the automatic solver has turned to iteration for good

private:
  void allocate();
  void sum_entries();
  void invert();
  bool may_be_rounded() const;
  void read(ElectrodeAtoms &atoms, const std::string &path, bool inverse);
  void verify(ElectrodeAtoms &atoms, const std::string &path, bool inverse);
  void write(const std::string &path);

  const Surroundings &around;
  const ElectrodeSettings &options;
  const CoulombModel &model;
  Stopwatch &watch;
  std::unique_ptr<elec_matrix, Destroy<elec_matrix_destroy>> matrix;
  bigint builds = 0, version = 0; // the second is zero unless the matrix is complete

  ElectrodeRoster roster;
  std::vector<double> signature, x, width2, hardness;
};

} // namespace lammps_electrode
#endif
