// kspace_style pppm/electrode
#ifndef ELECTRODE_PPPM_ELECTRODE_H
#define ELECTRODE_PPPM_ELECTRODE_H

#include "lammps/kspace/electrode_kspace.h"

#include "core/mesh/choose.h"

namespace lammps_electrode {

class PPPMElectrode : public ElectrodeKSpace {
public:
  explicit PPPMElectrode(LAMMPS *lmp);

  double memory_usage() override { return mesh ? elec_mesh_held_bytes(mesh.get()) : 0; }

private:
  void plan(double allowed, bool may_change_g) override;
  std::optional<double> cost(const elec_green &trial, double allowed) const override;
  void update_green() override;
  void apply(const elec_wave_job &job) override;
  void add_pairs(elec_points atoms, elec_matrix *matrix, elec_progress progress) override;
  std::vector<double> parameters() const override;
  double estimated_error() const override;
  std::string describe() const override;

  elec_mesh_shape given_shape(const elec_green &trial) const;
  elec_mesh_demand demand(double allowed) const;

  elec_mesh_shape shape{};
  std::unique_ptr<elec_mesh, Destroy<elec_mesh_destroy>> mesh;
};

} // namespace lammps_electrode
#endif
