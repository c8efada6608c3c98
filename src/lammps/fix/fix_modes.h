// fix electrode/conp, electrode/conq and electrode/thermo: who sets the potentials or the charges.
#ifndef ELECTRODE_FIX_MODES_H
#define ELECTRODE_FIX_MODES_H

#include "lammps/fix/fix_electrode.h"

namespace lammps_electrode {

class FixElectrodeConp : public FixElectrode {
public:
  FixElectrodeConp(LAMMPS *lmp, int narg, char **arg);

  bool holds_potentials() const override { return true; }

private:
  std::vector<double> choose_potentials(const std::vector<double> &values,
                                        std::optional<double> total,
                                        const Changes &changes) override;
};

class FixElectrodeConq : public FixElectrode {
public:
  FixElectrodeConq(LAMMPS *lmp, int narg, char **arg);

private:
  std::vector<double> choose_potentials(const std::vector<double> &values,
                                        std::optional<double> total,
                                        const Changes &changes) override;
  double largest_charge(double size) const override;
};

class FixElectrodeThermo : public FixElectrode {
public:
  FixElectrodeThermo(LAMMPS *lmp, int narg, char **arg);

private:
  std::vector<double> choose_potentials(const std::vector<double> &values,
                                        std::optional<double> total,
                                        const Changes &changes) override;

  double charge = 0; // half the difference between the two electrodes
};

} // namespace lammps_electrode
#endif
