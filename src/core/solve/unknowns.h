/* The atoms whose charges are to be found, and sums over vectors that have a value for each. */
#ifndef ELEC_UNKNOWNS_H
#define ELEC_UNKNOWNS_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* A rank's atoms have slots, electrode by electrode. Those of electrode e start at first[e].
   The atoms of molecules come last. */
typedef struct {
  int count, electrodes;
  const int *first; /* and one more entry, where the molecules start */
} elec_unknowns;

/* A linear map of such vectors. Collective. */
typedef struct {
  void (*apply)(void *owner, const double *x, double *result);
  void *owner;
} elec_operator;

/* Of this rank alone. */
double elec_local_sum(int count, const double *x);
double elec_local_dot(int count, const double *x, const double *y);
void elec_local_totals(elec_unknowns unknowns, const double *values, double *totals);

/* The last two over all ranks. Collective. */
double elec_inner_product(const elec_context *context, int count, const double *x, const double *y);
void elec_totals(const elec_context *context, elec_unknowns unknowns, const double *values,
                 double *totals);

/* How many atoms each electrode has. Collective. */
void elec_sizes(const elec_context *context, elec_unknowns unknowns, double *sizes);

/* y += factor x. */
void elec_add_scaled(int count, double factor, const double *x, double *y);

/* Adds factor by_electrode[e] to the values of each electrode e. */
void elec_add_by_electrode(elec_unknowns unknowns, double factor, const double *by_electrode,
                           double *values);

void elec_remove_mean(int count, double *x);

/* y = matrix x, for a small square matrix. */
void elec_apply_small(int size, const double *matrix, const double *x, double *y);

/* How far `got` is from `want`: the largest difference, less the mean one, over the largest `want`.
   Collective. */
double elec_mismatch(const elec_context *context, int count, const double *got, const double *want);

ELEC_END_C
#endif
