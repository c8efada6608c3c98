// Pairs with an electrode atom whose Coulomb term the pair style weakens by special_bonds. With an
// atom of the electrolyte, phi and the Gaussian term are weakened alike. Among electrode atoms the
// matrix has the whole term, so the forces and the energy are mended to have it too.
#ifndef ELECTRODE_BONDED_PAIRS_H
#define ELECTRODE_BONDED_PAIRS_H

#include "lammps/electrodes/electrode_atoms.h"

namespace lammps_electrode {

class BondedPairs : protected Pointers {
public:
  BondedPairs(LAMMPS *lmp, const Surroundings &around, const ElectrodeAtoms &atoms)
      : Pointers(lmp), options(around.options), model(around.model), atoms(atoms) {}

  // Collective.
  void follow();

  // For electrodes that stand still, mending would only change pe from that of the built-in.
  void set_mending(bool wanted) { mending = wanted; }
  bool mends_electrodes() const { return mending && among_electrodes; }
  void mend_electrodes(const elec_field &on_electrodes) const;

  // Calls visit(pair, term, weight) for what that adds.
  template <typename Visitor> void each_mended_pair(Visitor visit) const {
    for (size_t n = 0; mends_electrodes() && n < within.size(); n++) {
      elec_gaussian_pair pair = elec_gaussian_pair_of(view(), within[n].i, within[n].j);
      // Without a Gaussian pair style, it is a pair of points that was weakened.
      if (options.pair_style.empty()) pair.width = 0;
      if (pair.distance < model.screening.cutoff)
        visit(pair, elec_bare_term(&pair), 1 - within[n].factor);
    }
  }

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

  const ElectrodeSettings &options;
  const CoulombModel &model;
  const ElectrodeAtoms &atoms;
  std::vector<Pair> pairs, within;
  bigint listed_for = 0; // a version
  bool mending = false, among_electrodes = false, unknown = false;
};

} // namespace lammps_electrode
#endif
