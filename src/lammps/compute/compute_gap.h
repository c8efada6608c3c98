// compute electrode/gap: the change of the minimised energy if some atoms' charges were changed.
// The energy is quadratic in the charges, so one potential and one solve give it exactly.
#ifndef ELECTRODE_COMPUTE_GAP_H
#define ELECTRODE_COMPUTE_GAP_H

#include "lammps/compute/atom_potential.h"
#include "lammps/compute/compute_electrode.h"

namespace lammps_electrode {

class ComputeGap : public ComputeElectrode {
public:
  ComputeGap(LAMMPS *lmp, int narg, char **arg);

  void init() override;
  void compute_vector() override;

private:
  std::vector<double> read_changes();
  double uptake_per_atom(double net) const;
  double convention(const elec_atoms &before, const double *q) const;
  double frozen_field_work(const std::vector<double> &changes) const;
  double dot(const std::vector<double> &by_atom, const double *other) const;

  std::string property;
  std::unique_ptr<AtomPotential> potential;
  std::array<double, 2> gaps{};
};

} // namespace lammps_electrode
#endif
