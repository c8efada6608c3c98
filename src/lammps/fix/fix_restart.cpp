// The restart data of the electrode fixes.
#include "lammps/fix/fix_electrode.h"

#include "comm.h"

#include <cstring>

namespace lammps_electrode {

namespace {

// The layout of the restart data, all doubles. Later versions only append.
enum Restart { VERSION, LOAD_PAIRS, LOAD_SELF, SEED, NOISE_STEPS, RESTART_SIZE };
constexpr double FIX_RESTART_VERSION = 1;

} // namespace

void FixElectrode::write_restart(FILE *file) {
  const double state[RESTART_SIZE] = {FIX_RESTART_VERSION, sized_for.pairs, sized_for.self,
                                      options.thermostat ? options.thermostat->seed : 0.0,
                                      static_cast<double>(noise_steps)};
  const int bytes = sizeof state;
  if (comm->me != 0) return;
  fwrite(&bytes, sizeof bytes, 1, file);
  fwrite(state, sizeof state, 1, file);
}

void FixElectrode::restart(char *buffer) {
  double state[RESTART_SIZE];
  std::memcpy(state, buffer, sizeof state[VERSION]);
  if (state[VERSION] != FIX_RESTART_VERSION)
    stop(FLERR, lmp,
         "The restart data of fix {} has version {}, but this lammps-electrode reads version {}. "
         "Upgrade it, or give the fix another ID to start afresh",
         id, state[VERSION], FIX_RESTART_VERSION);
  std::memcpy(state, buffer, sizeof state);
  sized_for = {state[LOAD_PAIRS], state[LOAD_SELF]};
  // Another seed asks for another trajectory from the same file.
  if (options.thermostat && options.thermostat->seed == state[SEED])
    noise_steps = static_cast<bigint>(state[NOISE_STEPS]);
}

} // namespace lammps_electrode
