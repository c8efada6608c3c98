// compute electrode/potential/atom
#ifndef ELECTRODE_COMPUTE_POTENTIAL_H
#define ELECTRODE_COMPUTE_POTENTIAL_H

#include "lammps/compute/atom_potential.h"
#include "lammps/compute/compute_electrode.h"

namespace lammps_electrode {

class ComputePotential : public ComputeElectrode {
public:
  ComputePotential(LAMMPS *lmp, int narg, char **arg);

  void init() override;
  void compute_peratom() override;

private:
  void add_electrode_terms(const elec_atoms &charges);

  std::unique_ptr<AtomPotential> pairs;
  std::vector<double> potential;
};

} // namespace lammps_electrode
#endif
