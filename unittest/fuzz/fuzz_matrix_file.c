/* The input as the matrix file of three atoms. It is refused in printable words, or it gives a
   finite symmetric matrix. */
#include "fuzz.h"

#include "core/matrix/matrix_file.h"

#include <math.h>

enum { SIZE = 3 };

int LLVMFuzzerInitialize(int *argc, char ***argv) {
  return MPI_Init(argc, argv);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  const int64_t ids[SIZE] = {2, 7, 30};
  elec_file file = {.path = "fuzzed.mat", .ids = ids};
  FILE *stream = new_file(file.path);
  fwrite(data, 1, size, stream);
  fclose(stream);

  const elec_context context = elec_context_make(MPI_COMM_WORLD, 1, ELEC_SIMD_BASELINE);
  elec_matrix *matrix = elec_matrix_create(&context, SIZE);
  REQUIRE(matrix != NULL);
  const elec_status status = elec_matrix_read(matrix, &file);
  REQUIRE(status == (file.problem[0] ? ELEC_BAD_FILE : ELEC_OK));
  for (const char *c = file.problem; *c; c++) REQUIRE(*c >= ' ' && *c <= '~');
  for (int i = 0; status == ELEC_OK && i < SIZE; i++) {
    for (int j = 0; j < SIZE; j++) {
      const double entry = elec_matrix_row(matrix, i)[j];
      REQUIRE(isfinite(entry) && entry == elec_matrix_row(matrix, j)[i]);
    }
  }
  elec_matrix_destroy(matrix);
  return 0;
}
