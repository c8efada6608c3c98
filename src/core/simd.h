/* A vector of doubles as wide as the instruction set being compiled. For *_kernel.c files only.
   `vec` takes the ordinary operators, with scalars too. */
#ifndef ELEC_SIMD_H
#define ELEC_SIMD_H

#include "core/dispatch.h"

#include <math.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define LANES 8
#elif defined(__AVX2__)
#include <immintrin.h>
#define LANES 4
#else
#define LANES 2
#endif

#define ELEC_INLINE static inline __attribute__((always_inline))

typedef double vec __attribute__((vector_size(LANES * sizeof(double))));

ELEC_INLINE vec vec_set(double value) {
  return value - (vec){0};
}

/* Loads and stores need no alignment. */
ELEC_INLINE vec vec_load(const double *from) {
  vec value;
  memcpy(&value, from, sizeof value);
  return value;
}

ELEC_INLINE vec vec_load_floats(const float *from) {
#if LANES == 8
  return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif LANES == 4
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return (vec){from[0], from[1]};
#endif
}

typedef double vec_in_memory __attribute__((vector_size(sizeof(vec)), aligned(sizeof(double))));
ELEC_INLINE void vec_store(double *to, vec value) {
  *(vec_in_memory *)to = value;
}

#if LANES == 8

typedef __mmask8 vec_mask;
ELEC_INLINE vec_mask vec_less(vec a, vec b) {
  return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
}
ELEC_INLINE bool vec_any(vec_mask mask) {
  return mask != 0;
}
/* `value` where the mask holds, and zero elsewhere, even if the value there is not a number. */
ELEC_INLINE vec vec_keep(vec_mask mask, vec value) {
  return _mm512_maskz_mov_pd(mask, value);
}
ELEC_INLINE double vec_sum(vec value) {
  return _mm512_reduce_add_pd(value);
}

/* 1 / sqrt(x) to rounding: a 14-bit estimate and one step of fourth order. */
ELEC_INLINE vec vec_rsqrt(vec x) {
  const vec y = _mm512_rsqrt14_pd(x);
  const vec e = 1.0 - x * y * y;
  return y + y * e * (0.5 + e * (0.375 + e * 0.3125));
}

#else

typedef int64_t vec_mask __attribute__((vector_size(sizeof(vec))));
ELEC_INLINE vec_mask vec_less(vec a, vec b) {
  return (vec_mask)(a < b);
}
ELEC_INLINE vec vec_keep(vec_mask mask, vec value) {
  return (vec)(mask & (vec_mask)value);
}

#if LANES == 4
ELEC_INLINE bool vec_any(vec_mask mask) {
  return _mm256_movemask_pd((vec)mask) != 0;
}
ELEC_INLINE double vec_sum(vec v) {
  return (v[0] + v[2]) + (v[1] + v[3]);
}
/* The single-precision estimate would overflow for lengths in metres. */
ELEC_INLINE vec vec_rsqrt(vec x) {
  return 1.0 / _mm256_sqrt_pd(x);
}
#else
ELEC_INLINE bool vec_any(vec_mask mask) {
  return (mask[0] | mask[1]) != 0;
}
ELEC_INLINE double vec_sum(vec v) {
  return v[0] + v[1];
}
ELEC_INLINE vec vec_rsqrt(vec x) {
  return 1.0 / (vec){sqrt(x[0]), sqrt(x[1])};
}
#endif

#endif
#endif
