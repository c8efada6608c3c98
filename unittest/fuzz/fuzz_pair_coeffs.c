/* The first byte picks the pair style and the kind of section. The rest of its line follows the
   section's heading, and the next lines are the coefficients. The atom types are put before them
   here, as LAMMPS reads those alone, and crashes if one is missing. */
#include "fuzz.h"
#include "simulation.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  if (size == 0) return 0;
  const bool all_pairs = data[0] % 2;
  FILE *file = new_file("fuzzed.data");
  fputs("title\n\n2 atom types\n0 13 xlo xhi\n0 13 ylo yhi\n0 14 zlo zhi\n\n", file);
  fputs(all_pairs ? "PairIJ Coeffs " : "Pair Coeffs ", file);
  const char *const starts[2][3] = {{"\n\n1 ", "\n2 "}, {"\n\n1 1 ", "\n1 2 ", "\n2 2 "}};
  size_t at = 1;
  for (int line = 0; line <= 2 + all_pairs; line++, at++) {
    for (; at < size && data[at] != '\n' && data[at] != '\0'; at++) fputc(data[at], file);
    fputs(line < 2 + all_pairs ? starts[all_pairs][line] : "\n", file);
  }
  fclose(file);

  simulation_start(data[0] / 2 % PAIR_STYLES);
  if (simulation_do("read_data fuzzed.data add append") && simulation_add_electrodes())
    simulation_exercise();
  return 0;
}
