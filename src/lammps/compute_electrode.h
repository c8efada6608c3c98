// What the computes share: the charges of the simulation, with or without an electrode fix.
#ifndef ELECTRODE_COMPUTE_ELECTRODE_H
#define ELECTRODE_COMPUTE_ELECTRODE_H

#include "fix_electrode.h"

#include "compute.h"

namespace lammps_electrode {

class ComputeElectrode : public LAMMPS_NS::Compute {
public:
  ComputeElectrode(LAMMPS *lmp, int narg, char **arg) : Compute(lmp, narg, arg), model(lmp) {}

  void init() override;

protected:
  // Sites, charges and widths of local and ghost atoms, as they are now. Collective.
  elec_atoms current_charges();

  // The field of ffield on, in Gaussian units.
  double applied_field() const;

  std::vector<int> group_members() const;

  CoulombModel model;
  const FixElectrode *fix = nullptr; // as of current_charges()

private:
  std::vector<double> width2;
  bool announced = false;
};

} // namespace lammps_electrode
#endif
