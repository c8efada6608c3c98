#include "core/solve/cg.h"

#include "core/solve/pools.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ITERATIONS = 500 };

/* The residual cannot be trusted below this share of the right-hand side, in sums of squares. */
static const double ROUNDING = 1e-26;

struct elec_cg {
  elec_pools pools;
  elec_molecules *molecules;
  int conductors; /* the slots before theirs */
  double *product, *residual, *search, *work;
  double *sums, *further; /* by electrode; the first has one more */
};

elec_cg *elec_cg_create(const elec_context *context, elec_unknowns unknowns,
                        elec_preconditioner *preconditioner, elec_molecules *molecules) {
  elec_cg *cg = calloc(1, sizeof *cg);
  if (!cg) return NULL;
  const size_t count = unknowns.count, size = unknowns.electrodes;
  cg->product = calloc(4 * count + 2 * size + 1, sizeof(double));
  if (elec_pools_init(&cg->pools, context, unknowns, preconditioner) != ELEC_OK || !cg->product) {
    elec_cg_destroy(cg);
    return NULL;
  }
  cg->molecules = molecules;
  cg->conductors = unknowns.first[size];
  cg->residual = cg->product + count;
  cg->search = cg->residual + count;
  cg->work = cg->search + count;
  cg->further = cg->work + count;
  cg->sums = cg->further + size;
  return cg;
}

void elec_cg_destroy(elec_cg *cg) {
  if (!cg) return;
  elec_pools_release(&cg->pools);
  free(cg->product);
  free(cg);
}

/* Sums `sums` and `rider` over the ranks in one call, and returns the second. */
static double sum_with(const elec_cg *cg, double rider) {
  const int size = cg->pools.unknowns.electrodes;
  cg->sums[size] = rider;
  elec_sum(&cg->pools.context, cg->sums, size + 1);
  return cg->sums[size];
}

/* Takes each pool's mean out of `potential`, and leaves it in `sums`. */
static double level(const elec_cg *cg, double *potential, double rider) {
  if (cg->molecules) elec_molecules_level(cg->molecules, potential + cg->conductors);
  elec_local_totals(cg->pools.unknowns, potential, cg->sums);
  rider = sum_with(cg, rider);
  elec_pools_average(&cg->pools, cg->sums);
  elec_add_by_electrode(cg->pools.unknowns, -1, cg->sums, potential);
  return rider;
}

/* Leaves in `sums` the electrodes' totals of M residual, and in `further` the offsets that cancel
   those of the pools. Returns the sum of squares of the residual. */
static double measure(const elec_cg *cg) {
  const elec_pools *pools = &cg->pools;
  const int count = cg->conductors;
  for (int e = 0; e < pools->unknowns.electrodes; e++)
    cg->sums[e] = elec_local_dot(count, pools->of_ones + (size_t)e * count, cg->residual);
  const double squares =
      sum_with(cg, elec_local_dot(pools->unknowns.count, cg->residual, cg->residual));
  elec_pools_offsets(pools, cg->sums, cg->further);
  return squares;
}

/* Improves x, whose product with A is known, without changing its totals. */
static void iterate(const elec_cg *cg, const elec_cg_task *task, double *x, double *offsets,
                    elec_cg_record *record) {
  const elec_pools *pools = &cg->pools;
  const int count = pools->unknowns.count, size = pools->unknowns.electrodes;
  double *residual = cg->residual, *search = cg->search, *work = cg->work;
  const double *b = task->potential, *scale = b ? b : cg->product;
  for (int i = 0; i < count; i++) residual[i] = (b ? b[i] : 0) - cg->product[i];
  const double noise = ROUNDING * level(cg, residual, elec_local_dot(count, scale, scale));
  memcpy(offsets, cg->sums, size * sizeof *offsets);

  double previous = 1;
  for (int iteration = 0;; iteration++, record->iterations++) {
    const double error = measure(cg);
    const bool close = error <= task->tolerance &&
                       (task->signal == 0 ||
                        elec_pools_largest_signal(pools, cg->sums, cg->further) <= task->signal);
    if (close || error <= noise) break;

    elec_preconditioner_apply(pools->preconditioner, residual, work);
    elec_pools_shift(pools, -1, cg->further, work);
    if (cg->molecules)
      elec_molecules_yield(cg->molecules, residual + cg->conductors, work + cg->conductors);
    const double current = elec_inner_product(&pools->context, count, residual, work);
    if (!(current > 0) || iteration == MOST_ITERATIONS) {
      record->unconverged = true;
      break;
    }
    const double keep = iteration ? current / previous : 0;
    for (int i = 0; i < count; i++) search[i] = work[i] + (iteration ? keep * search[i] : 0);
    previous = current;

    task->matrix.apply(task->matrix.owner, search, work);
    const double curvature = level(cg, work, elec_local_dot(count, search, work));
    const double step = current / curvature;
    record->indefinite = record->indefinite || !(curvature > 0);
    elec_add_scaled(count, step, search, x);
    elec_add_scaled(count, -step, work, residual);
    elec_add_scaled(count, step, work, cg->product);
    elec_add_by_electrode(pools->unknowns, step, cg->sums, cg->product);
    elec_add_scaled(size, -step, cg->sums, offsets);
  }
  elec_add_scaled(size, 1, cg->further, offsets);
}

/* Extrapolation would let rounding errors in the totals grow, even where they are constant. */
static void meet_totals(const elec_cg *cg, const elec_cg_task *task, double *x) {
  const elec_pools *pools = &cg->pools;
  elec_totals(&pools->context, pools->unknowns, x, cg->sums);
  if (task->totals) elec_add_scaled(pools->unknowns.electrodes, -1, task->totals, cg->sums);
  elec_pools_offsets(pools, cg->sums, cg->further);
  elec_pools_shift(pools, -1, cg->further, x);
  if (cg->molecules)
    elec_molecules_meet_totals(cg->molecules, task->like ? task->like + cg->conductors : NULL,
                               x + cg->conductors);
}

elec_status elec_cg_solve(elec_cg *cg, const elec_cg_task *task, double *x, double *offsets,
                          elec_cg_record *record) {
  const int count = cg->pools.unknowns.count;
  ELEC_TRY(elec_pools_choose(&cg->pools, task->leader));
  const elec_history none = {.count = count}, *history = task->history ? task->history : &none;
  bool known = elec_history_predict(history, task->advance, task->version, x, cg->product);
  if (task->start && history->depth == 0) {
    memcpy(x, task->start, count * sizeof *x);
    known = false;
  }
  if (!known || task->totals || task->like) {
    meet_totals(cg, task, x);
    task->matrix.apply(task->matrix.owner, x, cg->product);
  }
  iterate(cg, task, x, offsets, record);
  if (!task->history) return ELEC_OK;
  return elec_history_record(task->history, task->advance, task->version, x, cg->product);
}
