#include "check.h"
#include "core/base/erf_series.h"

static double horner(const double *coefficient, int terms, double t) {
  double sum = 0;
  for (int k = terms - 1; k >= 0; k--) sum = sum * t + coefficient[k];
  return sum;
}

static void run_tests(const elec_context *context) {
  (void)context;
  for (int digits = 6; digits <= 14; digits += 2) {
    for (int reach = 1; reach < 9; reach++) {
      const double tolerance = pow(10, -digits);
      const elec_erf_series series = elec_erf_series_fit(reach, tolerance);
      CHECK(series.limit == reach * reach || erfc(sqrt(series.limit)) <= tolerance);
      for (int step = 10; step <= 40; step++) {
        const double x = sqrt(series.limit) * step / 40, t = series.scale * x * x - 1;
        const double slope = (erf(x) / x - M_2_SQRTPI * exp(-x * x)) / (x * x);
        CHECK_NEAR(horner(series.value, series.terms, t), erf(x) / x, tolerance);
        CHECK_NEAR(horner(series.slope, series.terms, t), slope, tolerance);
      }
      CHECK_NEAR(horner(series.value, series.terms, -1), M_2_SQRTPI, tolerance);
    }
  }
}
