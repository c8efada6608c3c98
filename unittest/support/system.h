/* A small random system that every rank knows in full, and plain sums over it. */
#ifndef ELEC_TEST_SYSTEM_H
#define ELEC_TEST_SYSTEM_H

#include "check.h"
#include "core/base/field.h"
#include "core/base/green.h"
#include "core/matrix/matrix.h"

enum { ATOMS = 40 };

typedef struct {
  elec_cell cell;
  double x[3 * ATOMS], q[ATOMS];
} test_system;

/* The charges sum to zero. The first half of the atoms lie in one plane. */
static inline test_system random_system(uint64_t seed, const double shape[6], double height) {
  test_system system = {
      .cell = elec_cell_make((double[3]){-2, 1, 3}, shape, (bool[3]){true, true, true})};
  for (int i = 0; i < ATOMS; i++) {
    const double s[3] = {uniform(&seed), uniform(&seed),
                         height / shape[2] * (2 * i < ATOMS ? 0.1 : uniform(&seed))};
    for (int d = 0; d < 3; d++)
      system.x[3 * i + d] = system.cell.origin[d] + s[0] * system.cell.edge[0][d] +
                            s[1] * system.cell.edge[1][d] + s[2] * system.cell.edge[2][d];
    system.q[i] = i % 2 ? -system.q[i - 1] : uniform(&seed) + 0.2;
  }
  return system;
}

/* This rank's run of the atoms from `begin` to `end`. With several ranks the first has none. */
static inline elec_charges share_of(const elec_context *context, const test_system *system,
                                    int begin, int end, int *first) {
  const int idle = context->size > 1, part = context->rank - idle, parts = context->size - idle;
  *first = part < 0 ? begin : begin + elec_share(end - begin, part, parts);
  const int last = part < 0 ? begin : begin + elec_share(end - begin, part + 1, parts);
  return (elec_charges){last - *first, &system->x[3 * *first], &system->q[*first]};
}

/* Entry (i, j) of the lower triangle, or not a number if another rank has it. */
static inline double entry_of(const elec_matrix *matrix, int i, int j) {
  const double *row = elec_matrix_row(matrix, i);
  return row ? row[j] : NAN;
}

#endif
