// The restart data of the electrode fixes.
#include "lammps/fix/fix_electrode.h"

#include "comm.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <malloc.h>

namespace lammps_electrode {

namespace {

// The layout of the restart data, all doubles. Later versions only append.
enum Restart { VERSION, LOAD_PAIRS, LOAD_SELF, SEED, NOISE_STEPS, RESTART_SIZE };
constexpr double FIX_RESTART_VERSION = 1;

// Beyond this a double no longer counts one by one.
constexpr double LARGEST_COUNT = 0x1p53;

bool is_sound(const double (&state)[RESTART_SIZE]) {
  const auto is_size = [](double value) { return std::isfinite(value) && value >= 0; };
  const auto is_count = [](double value) {
    return value == std::floor(value) && value <= LARGEST_COUNT;
  };
  return std::all_of(state, state + RESTART_SIZE, is_size) && is_count(state[SEED]) &&
         is_count(state[NOISE_STEPS]);
}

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
  // LAMMPS does not pass the length on, but gives each record an allocation of its own.
  double state[RESTART_SIZE] = {};
  const size_t bytes = std::min(malloc_usable_size(buffer), sizeof state);
  std::memcpy(state, buffer, bytes);
  MPI_Bcast(state, RESTART_SIZE, MPI_DOUBLE, 0, world);
  if (state[VERSION] != FIX_RESTART_VERSION)
    stop(FLERR, lmp,
         "The restart data of fix {} has version {}, but this lammps-electrode reads version {}. "
         "Upgrade it, or give the fix another ID to start afresh",
         id, state[VERSION], FIX_RESTART_VERSION);
  if (on_any_rank(lmp, bytes < sizeof state) || !is_sound(state))
    stop(FLERR, lmp,
         "The restart data of fix {} is damaged. Use another file, or give the fix another ID to "
         "start afresh",
         id);
  sized_for = {state[LOAD_PAIRS], state[LOAD_SELF]};
  // Another seed asks for another trajectory from the same file.
  if (options.thermostat && options.thermostat->seed == state[SEED])
    noise_steps = static_cast<bigint>(state[NOISE_STEPS]);
}

} // namespace lammps_electrode
