// fix numdiff and compute fep call the pair and kspace styles, but no fix. So the last of our
// styles in such an evaluation offers it to the electrodes.
#ifndef ELECTRODE_CHARGE_RESPONSE_H
#define ELECTRODE_CHARGE_RESPONSE_H

#include "fix.h"
#include "force.h"
#include "lammps.h"
#include "modify.h"

#include <functional>

namespace lammps_electrode {

class ChargeResponse {
public:
  // The patterns of those two styles.
  static constexpr const char *CALLING_FIX = "^numdiff$", *CALLING_COMPUTE = "^fep$";

  // The fix that must respond to an evaluation with this flag, or null.
  static ChargeResponse *due(LAMMPS_NS::LAMMPS *lmp, int eflag) {
    if (!(eflag & LAMMPS_NS::ENERGY_GLOBAL)) return nullptr;
    for (LAMMPS_NS::Fix *fix : lmp->modify->get_fix_list())
      if (auto *response = dynamic_cast<ChargeResponse *>(fix); response && response->is_bypassed())
        return response;
    return nullptr;
  }

  // Calls `find_energies` with the charges that suit the atoms as they are, adds the fix's terms to
  // the pair style's energy, and puts the charges back. The forces are then of no use. Collective.
  virtual void respond(const std::function<void()> &find_energies) = 0;

protected:
  ~ChargeResponse() = default;

  virtual bool is_bypassed() const = 0;
};

} // namespace lammps_electrode
#endif
