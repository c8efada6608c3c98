// special_bonds between an electrode atom and an atom of the electrolyte. The pair style weakens
// their Coulomb term, so phi and the Gaussian term must be weakened alike.
#ifndef ELECTRODE_BONDED_PAIRS_H
#define ELECTRODE_BONDED_PAIRS_H

#include "lammps/fix/electrode_atoms.h"

namespace lammps_electrode {

class BondedPairs : protected Pointers {
public:
  BondedPairs(LAMMPS *lmp, const CoulombModel &model, const ElectrodeAtoms &atoms)
      : Pointers(lmp), model(model), atoms(atoms) {}

  // Whenever LAMMPS has renumbered its atoms. Collective.
  void list();

  // `phi` is by slot, and `charged` lists the targets of `on_electrolyte` in rising order.
  void correct_potential(double *phi) const;
  void correct_gaussians(const elec_field &on_electrodes, const std::vector<int> &charged,
                         const elec_field &on_electrolyte) const;

  // Of the Gaussian term between a local atom and any other.
  double factor(int i, int j) const;

  // On any rank: weakened pairs within the electrodes, and bonds that we cannot read.
  bool any_among_electrodes() const { return among_electrodes; }
  bool any_unknown() const { return unknown; }

private:
  struct Pair {
    int i, j, slot; // i is local; its slot is -1 in the electrolyte
    double factor;
  };

  void list_partners(int i, int slot);
  elec_atoms view() const;

  const CoulombModel &model;
  const ElectrodeAtoms &atoms;
  std::vector<Pair> pairs;
  bool among_electrodes = false, unknown = false;
};

} // namespace lammps_electrode
#endif
