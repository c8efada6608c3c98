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
  void require_fix() const;
  std::vector<double> read_changes();
  double uptake_per_atom(double net) const;
  const std::vector<double> &potential_of_ones(const elec_atoms &before);
  double convention(const elec_atoms &before, const double *q) const;
  double frozen_field_work(const std::vector<double> &changes) const;
  double dot(const std::vector<double> &by_atom, const double *other) const;

  std::string property;
  std::unique_ptr<AtomPotential> potential;
  std::vector<double> of_ones; // by slot: A times a unit charge on every electrode atom
  std::pair<const ElectrodeAtoms *, bigint> of_ones_for;
  std::array<double, 2> gaps{};
};

} // namespace lammps_electrode
#endif
