/* The part of simd.h that differs with AVX2 and plain 128-bit vectors, where a mask is a vector.
   simd_avx512.h describes the functions. */
#ifndef ELEC_SIMD_NARROW_H
#define ELEC_SIMD_NARROW_H

#define AVX2(operation) BY_PRECISION(_mm256_##operation##_ps, _mm256_##operation##_pd)

typedef vec_int vec_mask;

ELEC_INLINE vec_mask vec_less(vec a, vec b) {
  return (vec_mask)(a < b);
}

ELEC_INLINE vec_mask vec_less_in(unsigned bits, vec a, vec b) {
  vec_int lane;
  for (int k = 0; k < LANES; k++) lane[k] = 1 << k;
  return vec_less(a, b) & ((lane & (lane_int)bits) == lane);
}

ELEC_INLINE unsigned vec_true_bits(vec_int truth) {
#if VECTOR_BITS == 256
  return AVX2(movemask)((vec)truth);
#else
  unsigned bits = 0;
  for (int k = 0; k < LANES; k++) bits |= truth[k] & 1 << k;
  return bits;
#endif
}

ELEC_INLINE unsigned vec_bits(vec_mask mask) {
  return vec_true_bits(mask);
}

ELEC_INLINE vec vec_keep(vec_mask mask, vec value) {
  return (vec)(mask & (vec_mask)value);
}

ELEC_INLINE vec vec_choose(vec_mask mask, vec yes, vec no) {
#if VECTOR_BITS == 256
  return AVX2(blendv)(no, yes, (vec)mask);
#else
  return (vec)((mask & (vec_mask)yes) | (~mask & (vec_mask)no));
#endif
}

ELEC_INLINE vec vec_min(vec a, vec b) {
#if VECTOR_BITS == 256
  return AVX2(min)(a, b);
#else
  return vec_choose(vec_less(a, b), a, b);
#endif
}

ELEC_INLINE real vec_sum(vec v) {
#if LANES == 8
  const __m128 four = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
  const __m128 two = four + _mm_movehl_ps(four, four);
  return two[0] + two[1];
#elif LANES == 4
  return (v[0] + v[2]) + (v[1] + v[3]);
#else
  return v[0] + v[1];
#endif
}

/* Doubles take no single-precision estimate: it would overflow for lengths in metres. */
ELEC_INLINE vec vec_rsqrt(vec x) {
#if LANES == 8
  const vec y = _mm256_rsqrt_ps(x);
  return vec_fma(0.5F * y, vec_fnma(x * y, y, vec_set(1)), y);
#elif VECTOR_BITS == 256
  return 1 / _mm256_sqrt_pd(x);
#else
  for (int k = 0; k < LANES; k++) x[k] = BY_PRECISION(sqrtf, sqrt)(x[k]);
  return 1 / x;
#endif
}

ELEC_INLINE vec vec_reciprocal(vec x) {
  return 1 / x;
}

enum { SHORT_ROW = LANES == 8 ? 8 : 0 };
ELEC_INLINE vec vec_permute(const real *row, vec_int index) {
#if LANES == 8
  return _mm256_permutevar8x32_ps(vec_load(row), (__m256i)index);
#else
  vec value;
  for (int k = 0; k < LANES; k++) value[k] = row[index[k]];
  return value;
#endif
}

#endif
