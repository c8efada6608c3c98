// kspace_style ewald/electrode
#ifndef ELECTRODE_EWALD_ELECTRODE_H
#define ELECTRODE_EWALD_ELECTRODE_H

#include "lammps/kspace/electrode_kspace.h"

#include "core/ewald/ewald.h"

namespace lammps_electrode {

class EwaldElectrode : public ElectrodeKSpace {
public:
  explicit EwaldElectrode(LAMMPS *lmp);

private:
  void plan(double allowed, bool may_change_g) override;
  void update_green() override;
  void apply(const elec_wave_job &job) override;
  void add_pairs(elec_points atoms, elec_matrix *matrix, elec_progress progress) override;
  std::vector<double> parameters() const override;
  double estimated_error() const override;
  std::string describe() const override;

  elec_ewald_shape shape{};
  std::unique_ptr<elec_ewald, Destroy<elec_ewald_destroy>> ewald;
};

} // namespace lammps_electrode
#endif
