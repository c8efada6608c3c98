// The potential of any set of charges at each local atom, without the terms of the electrode fix.
#ifndef ELECTRODE_ATOM_POTENTIAL_H
#define ELECTRODE_ATOM_POTENTIAL_H

#include "lammps/electrodes/electrodes.h"

namespace lammps_electrode {

class AtomPotential : protected Pointers {
public:
  // `user` names the compute in errors.
  AtomPotential(LAMMPS *lmp, const CoulombModel &model, const std::string &user);

  // In Gaussian units and the convention of the electrode matrix. special_bonds weighs all pairs
  // but those within the `electrodes`, which may be null. Collective.
  std::vector<double> of(const elec_atoms &charges, const Electrodes *electrodes) const;

  // By slot: the electrode matrix times a unit charge on each atom of the electrodes. Collective.
  const std::vector<double> &of_ones(const elec_atoms &present, Electrodes &electrodes);

private:
  void add_pairs(const elec_atoms &charges, const std::vector<int> &candidates,
                 const std::vector<int> &targets, double *potential) const;
  void weigh_special_pairs(const elec_atoms &charges, const Electrodes *electrodes,
                           double *potential) const;

  const CoulombModel &model;
  Near near;
  std::vector<double> from_ones;
  std::pair<const ElectrodeAtoms *, bigint> from_ones_for;
};

} // namespace lammps_electrode
#endif
