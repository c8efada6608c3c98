#include "core/ewald/phases.h"

#include "core/base/simd.h"

#include <stdlib.h>

enum { PAIR = 2 * ELEC_BATCH };

/* out = a b, or a times the conjugate of b for sign = -1. */
ELEC_INLINE void rotate(const double *a, const double *b, double sign, double *out) {
  for (int i = 0; i < ELEC_BATCH; i += LANES) {
    const vec ac = vec_load(a + i), as = vec_load(a + ELEC_BATCH + i);
    const vec bc = vec_load(b + i), bs = sign * vec_load(b + ELEC_BATCH + i);
    vec_store(out + i, ac * bc - as * bs);
    vec_store(out + ELEC_BATCH + i, as * bc + ac * bs);
  }
}

void ELEC_KERNEL(elec_phases_fill)(const elec_wave_grid *grid, const elec_cell *cell,
                                   elec_points points, const double *q, const elec_phases *phases) {
  for (int a = 0; a < 3; a++) {
    double step[PAIR] = {0}, *table = phases->axis[a];
    memset(table, 0, sizeof step);
    for (int i = 0; i < points.count; i++) {
      const double phase = 2 * M_PI * elec_cell_fraction(cell, &points.x[3 * i], a);
      step[i] = cos(phase);
      step[ELEC_BATCH + i] = sin(phase);
      table[i] = a == 0 && q ? q[i] : 1;
    }
    for (size_t m = 1; m <= (size_t)grid->most[a]; m++)
      rotate(table + (m - 1) * PAIR, step, 1, table + m * PAIR);
  }
  for (size_t c = 0; c < (size_t)grid->column_count; c++) {
    const int *n = grid->columns[c];
    rotate(phases->axis[0] + n[0] * PAIR, phases->axis[1] + abs(n[1]) * PAIR, n[1] < 0 ? -1 : 1,
           phases->lateral + c * PAIR);
  }
}

void ELEC_KERNEL(elec_phases_contract)(const elec_wave_grid *grid, const double *lateral,
                                       const double *amplitude, double sums[3][ELEC_BATCH]) {
  memset(sums, 0, 3 * sizeof *sums);
  for (int c = 0; c < grid->column_count; c++, lateral += PAIR, amplitude += PAIR) {
    const double n[2] = {grid->columns[c][0], grid->columns[c][1]};
    for (int i = 0; i < ELEC_BATCH; i += LANES) {
      const vec cosine = vec_load(lateral + i), sine = vec_load(lateral + ELEC_BATCH + i);
      const vec even = vec_load(amplitude + i), odd = vec_load(amplitude + ELEC_BATCH + i);
      const vec slope = odd * cosine - even * sine;
      vec_store(&sums[0][i], vec_load(&sums[0][i]) + even * cosine + odd * sine);
      for (int a = 0; a < 2; a++)
        vec_store(&sums[1 + a][i], vec_load(&sums[1 + a][i]) + n[a] * slope);
    }
  }
}
