/* Sums over electrodes, and the small linear algebra of their potentials and total charges. */
#ifndef ELEC_CIRCUIT_H
#define ELEC_CIRCUIT_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* This rank's electrode atoms, each with the number of its electrode. */
typedef struct {
  int count, electrodes;
  const int *electrode;
} elec_membership;

/* Collective. */
void elec_sum_by_electrode(const elec_context *context, elec_membership atoms, const double *values,
                           double *totals);

/* y += factor x. */
void elec_add_scaled(int count, double factor, const double *x, double *y);

/* Over all ranks. Collective. */
double elec_inner_product(const elec_context *context, int count, const double *x, const double *y);

void elec_remove_mean(int count, double *x);

/* y = matrix x, for a small square matrix. */
void elec_apply_small(int size, const double *matrix, const double *x, double *y);

/* With `neutral` the capacitance matrix is singular: its last row becomes copies of its first
   entry, which asks that the potentials sum to zero. A lone neutral electrode has neither matrix.
 */
elec_status elec_elastance(int size, bool neutral, double *capacitance, double *elastance);

/* Replaces a small elastance matrix by its inverse, among zero-sum charges if `neutral`. */
elec_status elec_capacitance(int size, bool neutral, double *matrix);

/* How far `got` is from `want`: the largest difference, less the mean one, over the largest `want`.
 */
double elec_mismatch(const elec_context *context, int count, const double *got, const double *want);

typedef struct {
  double thermal_energy; /* k T, in charge times potential */
  double capacitance;
  double steps_per_tau;
  uint64_t seed;
} elec_potentiostat;

/* The change of charge in step number `step` of the thermo-potentiostat (Deissenbeck et al.), when
   the voltage is `excess` above its target. The noise depends on the seed and the step alone. */
double elec_potentiostat_step(const elec_potentiostat *potentiostat, uint64_t step, double excess);

ELEC_END_C
#endif
