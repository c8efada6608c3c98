/* What the kernels in double precision share. */
#ifndef ELEC_NEAR_LANES_H
#define ELEC_NEAR_LANES_H

#include "core/near/near_kernel.h"

#include "core/base/simd.h"

/* TOGETHER vectors at a time hide the latency of Horner's scheme. */
enum { TOGETHER = 4, PER_CLUSTER = ELEC_LEAF / LANES };

ELEC_INLINE vec separate(const double x[3], const elec_cluster *cluster, int lane, vec d[3]) {
  for (int a = 0; a < 3; a++) d[a] = x[a] - vec_load(&cluster->x[a][lane]);
  return d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
}

ELEC_INLINE vec inverse_root_or_zero(vec x) {
  return vec_keep(vec_less(vec_set(0), x), vec_rsqrt(x));
}

/* Replaces each of `count` values of x^2 by the polynomial's value. */
ELEC_INLINE void evaluate(const elec_erf_series *series, const double *coefficient, int count,
                          vec *x2) {
  vec t[TOGETHER], t2[TOGETHER], even[TOGETHER], odd[TOGETHER];
  for (int v = 0; v < count; v++) {
    t[v] = x2[v] * series->scale - 1.0;
    t2[v] = t[v] * t[v];
    even[v] = vec_set(coefficient[series->terms - 2]);
    odd[v] = vec_set(coefficient[series->terms - 1]);
  }
  for (int k = series->terms - 4; k >= 0; k -= 2) {
    for (int v = 0; v < count; v++) {
      even[v] = even[v] * t2[v] + coefficient[k];
      odd[v] = odd[v] * t2[v] + coefficient[k + 1];
    }
  }
  for (int v = 0; v < count; v++) x2[v] = even[v] + t[v] * odd[v];
}

ELEC_INLINE void store_term(void *terms, bool single, size_t at, vec term) {
  if (single) {
    const half_floats rounded = __builtin_convertvector(term, half_floats);
    memcpy((float *)terms + at, &rounded, sizeof rounded);
  } else {
    vec_store((double *)terms + at, term);
  }
}

#endif
