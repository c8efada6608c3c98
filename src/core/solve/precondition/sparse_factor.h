/* A sparse G, with G^T G close to the inverse of the electrodes' screened interaction
   [erf(eta r) - erf(g r)] / r.

   The atoms are put in a random order, and each row of G comes from the small free-space problem of
   one atom and its nearest earlier ones. The first atoms are far apart; a fixed number of them is
   known to every rank, as ghosts do not reach that far. */
#ifndef ELEC_SPARSE_FACTOR_H
#define ELEC_SPARSE_FACTOR_H

#include "core/solve/precondition/earlier.h"
#include "core/solve/precondition/preconditioner.h"

enum { ELEC_SHORT_ROW = 31, ELEC_LONG_ROW = ELEC_MOST_EARLIER + 1 };

/* Row i has `length` entries. Columns below `own` are this rank's slots; the others are copies from
   the halo. */
typedef struct {
  elec_context context;
  int own, length, column_count;
  int *columns;
  float *weights;
  elec_halo *halo;
  double *by_column;
} elec_sparse_factor;

/* All collective. The factor must be released even after a failure. */
elec_status elec_sparse_factor_init(elec_sparse_factor *factor, const elec_context *context,
                                    const elec_cell *cell, elec_electrode_atoms atoms, double g,
                                    int length);
void elec_sparse_factor_release(elec_sparse_factor *factor);

/* Makes tasks. */
void elec_sparse_factor_apply(const elec_sparse_factor *factor, const double *by_slot,
                              double *by_row);
void elec_sparse_factor_apply_transposed(const elec_sparse_factor *factor, const double *by_row,
                                         double *by_slot);

#endif
