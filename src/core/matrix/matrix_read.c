#include "core/matrix/matrix_file.h"
#include "core/matrix/number_lines.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
  double id;
  int row;
} listed_atom;

static int by_id(const void *a, const void *b) {
  const double difference = ((const listed_atom *)a)->id - ((const listed_atom *)b)->id;
  return (difference > 0) - (difference < 0);
}

/* Reads row `row`, or the IDs for row 0. */
static bool read_line(elec_number_lines *lines, elec_file *file, int size, int row,
                      double *values) {
  const long count = elec_number_lines_next(lines, values, size);
  if (count == ELEC_NOT_A_NUMBER)
    ELEC_COMPLAIN(file, "line %ld: '%s' is not a number", lines->line, lines->bad_field);
  else if (count == ELEC_CUT_NUMBER)
    ELEC_COMPLAIN(file, "it is truncated within a number in line %ld", lines->line);
  else if (count == ELEC_END_OF_FILE && row == 0)
    ELEC_COMPLAIN(file, "it is empty, or truncated before its first line");
  else if (count == ELEC_END_OF_FILE)
    ELEC_COMPLAIN(file, "it is truncated after line %ld, with %d of %d rows", lines->line, row - 1,
                  size);
  else if (count != size && row == 0)
    ELEC_COMPLAIN(file,
                  "it is for other atoms: line %ld lists %ld IDs, but the electrodes have %d atoms",
                  lines->line, count, size);
  else if (count != size)
    ELEC_COMPLAIN(file, "line %ld has %ld numbers, not %d: it is %s", lines->line, count, size,
                  count < size ? "truncated" : "damaged, or written with decimal commas");
  return count == size;
}

/* Finds our row for each of the file's. */
static void match_ids(const elec_number_lines *lines, elec_file *file, int size, const double *ids,
                      listed_atom *ours, int *row_of) {
  for (int i = 0; i < size; i++) ours[i] = (listed_atom){(double)file->ids[i], i};
  qsort(ours, size, sizeof *ours, by_id);
  for (int i = 0; i < size; i++) {
    listed_atom *match = bsearch(&(listed_atom){ids[i], 0}, ours, size, sizeof *ours, by_id);
    if (!match || match->row < 0) {
      ELEC_COMPLAIN(file, "it is for other atoms: line %ld lists ID %.15g%s", lines->line, ids[i],
                    match ? " twice" : ", which is no electrode atom");
      return;
    }
    row_of[i] = match->row;
    match->row = -1;
  }
}

static elec_status read_all(elec_matrix *matrix, elec_file *file, elec_number_lines *lines,
                            double *values, listed_atom *ours, int *row_of) {
  const elec_context *context = &matrix->context;
  const int size = matrix->size;
  const bool reader = context->rank == 0;
  if (reader && !elec_number_lines_open(lines, file->path))
    ELEC_COMPLAIN(file, "%s", strerror(errno));
  else if (reader && read_line(lines, file, size, 0, values))
    match_ids(lines, file, size, values, ours, row_of);
  ELEC_TRY(elec_file_agree(context, file));
  MPI_Bcast(row_of, size, MPI_INT, 0, context->comm);

  for (int first = 0; first < size; first += ELEC_BLOCK_ROWS) {
    const int rows = size - first < ELEC_BLOCK_ROWS ? size - first : ELEC_BLOCK_ROWS;
    for (int r = 0; reader && r < rows; r++)
      if (!read_line(lines, file, size, first + r + 1, values + (size_t)r * size)) break;
    ELEC_TRY(elec_file_agree(context, file));
    MPI_Bcast(values, rows * size, MPI_DOUBLE, 0, context->comm);
    for (int r = 0; r < rows; r++) {
      const int i = row_of[first + r];
      double *row = elec_matrix_row(matrix, i);
      for (int j = 0; row && j < size; j++)
        if (row_of[j] <= i) row[row_of[j]] = values[(size_t)r * size + j];
    }
  }
  elec_matrix_mirror(matrix);
  if (reader && elec_number_lines_next(lines, values, size) != ELEC_END_OF_FILE)
    ELEC_COMPLAIN(file, "line %ld follows the last of the %d rows", lines->line, size);
  return elec_file_agree(context, file);
}

elec_status elec_matrix_read(elec_matrix *matrix, elec_file *file) {
  const size_t size = matrix->size;
  double *values = calloc(ELEC_BLOCK_ROWS * size, sizeof *values);
  listed_atom *ours = calloc(size, sizeof *ours);
  int *row_of = calloc(size, sizeof *row_of);
  elec_number_lines lines = {0};
  file->problem[0] = '\0';
  const elec_status status = values && ours && row_of
                                 ? read_all(matrix, file, &lines, values, ours, row_of)
                                 : ELEC_NO_MEMORY;
  elec_number_lines_close(&lines);
  free(values);
  free(ours);
  free(row_of);
  return status;
}
