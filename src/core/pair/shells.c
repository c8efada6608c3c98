#include "core/pair/shells.h"

#include <float.h>
#include <math.h>

enum { NODES = 2 * ELEC_SERIES_TERMS };

/* A function at the nodes, and how much an error in it matters there. */
typedef struct {
  long double t[NODES], value[NODES], weight[NODES];
} samples;

/* Forsythe's method: adds polynomials that are orthogonal under the weights, until the weighted
   root mean square of what is left is within the tolerance. */
static elec_polynomial fit(samples f, double tolerance) {
  long double now[NODES], before[NODES] = {0}, last_norm = 1;
  long double powers[ELEC_SERIES_TERMS + 1] = {1}, powers_before[ELEC_SERIES_TERMS + 1] = {0};
  long double sum[ELEC_SERIES_TERMS] = {0}, left = INFINITY;
  for (int n = 0; n < NODES; n++) now[n] = f.weight[n];
  for (int n = 0; n < NODES; n++) f.value[n] *= f.weight[n];
  int terms = 0;
  for (; terms < ELEC_SERIES_TERMS && (terms < 3 || sqrtl(left / NODES) > tolerance); terms++) {
    long double norm = 0, overlap = 0, moment = 0;
    for (int n = 0; n < NODES; n++) {
      norm += now[n] * now[n];
      overlap += now[n] * f.value[n];
      moment += now[n] * now[n] * f.t[n];
    }
    const long double share = overlap / norm, middle = moment / norm, ratio = norm / last_norm;
    last_norm = norm;
    left = 0;
    for (int n = 0; n < NODES; n++) {
      f.value[n] -= share * now[n];
      left += f.value[n] * f.value[n];
      const long double next = (f.t[n] - middle) * now[n] - ratio * before[n];
      before[n] = now[n];
      now[n] = next;
    }
    for (int k = terms + 1; k >= 0; k--) {
      if (k <= terms) sum[k] += share * powers[k];
      const long double next =
          (k ? powers[k - 1] : 0) - middle * powers[k] - ratio * powers_before[k];
      powers_before[k] = powers[k];
      powers[k] = next;
    }
  }
  elec_polynomial result = {.terms = terms};
  for (int k = 0; k < terms; k++) {
    result.as_double[k] = (double)sum[k];
    result.as_float[k] = (float)fmaxl(fminl(sum[k], FLT_MAX), -FLT_MAX);
  }
  return result;
}

/* Makes sample n one of the fourth root, which must stay small where the function is below the
   `error`. */
static void take_root(samples *f, int n, long double error) {
  f->value[n] = sqrtl(sqrtl(f->value[n]));
  const long double most = f->value[n] + sqrtl(sqrtl(error / f->weight[n]));
  f->weight[n] *= 4 * most * most * most;
}

static elec_shell fit_shell(elec_screened_term term, double start, double value_error,
                            double force_error) {
  /* Both precisions must take the same centre off r^2. */
  elec_shell shell = {.centre = (float)((term.cut * term.cut + start * start) / 2)};
  const long double a = term.a;
  samples value, slope;
  for (int n = 0; n < NODES; n++) {
    const long double place = pow(sin(M_PI / 2 * (n + 0.5) / NODES), 2);
    const long double r2 = start * start + place * (term.cut * term.cut - start * start),
                      r = sqrtl(r2);
    value.t[n] = slope.t[n] = r2 - shell.centre;
    value.weight[n] = 1;
    slope.weight[n] = fmaxl(r, term.cut / 8);
    if (start == 0) {
      value.value[n] = a * elec_erf_ratio(false, a * a * r2);
      slope.value[n] = a * a * a * elec_erf_ratio(true, a * a * r2);
    } else {
      value.value[n] = erfcl(a * r) / r;
      slope.value[n] = (value.value[n] + M_2_SQRTPI * a * expl(-a * a * r2)) / r2;
      take_root(&value, n, value_error);
      take_root(&slope, n, force_error);
    }
  }
  shell.value = fit(value, value_error);
  shell.slope = fit(slope, force_error);
  return shell;
}

void elec_shells_fit(elec_shell shell[ELEC_SHELLS], elec_screened_term term, double value_error,
                     double force_error) {
  shell[ELEC_INNER] = fit_shell(term, 0, value_error, force_error);
  shell[ELEC_OUTER] = fit_shell(term, ELEC_OUTER_START * term.cut, value_error, force_error);
}
