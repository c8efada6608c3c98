#include "core/matrix/matrix.h"

#include "core/matrix/matrix_kernel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_ROWS = 16 };

int elec_block_rows(const elec_context *context, int size) {
  int rows = ELEC_BLOCK_ROWS;
  while (rows > FEWEST_ROWS && size / rows < 2 * (context->size - 1)) rows /= 2;
  return rows;
}

static elec_block block_at(const elec_context *context, int size, int first) {
  const int most = elec_block_rows(context, size), rows = size - first < most ? size - first : most;
  return (elec_block){first, rows, first + rows, NULL};
}

/* Blocks grow down the triangle, so the whole ones are dealt out back and forth, from the last.
   A partial block takes its turn by its size. */
static int owner(const elec_context *context, int size, int first) {
  const int rows = elec_block_rows(context, size), whole = size / rows, block = first / rows;
  const int smaller =
      (int)(elec_block_entries(block_at(context, size, whole * rows)) / ((size_t)rows * rows));
  const int turn = block == whole ? whole - smaller : whole - block - (block >= smaller);
  const int seat = turn % context->size;
  return turn / context->size % 2 ? context->size - 1 - seat : seat;
}

double elec_matrix_bytes(const elec_context *context, int size) {
  double entries = 0;
  for (int first = 0; first < size; first += elec_block_rows(context, size)) {
    const elec_block block = block_at(context, size, first);
    if (owner(context, size, first) == context->rank) entries += (double)elec_block_entries(block);
  }
  return entries * sizeof(double);
}

elec_matrix *elec_matrix_create(const elec_context *context, int size) {
  elec_matrix *matrix = calloc(1, sizeof *matrix);
  elec_block *blocks = calloc(size / elec_block_rows(context, size) + 1, sizeof *blocks);
  double *data = elec_allocate_zeros((size_t)elec_matrix_bytes(context, size));
  if (!matrix || !blocks || !data) {
    free(matrix);
    free(blocks);
    free(data);
    return NULL;
  }
  *matrix = (elec_matrix){.context = *context, .size = size, .blocks = blocks};
  blocks[0].data = data;
  for (int first = 0; first < size; first += elec_block_rows(context, size)) {
    if (owner(context, size, first) != context->rank) continue;
    elec_block *block = &blocks[matrix->block_count++];
    *block = block_at(context, size, first);
    block->data = data;
    data += elec_block_entries(*block);
  }
  return matrix;
}

void elec_matrix_destroy(elec_matrix *matrix) {
  if (!matrix) return;
  free(matrix->blocks[0].data);
  free(matrix->blocks);
  elec_release(&matrix->remainders);
  elec_release(&matrix->scratch);
  free(matrix);
}

double *elec_matrix_row(const elec_matrix *matrix, int row) {
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    if (row >= block->first && row < block->width)
      return block->data + (size_t)(row - block->first) * block->width;
  }
  return NULL;
}

void elec_matrix_mirror(elec_matrix *matrix) {
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    double *square = block->data + block->first;
    for (size_t i = 0; i < (size_t)block->rows; i++)
      for (size_t j = 0; j < i; j++) square[j * block->width + i] = square[i * block->width + j];
  }
}

void elec_matrix_add_outer(elec_matrix *matrix, double factor, const double *v) {
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (int i = 0; i < block->rows; i++) {
      double *row = block->data + (size_t)i * block->width;
      const double vi = v[block->first + i];
      for (int j = 0; j < block->width; j++) row[j] += factor * (vi * v[j]);
    }
  }
}

double elec_matrix_largest(const elec_matrix *matrix) {
  double largest = 0;
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    for (size_t i = 0; i < elec_block_entries(*block); i++)
      largest = block->data[i] > largest ? block->data[i] : largest;
  }
  MPI_Allreduce(MPI_IN_PLACE, &largest, 1, MPI_DOUBLE, MPI_MAX, matrix->context.comm);
  return largest;
}

/* The first row of a block that starts at or after entry `at` of it, in whole groups of rows. */
static int row_from(const elec_block *block, double at) {
  const double row = ceil(at / block->width / ELEC_ROWS_AT_ONCE) * ELEC_ROWS_AT_ONCE;
  return row < 0 ? 0 : row > block->rows ? block->rows : (int)row;
}

/* Sets `share` to the product with one of `parts` even runs of this rank's entries. */
static void apply_part(const elec_matrix *matrix, int part, int parts, const double *x,
                       double *share) {
  memset(share, 0, matrix->size * sizeof *share);
  double entries = 0, before = 0;
  for (int b = 0; b < matrix->block_count; b++)
    entries += (double)elec_block_entries(matrix->blocks[b]);
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    ELEC_CALL(matrix->context.simd, elec_block_apply, block, matrix->compact,
              row_from(block, entries * part / parts - before),
              row_from(block, entries * (part + 1) / parts - before), x, share);
    before += (double)elec_block_entries(*block);
  }
  const elec_remainder *remainders = matrix->remainders.data;
  const size_t end = matrix->remainder_count * (part + 1) / parts;
  for (size_t n = matrix->remainder_count * part / parts; n < end; n++) {
    const elec_remainder entry = remainders[n];
    share[entry.row] += entry.value * x[entry.column];
    if (entry.column != entry.row) share[entry.column] += entry.value * x[entry.row];
  }
}

elec_status elec_matrix_apply(elec_matrix *matrix, const double *x, double *product) {
  const int size = matrix->size, parts = elec_task_count(&matrix->context);
  const size_t stride = ((size_t)size / 8 + 1) * 8;
  double *shares = elec_reserve(&matrix->scratch, (parts + 1) * stride * sizeof *shares);
  if (!shares) return ELEC_NO_MEMORY;
  const double *aligned_x = memcpy(shares + parts * stride, x, size * sizeof *x);

  ELEC_TEAM(&matrix->context) {
#pragma omp taskloop grainsize(1)
    for (int part = 0; part < parts; part++)
      apply_part(matrix, part, parts, aligned_x, shares + part * stride);
#pragma omp taskloop num_tasks(matrix->context.threads)
    for (int i = 0; i < size; i++) {
      double sum = 0;
      for (int part = 0; part < parts; part++) sum += shares[part * stride + i];
      product[i] = sum;
    }
  }
  elec_sum(&matrix->context, product, size);
  return ELEC_OK;
}

int elec_matrix_fetch_rows(const elec_matrix *matrix, int first, double *rows) {
  const size_t size = matrix->size, count = block_at(&matrix->context, matrix->size, first).rows;
  if (matrix->context.size > 1) memset(rows, 0, count * size * sizeof *rows);
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
    const size_t width = block->width;
    for (size_t i = 0; i < count && block->first >= first; i++) {
      if (block->first == first)
        memcpy(rows + i * size, block->data + i * width, width * sizeof *rows);
      else
        for (int j = 0; j < block->rows; j++)
          rows[i * size + block->first + j] = block->data[j * width + first + i];
    }
  }
  elec_sum(&matrix->context, rows, (int)(count * size));
  return (int)count;
}
