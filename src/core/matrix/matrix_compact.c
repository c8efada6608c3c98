#include "core/matrix/matrix.h"

#include <math.h>
#include <string.h>

/* A remainder costs a product as much as this many entries do. */
static const double REMAINDER_COST = 40;

/* Counts the entries of the lower triangle above `limit`, and lists them unless `list` is NULL. */
static size_t find_large(const elec_matrix *matrix, double limit, elec_remainder *list) {
  size_t count = 0;
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (int i = block->first; i < block->width; i++) {
      const double *row = block->data + (size_t)(i - block->first) * block->width;
      for (int j = 0; j <= i; j++) {
        if (fabs(row[j]) <= limit) continue;
        if (list) list[count] = (elec_remainder){i, j, row[j] - (float)row[j]};
        count++;
      }
    }
  }
  return count;
}

elec_status elec_matrix_compact(elec_matrix *matrix, double share) {
  const double limit = share * elec_matrix_largest(matrix);
  const size_t count = find_large(matrix, limit, NULL);
  double total = (double)count;
  elec_sum(&matrix->context, &total, 1);
  if (REMAINDER_COST * total > 0.5 * matrix->size * matrix->size) return ELEC_OK;

  elec_remainder *list = elec_reserve(&matrix->remainders, count * sizeof *list);
  if (!list) return ELEC_NO_MEMORY;
  matrix->remainder_count = find_large(matrix, limit, list);
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (size_t at = 0; at < elec_block_entries(*block); at++) {
      const float rounded = (float)block->data[at];
      memcpy((char *)block->data + at * sizeof rounded, &rounded, sizeof rounded);
    }
  }
  matrix->compact = true;
  return ELEC_OK;
}
