/* The first byte picks the pair style, and whether the rest is its restart data or the fix's. */
#include "fuzz.h"
#include "simulation.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size == 0) return 0;
  simulation_start(data[0] / 2 % 2 ? WOLF_STYLE : LONG_STYLE);
  bool accepted = false;
  if (data[0] % 2) {
    REQUIRE(simulation_do("pair_coeff 1 1 0.2 2.5 1.8\npair_coeff 2 2 0.1 2 NULL") &&
            simulation_add_electrodes());
    accepted = simulation_restart_fix(data + 1, size - 1);
  } else {
    accepted = simulation_restart_pair(data + 1, size - 1) && simulation_add_electrodes();
  }
  if (accepted) simulation_exercise();
  return 0;
}
