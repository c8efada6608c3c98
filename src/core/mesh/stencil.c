#include "core/mesh/stencil.h"

#include <math.h>

enum { ALIASES = 50 };

/* The Cox-de Boor recursion, on polynomials in the fraction. */
static void raise_degree(double power[ELEC_MAX_ORDER][ELEC_STENCIL_ROW], int degree) {
  for (int j = degree; j >= 0; j--) {
    for (int k = degree; k >= 0; k--) {
      const double left = j ? (degree - j) * power[k][j - 1] + (k ? power[k - 1][j - 1] : 0) : 0;
      const double right = (j + 1) * power[k][j] - (k ? power[k - 1][j] : 0);
      power[k][j] = (left + right) / degree;
    }
  }
}

void elec_spline_init(elec_spline *spline, int order) {
  *spline = (elec_spline){.order = order, .as_double = {[ELEC_FROM_EVEN] = {{1}}}};
  double(*power)[ELEC_STENCIL_ROW] = spline->as_double[ELEC_FROM_EVEN];
  for (int degree = 1; degree < order; degree++) raise_degree(power, degree);
  for (int k = 0; k < order; k++) {
    for (int j = 0; j < ELEC_STENCIL_ROW; j++) {
      spline->as_double[ELEC_FROM_ODD][k][j] = j ? power[k][j - 1] : 0;
      spline->as_double[ELEC_TWICE][k][j] = power[k][j / 2];
      for (int list = 0; list < ELEC_WEIGHT_LISTS; list++)
        spline->as_float[list][k][j] = (float)spline->as_double[list][k][j];
    }
  }
}

void elec_spline_weights(const elec_spline *spline, double fraction,
                         double weight[ELEC_MAX_ORDER]) {
  for (int j = 0; j < ELEC_MAX_ORDER; j++) {
    weight[j] = 0;
    for (int k = spline->order - 1; k >= 0; k--)
      weight[j] = weight[j] * fraction + spline->as_double[ELEC_FROM_EVEN][k][j];
  }
}

double elec_spline_sharpening(int order, int n, int size) {
  if (n == 0) return 1;
  const double s = (double)n / size;
  double aliases = 0;
  for (int m = -ALIASES; m <= ALIASES; m++) aliases += __builtin_powi(s / (s + m), 2 * order);
  return __builtin_powi(M_PI * s / sin(M_PI * s), 2 * order) / (aliases * aliases);
}
