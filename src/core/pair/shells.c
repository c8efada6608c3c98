#include "core/pair/shells.h"

#include <math.h>

typedef struct {
  elec_screened_term term;
  bool inner, slope;
  double centre, half_width;
} fitted_function;

static long double evaluate(const void *data, long double t) {
  const fitted_function *f = data;
  const long double r2 = f->centre + t * f->half_width, r = sqrtl(r2), a = f->term.a;
  if (f->inner) return (f->slope ? a * a * a : a) * elec_erf_ratio(f->slope, a * a * r2);
  const long double screened = erfcl(a * r) / r;
  if (!f->slope) return screened - f->term.energy_shift;
  return (screened + M_2_SQRTPI * a * expl(-a * a * r2)) / r2 - f->term.force_shift / r;
}

static elec_polynomial fit(fitted_function f, double tolerance) {
  long double chebyshev[ELEC_SERIES_TERMS], dropped = 0;
  elec_chebyshev_fit(evaluate, &f, chebyshev);
  elec_polynomial result = {.terms = ELEC_SERIES_TERMS};
  for (; result.terms > 3; result.terms--) {
    dropped = hypotl(dropped, chebyshev[result.terms - 1]);
    if (dropped > tolerance) break;
  }
  elec_chebyshev_to_powers(chebyshev, result.terms, result.as_double);
  for (int k = 0; k < result.terms; k++) {
    result.as_double[k] /= pow(f.half_width, k);
    result.as_float[k] = (float)fmax(fmin(result.as_double[k], 1e38), -1e38);
  }
  return result;
}

void elec_shells_fit(elec_shell shell[ELEC_SHELLS], elec_screened_term term, double tolerance) {
  for (int s = 0; s < ELEC_SHELLS; s++) {
    const double start2 = s == ELEC_INNER ? 0 : pow(ELEC_OUTER_START * term.cut, 2);
    /* Both precisions must take the same centre off r^2. */
    const double centre = (float)((term.cut * term.cut + start2) / 2);
    const double half_width = fmax(term.cut * term.cut - centre, centre - start2);
    fitted_function f = {term, s == ELEC_INNER, false, centre, half_width};
    shell[s].centre = centre;
    shell[s].value = fit(f, tolerance);
    f.slope = true;
    shell[s].slope = fit(f, tolerance / term.cut);
  }
}
