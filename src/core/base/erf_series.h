/* Polynomials for erf(x) / x and its derivative. Both are entire functions of x^2, so a kernel
   needs no square root, exponential or table for them. */
#ifndef ELEC_ERF_SERIES_H
#define ELEC_ERF_SERIES_H

#include "core/base/base.h"

ELEC_BEGIN_C

enum { ELEC_SERIES_TERMS = 48 };

/* With t = scale x^2 - 1 and x^2 <= limit:
     erf(x) / x                  = sum of value[k] t^k
     -(1/x) d/dx [erf(x) / x]    = sum of slope[k] t^k
   `terms` is even, for kernels that run the even and odd powers side by side. */
typedef struct {
  double limit, scale;
  int terms;
  double value[ELEC_SERIES_TERMS], slope[ELEC_SERIES_TERMS];
} elec_erf_series;

/* The x beyond which erfc(x) is below `tolerance`. */
double elec_erfc_reach(double tolerance);

/* Fits up to x = reach, or to where erfc(x) drops below the absolute `tolerance` if that is less.
 */
elec_erf_series elec_erf_series_fit(double reach, double tolerance);

/* erf(x) / x, or its slope as above, from x^2. */
long double elec_erf_ratio(bool slope, long double x2);

/* The Chebyshev series of a function of t from -1 to 1, and its first terms as powers of t. */
void elec_chebyshev_fit(long double (*function)(const void *data, long double t), const void *data,
                        long double coefficient[ELEC_SERIES_TERMS]);
void elec_chebyshev_to_powers(const long double *coefficient, int terms,
                              double power[ELEC_SERIES_TERMS]);

ELEC_END_C
#endif
