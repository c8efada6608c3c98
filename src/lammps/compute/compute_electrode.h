// What the computes share: the charges of the simulation, with or without an electrode fix.
#ifndef ELECTRODE_COMPUTE_ELECTRODE_H
#define ELECTRODE_COMPUTE_ELECTRODE_H

#include "lammps/fix/fix_electrode.h"

#include "compute.h"

namespace lammps_electrode {

class ComputeElectrode : public LAMMPS_NS::Compute {
public:
  ComputeElectrode(LAMMPS *lmp, int narg, char **arg);

  void init() override;
  int pack_forward_comm(int count, int *list, double *buffer, int pbc_flag, int *pbc) override;
  void unpack_forward_comm(int count, int first, double *buffer) override;

protected:
  // Sites, charges and widths of local and ghost atoms, as they are now. Collective.
  elec_atoms current_charges();

  // The same, for a compute that needs a fix and charges that suit the present atoms.
  elec_atoms solved_charges();
  FixElectrode &require_fix() const;

  // As a point feels them. ReaxFF's shielding acts between its atoms alone.
  const double *widths_for_points(const elec_atoms &charges);

  // Fills in the ghosts of a vector with room for all atoms, after current_charges(). Collective.
  void copy_to_ghosts(std::vector<double> &by_atom);

  // The field of ffield on, in Gaussian units.
  double applied_field() const;

  std::vector<int> group_members() const;

  CoulombModel model;
  FixElectrode *fix = nullptr; // as of current_charges(), like the next
  Electrodes *electrodes = nullptr;

private:
  bool refresh_ghosts();
  bool atoms_were_moved() const;
  double squared_charges() const;
  void warn_of_lost_field();

  // A compute must not touch LAMMPS's ghosts, so it works on a copy.
  std::vector<double> x, q, width2;
  int ghosts_received = 0;
  double first_squared_charges;
  bool announced = false, warned_field = false;
};

} // namespace lammps_electrode
#endif
