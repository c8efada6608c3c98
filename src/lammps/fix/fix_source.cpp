#include "lammps/fix/fix_source.h"

#include "lammps/fix/fix_electrode.h"

namespace lammps_electrode {

FixSource::FixSource(LAMMPS *lmp, int narg, char **arg) : Fix(lmp, narg, arg) {
  scalar_flag = extscalar = global_freq = energy_global_flag = 1;
}

void FixSource::init() {
  const FixElectrode *owner = FixElectrode::find(lmp);
  if (!owner || owner->source_id() != id)
    stop(FLERR, lmp,
         "fix electrode/source is made by the electrode fixes. Use fix_modify energy yes on one");
  thermo_energy = owner->thermo_energy;
}

double FixSource::compute_scalar() {
  FixElectrode *owner = FixElectrode::find(lmp);
  return owner ? owner->energy_for_pe() : 0;
}

} // namespace lammps_electrode
