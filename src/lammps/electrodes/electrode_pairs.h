// The short-range pairs among electrode atoms. They work on a copy of those atoms, in the order of
// ElectrodeAtoms::with_ghosts. So their lists outlast LAMMPS's, and products can be taken at any
// time.
#ifndef ELECTRODE_ELECTRODE_PAIRS_H
#define ELECTRODE_ELECTRODE_PAIRS_H

#include "lammps/electrodes/electrode_atoms.h"

namespace lammps_electrode {

using Near = std::unique_ptr<elec_near, Destroy<elec_near_destroy>>;

Near make_near(LAMMPS *lmp, const CoulombModel &model, bool gaussian_only, double rounding = 0,
               bool in_potential = true);

class ElectrodePairs {
public:
  ElectrodePairs(LAMMPS *lmp, const CoulombModel &model, const ElectrodeAtoms &atoms)
      : lmp(lmp), model(model), atoms(atoms) {}

  // Starts afresh. The lists have the Gaussian term alone, or for products the screened one too.
  enum class Products { NONE, ROUGH, EXACT };
  void plan(Products wanted, double allowed_rounding);
  bool has_products() const { return products; }

  // Copies the atoms, and lists them anew if need be. Atoms `at_rest` get no skin, and have their
  // terms stored. Makes tasks.
  void follow(bool at_rest);

  elec_near *near() const { return pairs.get(); }

  // The copy, with charges from an array by atom.
  elec_atoms view(const double *charge_by_atom);

private:
  void list();
  double skin() const;

  LAMMPS *lmp;
  const CoulombModel &model;
  const ElectrodeAtoms &atoms;
  Near pairs;
  bool products = false, listed_at_rest = false;
  int listed_own = -1;
  bigint copied_for = 0; // a version
  std::vector<int> numbers;
  std::vector<double> x, q, width2, listed_x;
};

} // namespace lammps_electrode
#endif
