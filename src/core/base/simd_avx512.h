/* The part of simd.h that differs with AVX-512, where a mask is a bit for each lane. */
#ifndef ELEC_SIMD_AVX512_H
#define ELEC_SIMD_AVX512_H

#define AVX512(operation) BY_PRECISION(_mm512_##operation##_ps, _mm512_##operation##_pd)

typedef BY_PRECISION(__mmask16, __mmask8) vec_mask;

ELEC_INLINE vec_mask vec_less(vec a, vec b) {
  return BY_PRECISION(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ));
}

/* a < b, in those lanes that the low bits of `bits` name. */
ELEC_INLINE vec_mask vec_less_in(unsigned bits, vec a, vec b) {
  return BY_PRECISION(_mm512_mask_cmp_ps_mask((vec_mask)bits, a, b, _CMP_LT_OQ),
                      _mm512_mask_cmp_pd_mask((vec_mask)bits, a, b, _CMP_LT_OQ));
}

ELEC_INLINE unsigned vec_bits(vec_mask mask) {
  return mask;
}

/* The same for a comparison of whole numbers. */
ELEC_INLINE unsigned vec_true_bits(vec_int truth) {
  return BY_PRECISION(_mm512_movepi32_mask, _mm512_movepi64_mask)((__m512i)truth);
}

/* `value` where the mask holds, and zero elsewhere, even if the value there is not a number. */
ELEC_INLINE vec vec_keep(vec_mask mask, vec value) {
  return AVX512(maskz_mov)(mask, value);
}

ELEC_INLINE vec vec_choose(vec_mask mask, vec yes, vec no) {
  return AVX512(mask_blend)(mask, no, yes);
}

ELEC_INLINE vec vec_min(vec a, vec b) {
  return AVX512(min)(a, b);
}

ELEC_INLINE real vec_sum(vec value) {
  return AVX512(reduce_add)(value);
}

/* These two refine a 14-bit estimate until only rounding is left. */
ELEC_INLINE vec vec_rsqrt(vec x) {
  const vec y = AVX512(rsqrt14)(x), e = vec_fnma(x * y, y, vec_set(1));
#ifdef ELEC_SINGLE
  return vec_fma(0.5F * y, e, y);
#else
  return vec_fma(y * e, vec_fma(e, vec_fma(e, vec_set(0.3125), vec_set(0.375)), vec_set(0.5)), y);
#endif
}

ELEC_INLINE vec vec_reciprocal(vec x) {
  const vec y = AVX512(rcp14)(x), e = vec_fnma(x, y, vec_set(1)), better = vec_fma(y, e, y);
  return BY_PRECISION(better, vec_fma(better, e * e, better));
}

/* row[index], lane by lane, from a row of at most SHORT_ROW numbers, which must all be readable. */
enum { SHORT_ROW = 16 };
ELEC_INLINE vec vec_permute(const real *row, vec_int index) {
  return BY_PRECISION(_mm512_permutexvar_ps((__m512i)index, vec_load(row)),
                      _mm512_permutex2var_pd(vec_load(row), (__m512i)index, vec_load(row + 8)));
}

#endif
