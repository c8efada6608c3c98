// The restart data of the electrode fixes.
#include "lammps/fix/fix_electrode.h"

#include "comm.h"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <malloc.h>

namespace lammps_electrode {

namespace {

// The layout of the restart data, all doubles. Later versions only append. The top electrode of
// ffield on is known by a digest of its group's name, or is zero if there is none yet.
enum Restart {
  VERSION,
  LOAD_PAIRS,
  LOAD_SELF,
  SEED,
  NOISE_STEPS,
  TOP, // this and the rest are new in version 2
  BOTTOM_CENTRE,
  TOP_CENTRE,
  RESTART_SIZE
};
constexpr double FIX_RESTART_VERSION = 2;

double digest_of(const std::string &name) {
  uint64_t digest = 0;
  for (const unsigned char letter : name) digest = elec_hash(digest + letter);
  return static_cast<double>((digest >> 12) + 1);
}

// Beyond this a double no longer counts one by one.
constexpr double LARGEST_COUNT = 0x1p53;

bool is_sound(const double (&state)[RESTART_SIZE]) {
  const auto is_size = [](double value) { return std::isfinite(value) && value >= 0; };
  const auto is_count = [](double value) {
    return value == std::floor(value) && value <= LARGEST_COUNT;
  };
  return std::all_of(state, state + BOTTOM_CENTRE, is_size) && is_count(state[SEED]) &&
         is_count(state[NOISE_STEPS]) && is_count(state[TOP]) &&
         std::fabs(state[BOTTOM_CENTRE]) + std::fabs(state[TOP_CENTRE]) < LARGEST_COUNT;
}

} // namespace

void FixElectrode::write_restart(FILE *file) {
  double state[RESTART_SIZE] = {FIX_RESTART_VERSION, sized_for.pairs, sized_for.self,
                                options.thermostat ? options.thermostat->seed : 0.0,
                                static_cast<double>(noise_steps)};
  if (const auto bearing = field ? field->bearing() : std::nullopt) {
    state[TOP] = digest_of(options.electrodes[bearing->top].group);
    state[BOTTOM_CENTRE] = bearing->bottom_centre;
    state[TOP_CENTRE] = bearing->top_centre;
  }
  const int bytes = sizeof state;
  if (comm->me != 0) return;
  fwrite(&bytes, sizeof bytes, 1, file);
  fwrite(state, sizeof state, 1, file);
}

void FixElectrode::restart(char *buffer) {
  // LAMMPS does not pass the length on, but gives each record an allocation of its own.
  double state[RESTART_SIZE] = {};
  const size_t room = malloc_usable_size(buffer);
  std::memcpy(state, buffer, std::min(room, sizeof *state));
  const size_t bytes = sizeof *state * (state[VERSION] == 1 ? TOP : RESTART_SIZE);
  std::memcpy(state, buffer, std::min(room, bytes));
  MPI_Bcast(state, RESTART_SIZE, MPI_DOUBLE, 0, world);
  if (state[VERSION] != 1 && state[VERSION] != FIX_RESTART_VERSION)
    stop(FLERR, lmp,
         "The restart data of fix {} has version {}, but this lammps-electrode reads version {} "
         "and older. "
         "Upgrade it, or give the fix another ID to start afresh",
         id, state[VERSION], FIX_RESTART_VERSION);
  if (on_any_rank(lmp, room < bytes) || !is_sound(state))
    stop(FLERR, lmp,
         "The restart data of fix {} is damaged. Use another file, or give the fix another ID to "
         "start afresh",
         id);
  sized_for = {state[LOAD_PAIRS], state[LOAD_SELF]};
  // Another seed asks for another trajectory from the same file.
  if (options.thermostat && options.thermostat->seed == state[SEED])
    noise_steps = static_cast<bigint>(state[NOISE_STEPS]);
  for (int e = 0; field && e < 2; e++)
    if (state[TOP] == digest_of(options.electrodes[e].group))
      field->set_bearing({e, state[BOTTOM_CENTRE], state[TOP_CENTRE]});
}

} // namespace lammps_electrode
