/* What the pair kernels share: the shape of a cluster in vectors, and batches of them. */
#ifndef ELEC_PAIR_LANES_H
#define ELEC_PAIR_LANES_H

#include "core/base/field.h"
#include "core/base/simd.h"
#include "core/pair/plan.h"

/* A cluster is one vector of floats wide, or two of doubles. */
enum { WIDTH = VECTOR_BITS / 32, PARTS = WIDTH / LANES, ALL_LANES = (1 << WIDTH) - 1 };

/* The vectors that are worked on side by side, and a loop over them with the index b. */
enum { BATCH = ELEC_BATCH * PARTS };
#define EACH_OF_BATCH _Pragma("GCC unroll 8") for (int b = 0; b < BATCH; b++)

ELEC_INLINE const real *powers_of(const elec_polynomial *polynomial) {
  return BY_PRECISION(polynomial->as_float, polynomial->as_double);
}

/* Running a whole batch at once hides the multiplier's latency. A batch of four vectors is too few
   for that, so their even and odd powers go side by side. Needs three terms or more, and a zero
   after the last. */
ELEC_INLINE void batch_polynomial(const real *coefficient, int terms, const vec *t, vec *sum) {
  if (BATCH == 4 && VECTOR_BITS == 512) {
    const real *next = coefficient + ((terms - 1) & -2);
    vec square[BATCH], odd[BATCH];
    EACH_OF_BATCH {
      square[b] = t[b] * t[b];
      sum[b] = vec_set(next[0]);
      odd[b] = vec_set(next[1]);
    }
    do {
      next -= 2;
      EACH_OF_BATCH sum[b] = vec_fma(sum[b], square[b], vec_set(next[0]));
      EACH_OF_BATCH odd[b] = vec_fma(odd[b], square[b], vec_set(next[1]));
    } while (next > coefficient);
    EACH_OF_BATCH sum[b] = vec_fma(odd[b], t[b], sum[b]);
    return;
  }
  const real *next = coefficient + terms - 2;
  EACH_OF_BATCH sum[b] = vec_fma(vec_set(next[1]), t[b], vec_set(next[0]));
  do {
    next--;
    EACH_OF_BATCH sum[b] = vec_fma(sum[b], t[b], vec_set(*next));
  } while (next > coefficient);
}

/* row[*index], lane by lane, from a row of `length` numbers. */
ELEC_INLINE vec vec_look_up(const real *row, const vec_int *index, int length) {
  if (length <= SHORT_ROW) return vec_permute(row, *index);
#if LANES == 16
  if (length <= 2 * SHORT_ROW)
    return _mm512_permutex2var_ps(vec_load(row), (__m512i)*index, vec_load(row + SHORT_ROW));
#endif
  vec value;
  if (length > 4 * SHORT_ROW) {
    for (int k = 0; k < LANES; k++) value[k] = row[((const lane_int *)index)[k]];
    return value;
  }
  value = vec_permute(row, *index);
  const vec place = __builtin_convertvector(*index, vec);
  for (int first = SHORT_ROW; first < length; first += SHORT_ROW)
    value = vec_choose(vec_less(place, vec_set(first)), value, vec_permute(row + first, *index));
  return value;
}

/* power[n] = table[ELEC_PIECE_TERMS piece + n], lane by lane. Whole pieces are loaded and then
   transposed, which is several times faster than four gathers. */
ELEC_INLINE void load_pieces(const real *table, vec_int piece, vec power[ELEC_PIECE_TERMS]) {
  lane_int at[LANES];
  piece *= ELEC_PIECE_TERMS;
  memcpy(at, &piece, sizeof at);
#if defined(ELEC_SINGLE) && LANES >= 8
  __asm__("" : "+m"(at)); /* reloading the numbers is cheaper than extracting them */
  vec row[4];
  for (int k = 0; k < 4; k++) {
#if LANES == 16
    row[k] = _mm512_broadcast_f32x4(_mm_loadu_ps(table + at[k]));
    for (int n = 1; n < 4; n++)
      row[k] =
          _mm512_mask_broadcast_f32x4(row[k], 15 << 4 * n, _mm_loadu_ps(table + at[k + 4 * n]));
#define IN_FOURS(operation) _mm512_##operation##_ps
#else
    row[k] = _mm256_loadu2_m128(table + at[k + 4], table + at[k]);
#define IN_FOURS(operation) _mm256_##operation##_ps
#endif
  }
  const vec low[2] = {IN_FOURS(unpacklo)(row[0], row[2]), IN_FOURS(unpacklo)(row[1], row[3])};
  const vec high[2] = {IN_FOURS(unpackhi)(row[0], row[2]), IN_FOURS(unpackhi)(row[1], row[3])};
  power[0] = IN_FOURS(unpacklo)(low[0], low[1]);
  power[1] = IN_FOURS(unpackhi)(low[0], low[1]);
  power[2] = IN_FOURS(unpacklo)(high[0], high[1]);
  power[3] = IN_FOURS(unpackhi)(high[0], high[1]);
#else
  for (int n = 0; n < ELEC_PIECE_TERMS; n++) {
    vec lanes = {0};
    for (int k = 0; k < LANES; k++) lanes[k] = table[at[k] + n];
    power[n] = lanes;
  }
#endif
}

/* Where a slot's first value is, in an array with `fields` runs of WIDTH values per cluster. */
ELEC_INLINE size_t place_of(unsigned slot, size_t fields) {
  return slot / WIDTH * fields * WIDTH + slot % WIDTH;
}

#endif
