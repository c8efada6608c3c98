// The fix ID_efield, which applies the field of ffield on. It has the outputs of fix efield, which
// cannot serve: that refuses a changing field in a minimisation, and knows no TIP4P sites.
#ifndef ELECTRODE_FIX_FIELD_H
#define ELECTRODE_FIX_FIELD_H

#include "lammps/electrodes/settings.h"
#include "lammps/split/charge_sites.h"

#include "fix.h"

#include <functional>

namespace lammps_electrode {

class FixField : public LAMMPS_NS::Fix {
public:
  FixField(LAMMPS *lmp, int narg, char **arg);

  // All for the electrode fix with the ID `owner`, which removes this one before it goes.
  // `strength` gives the field along z, in volts per length. Collective.
  static void add(LAMMPS *lmp, const std::string &owner, std::function<double()> strength);
  static void remove(LAMMPS *lmp, const std::string &owner);

  // The variables that scripts can read.
  static void define_variables(LAMMPS *lmp, const ElectrodeSettings &owner, int top);

  // What fix_modify ID_efield energy yes has put into pe.
  static double energy_in_pe(LAMMPS *lmp, const std::string &owner);

  int setmask() override;
  void init() override;
  void setup_pre_reverse(int eflag, int vflag) override { pre_reverse(eflag, vflag); }
  void min_pre_reverse(int eflag, int vflag) override { pre_reverse(eflag, vflag); }
  void pre_reverse(int eflag, int vflag) override;
  void setup(int vflag) override { post_force(vflag); }
  void min_setup(int vflag) override { post_force(vflag); }
  void min_post_force(int vflag) override { post_force(vflag); }
  void post_force(int vflag) override;
  double compute_scalar() override;
  double compute_vector(int axis) override;

private:
  double unwrapped_z(const double *site_x, int i) const;

  void push(double field, bool early) const;

  std::function<double()> strength;
  int early_groups = 0; // of the fixes before this one that overrule forces
  ChargeSites sites;
};

} // namespace lammps_electrode
#endif
