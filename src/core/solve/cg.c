#include "core/solve/cg.h"

#include "core/solve/history.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_ITERATIONS = 500 };

/* The residual cannot be trusted below this share of the right-hand side, in sums of squares. */
static const double ROUNDING = 1e-26;

enum { X, PRODUCT, RESIDUAL, SEARCH, WORK, OF_ONES, UNIT_CHARGE, VECTORS };

struct elec_cg {
  elec_context context;
  elec_cg_system system;
  int count, channels;
  double total_count;
  double *vector[VECTORS];
  double sum_of_ones;    /* of the preconditioner applied to ones */
  double unit_potential; /* of the unit charge; zero while the total is held at zero */
  elec_history histories[];
};

elec_cg *elec_cg_create(const elec_context *context, int count, int channels, int predictor) {
  /* One more channel is for the unit charge. */
  elec_cg *cg = calloc(1, sizeof *cg + (channels + 1) * sizeof(elec_history));
  if (!cg) return NULL;
  cg->context = *context;
  cg->total_count = cg->count = count;
  cg->channels = channels;
  elec_sum(context, &cg->total_count, 1);
  bool made = true;
  for (int v = 0; v < VECTORS; v++)
    made = (cg->vector[v] = calloc(count + 1, sizeof(double))) && made;
  for (int c = 0; c <= channels; c++)
    made = elec_history_init(&cg->histories[c], count, predictor + 1) == ELEC_OK && made;
  if (made) return cg;
  elec_cg_destroy(cg);
  return NULL;
}

void elec_cg_destroy(elec_cg *cg) {
  if (!cg) return;
  for (int v = 0; v < VECTORS; v++) free(cg->vector[v]);
  for (int c = 0; c <= cg->channels; c++) elec_history_release(&cg->histories[c]);
  free(cg);
}

typedef struct {
  double dot, sum;
} reduction;

/* a . b and the sum of b, over all ranks. */
static reduction reduce(const elec_cg *cg, const double *a, const double *b) {
  double dot = 0, sum = 0;
#pragma omp simd reduction(+ : dot, sum)
  for (int i = 0; i < cg->count; i++) {
    dot += a[i] * b[i];
    sum += b[i];
  }
  double both[2] = {dot, sum};
  elec_sum(&cg->context, both, 2);
  return (reduction){both[0], both[1]};
}

static double mean(const elec_cg *cg, const double *v) {
  return reduce(cg, v, v).sum / cg->total_count;
}

void elec_cg_set_system(elec_cg *cg, elec_cg_system system) {
  cg->system = system;
  cg->unit_potential = 0;
  for (int c = 0; c <= cg->channels; c++) elec_history_forget_products(&cg->histories[c]);
  double *ones = cg->vector[WORK];
  for (int i = 0; i < cg->count; i++) ones[i] = 1;
  elec_preconditioner_apply(system.preconditioner, ones, cg->vector[OF_ONES]);
  cg->sum_of_ones = reduce(cg, ones, cg->vector[OF_ONES]).sum;
}

/* Improves X, whose product with A is PRODUCT, without changing its sum. Returns the mean residual
   in `offset`. `b` may be NULL for zeros. */
static elec_cg_outcome iterate(elec_cg *cg, const double *b, double tolerance, double *offset) {
  double *x = cg->vector[X], *product = cg->vector[PRODUCT], *residual = cg->vector[RESIDUAL];
  double *search = cg->vector[SEARCH], *work = cg->vector[WORK];
  const double *of_ones = cg->vector[OF_ONES], *scale = b ? b : product;
  tolerance = fmax(tolerance, ROUNDING * reduce(cg, scale, scale).dot);

  for (int i = 0; i < cg->count; i++) residual[i] = (b ? b[i] : 0) - product[i];
  *offset = mean(cg, residual);
  for (int i = 0; i < cg->count; i++) residual[i] -= *offset;

  double previous = 1;
  bool definite = true;
  for (int iteration = 0;; iteration++) {
    const double error = reduce(cg, residual, residual).dot;
    if (!(error > tolerance) || iteration == MOST_ITERATIONS)
      return (elec_cg_outcome){iteration, error <= tolerance, definite};

    elec_preconditioner_apply(cg->system.preconditioner, residual, work);
    const reduction z = reduce(cg, residual, work);
    const double excess = z.sum / cg->sum_of_ones, current = z.dot - excess * z.sum;
    if (!(current > 0)) return (elec_cg_outcome){iteration, false, definite};
    const double keep = iteration ? current / previous : 0;
    for (int i = 0; i < cg->count; i++)
      search[i] = work[i] - excess * of_ones[i] + keep * search[i];
    previous = current;

    cg->system.apply(cg->system.owner, search, work);
    const reduction curvature = reduce(cg, search, work);
    definite = definite && curvature.dot > 0;
    const double step = current / curvature.dot, level = curvature.sum / cg->total_count;
    for (int i = 0; i < cg->count; i++) {
      x[i] += step * search[i];
      product[i] += step * work[i];
      residual[i] -= step * (work[i] - level);
    }
    *offset -= step * level;
  }
}

static elec_cg_outcome solve(elec_cg *cg, int channel, const double *b, double total,
                             elec_cg_goal goal, double *offset) {
  elec_history *history = &cg->histories[channel];
  double *x = cg->vector[X], *product = cg->vector[PRODUCT];
  const bool product_known =
      elec_history_predict(history, goal.advance, x, product) && (history->depth > 0 || total == 0);
  if (!product_known) {
    /* Extrapolation would let rounding errors in the total grow. */
    const double correction = total / cg->total_count - mean(cg, x);
    for (int i = 0; i < cg->count; i++) x[i] += correction;
    cg->system.apply(cg->system.owner, x, product);
  }
  const elec_cg_outcome outcome = iterate(cg, b, goal.tolerance, offset);
  if (!goal.trial) elec_history_record(history, goal.advance, x, product);
  return outcome;
}

elec_cg_outcome elec_cg_free_total(elec_cg *cg, elec_cg_goal goal) {
  double offset = 0;
  const elec_cg_outcome outcome = solve(cg, cg->channels, NULL, 1, goal, &offset);
  for (int i = 0; i < cg->count; i++) cg->vector[UNIT_CHARGE][i] = cg->vector[X][i];
  cg->unit_potential = -offset;
  return outcome;
}

elec_cg_outcome elec_cg_solve(elec_cg *cg, int channel, const double *b, elec_cg_goal goal,
                              double *x) {
  double offset = 0;
  const elec_cg_outcome outcome = solve(cg, channel, b, 0, goal, &offset);
  const double total = cg->unit_potential != 0 ? offset / cg->unit_potential : 0;
  for (int i = 0; i < cg->count; i++) x[i] = cg->vector[X][i] + total * cg->vector[UNIT_CHARGE][i];
  return outcome;
}
