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
  for (int first = 0, count = 0; first < size; first += count) {
    count = elec_matrix_fetch_rows(matrix, first, rows);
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

/* Subtracts v_i + v_j from each entry. */
static void subtract_sums(elec_matrix *matrix, const double *v) {
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (int i = 0; i < block->rows; i++) {
      double *row = block->data + (size_t)i * block->width;
      for (int j = 0; j < block->width; j++) row[j] -= v[block->first + i] + v[j];
    }
  }
}

/* The total charge can spoil A: with the 2D sum it makes A indefinite, and in a slab far from z = 0
   it dwarfs all else. So it is projected out, and a constant takes its place. That gives S. With m
   the means of the rows, a unit charge spreads as u = 1 / size - S m, and the inverse of A is
   S + u u^T / (u . A u). */
static elec_status invert_projected(elec_matrix *matrix, double *means, double *work, bool neutral,
                                    bool *definite, elec_progress progress) {
  const int size = matrix->size;
  double mean = 0;
  ELEC_TRY(sum_rows(matrix, work, &mean));
  mean /= (double)size * size;
  for (int i = 0; i < size; i++) {
    means[i] = work[i] / size - mean;
    work[i] = means[i] + mean / 2;
  }
  subtract_sums(matrix, work);
  const double lift = (size > 1 ? elec_matrix_largest(matrix) : fabs(mean)) / size;
  for (int i = 0; i < size; i++) work[i] = -lift / 2;
  subtract_sums(matrix, work);
  ELEC_TRY(sweep(matrix, work, definite, progress));
  double total = 0;
  ELEC_TRY(sum_rows(matrix, work, &total));
  if (!isfinite(total)) return ELEC_SINGULAR;
  elec_matrix_add_outer(matrix, -1 / total, work);
  if (neutral) return ELEC_OK;

  ELEC_TRY(elec_matrix_apply(matrix, means, work));
  double potential = mean;
  for (int i = 0; i < size; i++) {
    potential -= means[i] * work[i];
    work[i] = 1.0 / size - work[i];
  }
  if (!(fabs(potential) > 1e-13 * lift)) return ELEC_SINGULAR;
  elec_matrix_add_outer(matrix, 1 / potential, work);
  return ELEC_OK;
}

elec_status elec_matrix_invert(elec_matrix *matrix, bool neutral, bool *definite,
                               elec_progress progress) {
  const size_t squares = 2 + matrix->context.threads, size = matrix->size;
  double *means = calloc(squares * SQUARE + (ELEC_BLOCK_ROWS + 1) * size, sizeof *means);
  if (!means) return ELEC_NO_MEMORY;
  *definite = true;
  const elec_status status =
      invert_projected(matrix, means, means + size, neutral, definite, progress);
  free(means);
  return status;
}

elec_status elec_inverse_is_neutral(elec_matrix *inverse, bool *neutral) {
  double *sums = calloc(2 * (size_t)inverse->size, sizeof *sums), total = 0;
  if (!sums) return ELEC_NO_MEMORY;
  const elec_status status = sum_rows(inverse, sums, &total);
  *neutral = fabs(total) <= 1e-4 * elec_matrix_largest(inverse);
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
