// fix electrode/conp, electrode/conq and electrode/thermo: what is held on their own electrodes.
#ifndef ELECTRODE_FIX_MODES_H
#define ELECTRODE_FIX_MODES_H

#include "lammps/fix/fix_electrode.h"

namespace lammps_electrode {

class FixElectrodeConp : public FixElectrode {
public:
  FixElectrodeConp(LAMMPS *lmp, int narg, char **arg)
      : FixElectrode(lmp, narg, arg, Held::POTENTIAL) {}
};

class FixElectrodeConq : public FixElectrode {
public:
  FixElectrodeConq(LAMMPS *lmp, int narg, char **arg)
      : FixElectrode(lmp, narg, arg, Held::CHARGE) {}
};

class FixElectrodeThermo : public FixElectrode {
public:
  FixElectrodeThermo(LAMMPS *lmp, int narg, char **arg);

private:
  void adjust(Electrodes &electrodes, Occasion occasion, bool afresh, bool lasting) override;

  std::vector<int> pair; // the two electrodes on the resistor
  double charge = 0;     // half the difference between theirs
};

} // namespace lammps_electrode
#endif
