/* Block Gauss-Jordan elimination that keeps the symmetry (the sweep operator). It takes the n^3
   operations of a Cholesky inverse, all in matrix products, and no rank needs more than its share
   of the triangle and one block of whole rows. */
#include "core/matrix/inverse.h"

#include "core/base/blas.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

enum { SQUARE = ELEC_BLOCK_ROWS * ELEC_BLOCK_ROWS };

typedef struct {
  int first, count, size;
  const double *rows;    /* count by size */
  const double *inverse; /* of their square on the diagonal */
} pivot;

static void sweep_block(const elec_block *block, const pivot *p, double *weights) {
  const elec_factor rows = {p->rows, p->size, false}, inverse = {p->inverse, p->count, false};
  const double *square = weights;
  double sign = 1;
  if (block->first == p->first) {
    elec_multiply(p->count, p->first, p->count, 1, inverse, rows, 0, block->data, block->width);
    square = p->inverse;
    sign = -1;
  } else {
    elec_multiply(block->rows, p->count, p->count, 1,
                  (elec_factor){p->rows + block->first, p->size, true}, inverse, 0, weights,
                  p->count);
    elec_multiply(block->rows, block->width, p->count, -1, (elec_factor){weights, p->count, false},
                  rows, 1, block->data, block->width);
  }
  for (size_t i = 0; block->first >= p->first && i < (size_t)block->rows; i++)
    for (int j = 0; j < p->count; j++)
      block->data[i * block->width + p->first + j] = sign * square[i * p->count + j];
}

static elec_status sweep(elec_matrix *matrix, double *work, bool *definite,
                         elec_progress progress) {
  const int size = matrix->size;
  double *square = work, *inverse = work + SQUARE, *weights = inverse + SQUARE;
  double *rows = weights + (size_t)matrix->context.threads * SQUARE;
  for (int first = 0; first < size; first += ELEC_BLOCK_ROWS) {
    const int count = size - first < ELEC_BLOCK_ROWS ? size - first : ELEC_BLOCK_ROWS;
    elec_matrix_fetch_rows(matrix, first, rows);
    for (size_t i = 0; i < (size_t)count; i++)
      memcpy(square + i * count, rows + i * size + first, count * sizeof *square);
    ELEC_TRY(elec_invert_symmetric(count, square, inverse, definite));
    const pivot p = {first, count, size, rows, inverse};
#pragma omp parallel for num_threads(matrix->context.threads) schedule(dynamic)
    for (int b = matrix->block_count - 1; b >= 0; b--)
      sweep_block(&matrix->blocks[b], &p, weights + (size_t)omp_get_thread_num() * SQUARE);
    elec_report(progress, (double)(first + count) / size);
  }
  /* Sweeping every block leaves minus the inverse. */
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (size_t i = 0; i < elec_block_entries(*block); i++) block->data[i] = -block->data[i];
  }
  elec_matrix_mirror(matrix);
  return ELEC_OK;
}

/* `work` is two vectors. It comes back as the sums of the rows, then all ones. */
static elec_status sum_rows(elec_matrix *matrix, double *work, double *total) {
  double *ones = work + matrix->size;
  for (int i = 0; i < matrix->size; i++) ones[i] = 1;
  ELEC_TRY(elec_matrix_apply(matrix, ones, work));
  *total = 0;
  for (int i = 0; i < matrix->size; i++) *total += work[i];
  return ELEC_OK;
}

/* With the 2D sum, A is indefinite through the total charge alone. A constant added to every entry
   cures that, leaves S as it is, and comes off the inverse by the Sherman-Morrison formula. */
static elec_status invert_lifted(elec_matrix *matrix, double *work, bool neutral, bool *definite,
                                 elec_progress progress) {
  const double lift =
      2 * elec_matrix_largest(matrix, -1) + elec_matrix_largest(matrix, 1) / matrix->size;
  for (int i = 0; i < matrix->size; i++) work[i] = 1;
  elec_matrix_add_outer(matrix, lift, work);
  ELEC_TRY(sweep(matrix, work, definite, progress));
  double total = 0;
  ELEC_TRY(sum_rows(matrix, work, &total));
  if (!isfinite(total) || (!neutral && fabs(1 - lift * total) < 1e-13)) return ELEC_SINGULAR;
  elec_matrix_add_outer(matrix, neutral ? -1 / total : lift / (1 - lift * total), work);
  return ELEC_OK;
}

elec_status elec_matrix_invert(elec_matrix *matrix, bool neutral, bool *definite,
                               elec_progress progress) {
  const size_t squares = 2 + matrix->context.threads;
  double *work = malloc((squares * SQUARE + (size_t)ELEC_BLOCK_ROWS * matrix->size) * sizeof *work);
  if (!work) return ELEC_NO_MEMORY;
  *definite = true;
  const elec_status status = invert_lifted(matrix, work, neutral, definite, progress);
  free(work);
  return status;
}

elec_status elec_inverse_is_neutral(elec_matrix *inverse, bool *neutral) {
  double *sums = calloc(2 * (size_t)inverse->size, sizeof *sums), total = 0;
  if (!sums) return ELEC_NO_MEMORY;
  const elec_status status = sum_rows(inverse, sums, &total);
  *neutral = fabs(total) <= 1e-4 * elec_matrix_largest(inverse, 1);
  free(sums);
  return status;
}

elec_status elec_inverse_make_neutral(elec_matrix *inverse) {
  double *sums = calloc(2 * (size_t)inverse->size, sizeof *sums), total = 0;
  if (!sums) return ELEC_NO_MEMORY;
  const elec_status status = sum_rows(inverse, sums, &total);
  if (status == ELEC_OK) elec_matrix_add_outer(inverse, -1 / total, sums);
  free(sums);
  return status;
}
