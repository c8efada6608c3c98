// compute electrode/cell: what the instruments round an electrochemical cell would read.
#ifndef ELECTRODE_COMPUTE_CELL_H
#define ELECTRODE_COMPUTE_CELL_H

#include "lammps/compute/atom_potential.h"
#include "lammps/compute/compute_electrode.h"

#include "core/profile/layer.h"

namespace lammps_electrode {

class ComputeCell : public ComputeElectrode {
public:
  ComputeCell(LAMMPS *lmp, int narg, char **arg);

  void init() override;
  double compute_scalar() override;
  void compute_array() override;

private:
  enum { CHARGE, POTENTIAL, CURRENT, AGAINST_BULK, COLUMNS };

  Electrodes &evaluated() const;
  void check_bulk() const;
  double bulk_potential();

  std::optional<elec_layer> bulk;
  std::unique_ptr<AtomPotential> potential;
  std::vector<std::array<double, COLUMNS>> values;
  std::vector<double *> rows;
};

} // namespace lammps_electrode
#endif
