/* A vector as wide as the instruction set being compiled. For *_kernel.c files only. It holds
   doubles, or floats if the file defines ELEC_SINGLE first, so that one source serves both.
   `vec` takes the ordinary operators, with scalars too. */
#ifndef ELEC_SIMD_H
#define ELEC_SIMD_H

#include "core/base/dispatch.h"

#include <math.h>
#include <string.h>

#if defined(__AVX512F__)
#include <immintrin.h>
#define VECTOR_BITS 512
#elif defined(__AVX2__)
#include <immintrin.h>
#define VECTOR_BITS 256
#else
#define VECTOR_BITS 128
#endif

#ifdef ELEC_SINGLE
typedef float real;
typedef int32_t lane_int;
#define LANES (VECTOR_BITS / 32)
#define BY_PRECISION(if_single, if_double) if_single
#else
typedef double real;
typedef int64_t lane_int;
#define LANES (VECTOR_BITS / 64)
#define BY_PRECISION(if_single, if_double) if_double
#endif

#define ELEC_INLINE static inline __attribute__((always_inline))

typedef real vec __attribute__((vector_size(VECTOR_BITS / 8)));
typedef lane_int vec_int __attribute__((vector_size(VECTOR_BITS / 8)));

ELEC_INLINE vec vec_set(real value) {
  return value - (vec){0};
}

/* Loads and stores need no alignment. */
ELEC_INLINE vec vec_load(const real *from) {
  vec value;
  memcpy(&value, from, sizeof value);
  return value;
}

typedef real vec_in_memory __attribute__((vector_size(sizeof(vec)), aligned(sizeof(real))));
ELEC_INLINE void vec_store(real *to, vec value) {
  *(vec_in_memory *)to = value;
}

/* two[0] in the even lanes and two[1] in the odd ones. */
ELEC_INLINE vec vec_set_two(const real *two) {
#ifdef ELEC_SINGLE
  typedef int64_t twos __attribute__((vector_size(sizeof(vec))));
  int64_t bits = 0;
  memcpy(&bits, two, sizeof bits);
  return (vec)(bits + (twos){0});
#elif VECTOR_BITS == 512
  return _mm512_broadcast_f64x2(_mm_loadu_pd(two));
#elif VECTOR_BITS == 256
  return _mm256_loadu2_m128d(two, two);
#else
  return vec_load(two);
#endif
}

/* a b + c and c - a b, rounded once where the processor can. Kernels whose copies must agree to the
   bit use these, and forbid the compiler to fuse anything itself. */
ELEC_INLINE vec vec_fma(vec a, vec b, vec c) {
#if VECTOR_BITS == 512
  return BY_PRECISION(_mm512_fmadd_ps, _mm512_fmadd_pd)(a, b, c);
#elif VECTOR_BITS == 256
  return BY_PRECISION(_mm256_fmadd_ps, _mm256_fmadd_pd)(a, b, c);
#elif defined(__FP_FAST_FMA)
  for (int k = 0; k < LANES; k++) c[k] = BY_PRECISION(fmaf, fma)(a[k], b[k], c[k]);
  return c;
#else
  return a * b + c;
#endif
}

ELEC_INLINE vec vec_fnma(vec a, vec b, vec c) {
#if VECTOR_BITS == 512
  return BY_PRECISION(_mm512_fnmadd_ps, _mm512_fnmadd_pd)(a, b, c);
#elif VECTOR_BITS == 256
  return BY_PRECISION(_mm256_fnmadd_ps, _mm256_fnmadd_pd)(a, b, c);
#else
  return vec_fma(-a, b, c);
#endif
}

#if VECTOR_BITS == 512
#include "core/base/simd_avx512.h"
#else
#include "core/base/simd_narrow.h"
#endif

ELEC_INLINE bool vec_any(vec_mask mask) {
  return vec_bits(mask) != 0;
}

/* sums[n] = vec_sum(four[n]), in fewer steps. */
ELEC_INLINE void vec_sum_four(const vec four[4], real sums[4]) {
#if defined(ELEC_SINGLE) && VECTOR_BITS > 128
#if VECTOR_BITS == 512
#define WOVEN(a, b) (_mm512_unpacklo_ps(a, b) + _mm512_unpackhi_ps(a, b))
  const vec all = WOVEN(WOVEN(four[0], four[2]), WOVEN(four[1], four[3]));
  const __m256 eight = _mm512_castps512_ps256(all) + _mm512_extractf32x8_ps(all, 1);
#else
#define WOVEN(a, b) (_mm256_unpacklo_ps(a, b) + _mm256_unpackhi_ps(a, b))
  const vec eight = WOVEN(WOVEN(four[0], four[2]), WOVEN(four[1], four[3]));
#endif
  _mm_storeu_ps(sums, _mm256_castps256_ps128(eight) + _mm256_extractf128_ps(eight, 1));
#else
  for (int n = 0; n < 4; n++) sums[n] = vec_sum(four[n]);
#endif
}

/* Half a vector of floats, and the doubles that it converts to. */
typedef float half_floats __attribute__((vector_size(VECTOR_BITS / 16)));
typedef double doubles __attribute__((vector_size(VECTOR_BITS / 8), aligned(sizeof(double))));
enum { DOUBLE_LANES = VECTOR_BITS / 64 };

ELEC_INLINE doubles load_floats(const float *from) {
#if VECTOR_BITS == 512
  return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif VECTOR_BITS == 256
  return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
  return (doubles){from[0], from[1]};
#endif
}

/* to = (from - origin) scale, for `count` numbers in whole vectors. It is rounded last. */
ELEC_INLINE void narrow(real *to, const double *from, int count, double origin, double scale) {
  for (int k = 0; k < count; k += DOUBLE_LANES) {
    const doubles exact = (*(const doubles *)(from + k) - origin) * scale;
#ifdef ELEC_SINGLE
    const half_floats rounded = __builtin_convertvector(exact, half_floats);
    memcpy(to + k, &rounded, sizeof rounded);
#else
    vec_store(to + k, exact);
#endif
  }
}

/* to += scale from, likewise. */
ELEC_INLINE void add_widened(double *to, const real *from, int count, double scale) {
  for (int k = 0; k < count; k += DOUBLE_LANES)
    *(doubles *)(to + k) += scale * BY_PRECISION(load_floats, vec_load)(from + k);
}

/* exp(x) = 2^n exp(f), with Taylor's series for |f| < 0.35. It levels off before it overflows. */
ELEC_INLINE vec vec_exp(vec x) {
  enum { MANTISSA = BY_PRECISION(23, 52), DEGREE = BY_PRECISION(6, 12) };
  typedef BY_PRECISION(uint32_t, uint64_t) bits __attribute__((vector_size(sizeof(vec))));
  const real largest = BY_PRECISION(60, 600), rounder = (real)(INT64_C(3) << (MANTISSA - 1));
  x = -vec_min(-vec_min(x, vec_set(largest)), vec_set(largest));
  const vec shifted = vec_fma(x, vec_set((real)M_LOG2E), vec_set(rounder));
  const vec f = vec_fnma(shifted - rounder, vec_set((real)M_LN2), x);
  static const real FACTORIAL[] = {1,    1,     2,      6,       24,       120,      720,
                                   5040, 40320, 362880, 3628800, 39916800, 479001600};
  vec sum = vec_set(1 / FACTORIAL[DEGREE]);
#pragma GCC unroll 12
  for (int k = DEGREE - 1; k >= 0; k--) sum = vec_fma(sum, f, vec_set(1 / FACTORIAL[k]));
  return (vec)((bits)sum + ((bits)shifted << MANTISSA));
}

#endif
