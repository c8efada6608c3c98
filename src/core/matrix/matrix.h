/* A symmetric matrix whose lower triangle is shared out over the ranks. Blocks of rows are dealt
   out in turn; each is stored row by row, from column 0 to the end of its square on the diagonal.
 */
#ifndef ELEC_MATRIX_H
#define ELEC_MATRIX_H

#include "core/base/base.h"

ELEC_BEGIN_C

enum { ELEC_BLOCK_ROWS = 128 }; /* at most */

/* The rows of a whole block. It is smaller where some ranks would else have much more than others.
 */
int elec_block_rows(const elec_context *context, int size);

typedef struct {
  int first, rows;
  int width; /* first + rows */
  double *data;
} elec_block;

static inline size_t elec_block_entries(elec_block block) {
  return (size_t)block.rows * block.width;
}

/* What an entry of the lower triangle lost in being rounded to single precision. */
typedef struct {
  int row, column;
  double value;
} elec_remainder;

typedef struct {
  elec_context context;
  int size;
  int block_count; /* on this rank */
  elec_block *blocks;
  bool compact; /* the blocks hold floats */
  size_t remainder_count;
  elec_buffer remainders, scratch;
} elec_matrix;

/* Told, by one thread, how much of a long task is done. `report` may be NULL. */
typedef struct {
  void (*report)(void *listener, double fraction);
  void *listener;
} elec_progress;

static inline void elec_report(elec_progress progress, double fraction) {
  if (progress.report) progress.report(progress.listener, fraction);
}

/* What this rank would store. */
double elec_matrix_bytes(const elec_context *context, int size);

/* All zeros. NULL without memory. */
elec_matrix *elec_matrix_create(const elec_context *context, int size);
void elec_matrix_destroy(elec_matrix *matrix);

/* Row `row` if this rank has it, else NULL. */
double *elec_matrix_row(const elec_matrix *matrix, int row);

/* Builders fill columns 0 to i of row i; this then completes the squares on the diagonal. */
void elec_matrix_mirror(elec_matrix *matrix);

/* Adds factor v v^T. */
void elec_matrix_add_outer(elec_matrix *matrix, double factor, const double *v);

/* The largest entry, or zero. Collective. */
double elec_matrix_largest(const elec_matrix *matrix);

/* Halves the memory traffic of a product, which is what limits it. Entries below `share` of the
   largest are rounded to single precision, an error of 6e-8 times that share; the others stay
   exact. Does nothing unless those are few, as in an inverse. Afterwards the matrix can only be
   applied. Collective. */
elec_status elec_matrix_compact(elec_matrix *matrix, double share);

/* product = matrix x. Both are whole on every rank, and may be the same array. Collective. */
elec_status elec_matrix_apply(elec_matrix *matrix, const double *x, double *product);

/* The whole of the rows of the block that starts at row `first`, on every rank. Returns their
 * number. Collective. */
int elec_matrix_fetch_rows(const elec_matrix *matrix, int first, double *rows);

ELEC_END_C
#endif
