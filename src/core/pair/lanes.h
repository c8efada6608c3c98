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

/* Running a whole batch at once hides the multiplier's latency. Needs three terms or more. */
ELEC_INLINE void batch_polynomial(const real *coefficient, int terms, const vec *t, vec *sum) {
  const real *next = coefficient + terms - 2;
  EACH_OF_BATCH sum[b] = next[1] * t[b] + next[0];
  do {
    next--;
    EACH_OF_BATCH sum[b] = sum[b] * t[b] + *next;
  } while (next > coefficient);
}

/* row[*index], lane by lane, from a row of `length` numbers. */
ELEC_INLINE vec vec_look_up(const real *row, const vec_int *index, int length) {
  if (length <= SHORT_ROW) return vec_permute(row, *index);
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

/* Where a slot's first value is, in an array with `fields` runs of WIDTH values per cluster. */
ELEC_INLINE size_t place_of(unsigned slot, size_t fields) {
  return slot / WIDTH * fields * WIDTH + slot % WIDTH;
}

#endif
