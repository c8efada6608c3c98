/* The input as a density of states. It is refused in printable words, or it fills in a finite and
   orderly way. */
#include "fuzz.h"

#include "core/electrode/states.h"

#include <math.h>

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  return MPI_Init(argc, argv);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  elec_file file = {.path = "fuzzed.states"};
  FILE *stream = new_file(file.path);
  fwrite(data, 1, size, stream);
  fclose(stream);

  const elec_context context = elec_context_make(MPI_COMM_WORLD, 1, ELEC_SIMD_BASELINE);
  elec_states *states = NULL;
  const elec_status status = elec_states_read(&context, &file, size % 2 ? 300 : 0, &states);
  REQUIRE(status == (file.problem[0] ? ELEC_BAD_FILE : ELEC_OK));
  for (const char *c = file.problem; *c; c++) REQUIRE(*c >= ' ' && *c <= '~');
  for (int step = -2; status == ELEC_OK && step <= 2; step++) {
    const elec_filling filling = elec_states_fill(states, 0.7 * step);
    REQUIRE(isfinite(filling.electrons + filling.energy) && filling.density > -1e-6);
    REQUIRE(step != 0 || (filling.electrons == 0 && elec_states_cover(states, 0)));
  }
  elec_states_destroy(states);
  return 0;
}
