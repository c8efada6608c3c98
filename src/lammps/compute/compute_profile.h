// compute electrode/profile
#ifndef ELECTRODE_COMPUTE_PROFILE_H
#define ELECTRODE_COMPUTE_PROFILE_H

#include "lammps/compute/compute_electrode.h"

namespace lammps_electrode {

class ComputeProfile : public ComputeElectrode {
public:
  ComputeProfile(LAMMPS *lmp, int narg, char **arg);

  void compute_array() override;

private:
  std::vector<double> values;
  std::vector<double *> rows;
};

} // namespace lammps_electrode
#endif
