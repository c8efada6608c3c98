#include "core/base/erf_series.h"

#include <math.h>

enum { NODES = 64 };
static const double SMALLEST_TOLERANCE = 1e-15;
static const long double PI = 3.141592653589793238462643383279502884L;

/* The Boys function: the integral of u^(2 order) exp(-s u^2) over [0, 1], by its positive series.
 */
static long double boys(int order, long double s) {
  long double term = 1.0L / (2 * order + 1), sum = term;
  for (int k = 1; term > 1e-21L * sum; k++) {
    term *= 2 * s / (2 * (order + k) + 1);
    sum += term;
  }
  return expl(-s) * sum;
}

long double elec_erf_ratio(bool slope, long double x2) {
  return 2 * (slope + 1) / sqrtl(PI) * boys(slope, x2);
}

void elec_chebyshev_fit(long double (*function)(const void *data, long double t), const void *data,
                        long double coefficient[ELEC_SERIES_TERMS]) {
  for (int k = 0; k < ELEC_SERIES_TERMS; k++) coefficient[k] = 0;
  for (int node = 0; node < NODES; node++) {
    const long double t = cosl(PI * (node + 0.5L) / NODES), f = function(data, t);
    long double before = t, now = 1;
    for (int k = 0; k < ELEC_SERIES_TERMS; k++) {
      coefficient[k] += f * now * (k ? 2 : 1) / NODES;
      const long double next = 2 * t * now - before;
      before = now;
      now = next;
    }
  }
}

void elec_chebyshev_to_powers(const long double *coefficient, int terms,
                              double power[ELEC_SERIES_TERMS]) {
  long double before[ELEC_SERIES_TERMS] = {0, 1}, now[ELEC_SERIES_TERMS] = {1};
  long double sum[ELEC_SERIES_TERMS] = {0};
  for (int k = 0; k < terms; k++) {
    for (int n = ELEC_SERIES_TERMS - 1; n >= 0; n--) {
      sum[n] += coefficient[k] * now[n];
      const long double next = (n ? 2 * now[n - 1] : 0) - before[n];
      before[n] = now[n];
      now[n] = next;
    }
  }
  for (int n = 0; n < ELEC_SERIES_TERMS; n++) power[n] = (double)sum[n];
}

double elec_erfc_reach(double tolerance) {
  double x = 1;
  while (erfc(x) > fmax(tolerance, SMALLEST_TOLERANCE)) x += 1.0 / 64;
  return x;
}

static long double value_up_to(const void *limit, long double t) {
  return elec_erf_ratio(false, *(const double *)limit * (t + 1) / 2);
}

static long double slope_up_to(const void *limit, long double t) {
  return elec_erf_ratio(true, *(const double *)limit * (t + 1) / 2);
}

elec_erf_series elec_erf_series_fit(double reach, double tolerance) {
  tolerance = fmax(tolerance, SMALLEST_TOLERANCE);
  reach = fmin(reach, elec_erfc_reach(tolerance));
  elec_erf_series series = {.limit = reach * reach, .scale = 2 / (reach * reach)};
  long double value[ELEC_SERIES_TERMS], slope[ELEC_SERIES_TERMS];
  elec_chebyshev_fit(value_up_to, &series.limit, value);
  elec_chebyshev_fit(slope_up_to, &series.limit, slope);
  series.terms = 4;
  while (series.terms < ELEC_SERIES_TERMS &&
         fmaxl(fabsl(value[series.terms]), reach * fabsl(slope[series.terms])) > tolerance / 2)
    series.terms += 2;
  elec_chebyshev_to_powers(value, series.terms, series.value);
  elec_chebyshev_to_powers(slope, series.terms, series.slope);
  return series;
}
