/* The screened Coulomb term of two point charges, as polynomials in r^2.

   Most pairs are far apart, where the whole term is smooth: a short polynomial gives it, with no
   square root. So a cluster whose atoms all stay beyond some distance is in the outer shell. Both
   shells end at the cutoff. The inner one starts at zero, and its polynomials hold only
   erf(a r) / r, which the kernel takes from 1 / r. */
#ifndef ELEC_PAIR_SHELLS_H
#define ELEC_PAIR_SHELLS_H

#include "core/base/erf_series.h"

enum { ELEC_INNER, ELEC_OUTER, ELEC_SHELLS };

/* Where the outer shell starts, over the cutoff. Nearer in, the pole of 1 / r costs more terms than
   the square root saves. */
static const double ELEC_OUTER_START = 0.5;

/* Powers of r^2 - centre, in both precisions. */
typedef struct {
  int terms;
  double as_double[ELEC_SERIES_TERMS];
  float as_float[ELEC_SERIES_TERMS];
} elec_polynomial;

/* The slope is -(1/r) d/dr of the value, and both lack Wolf's shifts. The outer shell holds the
   fourth roots of both, which take half as many terms. */
typedef struct {
  double centre;
  elec_polynomial value, slope;
} elec_shell;

/* erfc(a r) / r, with Wolf's shifts of the energy and the force, up to `cut`. Lengths must be in a
   unit near the cutoff. */
typedef struct {
  double a, cut, energy_shift, force_shift;
} elec_screened_term;

/* The errors are root mean squares. */
void elec_shells_fit(elec_shell shell[ELEC_SHELLS], elec_screened_term term, double value_error,
                     double force_error);

#endif
