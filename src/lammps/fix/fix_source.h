// The fix that carries the terms of fix_modify energy yes into pe. LAMMPS adds a fix's scalar, and
// that of the electrode fix has another meaning.
#ifndef ELECTRODE_FIX_SOURCE_H
#define ELECTRODE_FIX_SOURCE_H

#include "lammps/host/host.h"

#include "fix.h"

namespace lammps_electrode {

class FixSource : public LAMMPS_NS::Fix {
public:
  FixSource(LAMMPS *lmp, int narg, char **arg);

  int setmask() override { return 0; }
  void init() override;
  double compute_scalar() override;
};

} // namespace lammps_electrode
#endif
