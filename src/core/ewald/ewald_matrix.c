/* The Ewald potential between pairs of atoms: products of blocks of structure factors. */
#include "core/base/blas.h"
#include "core/ewald/plan.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

enum { WAVES_AT_ONCE = 192, ROW = 2 * WAVES_AT_ONCE };

/* cos and sin of each wave at `x`. Neighbours in the list mostly differ by one step along the third
   axis, which is a rotation. */
static void fill_factors(const elec_cell *cell, const elec_wave *waves, int count,
                         const double x[3], double *factors) {
  double phase[3];
  for (int a = 0; a < 3; a++) phase[a] = 2 * M_PI * elec_cell_fraction(cell, x, a);
  const double step_cos = cos(phase[2]), step_sin = sin(phase[2]);
  for (int w = 0; w < count; w++, factors += 2) {
    const int *n = waves[w].n;
    if (w > 0 && waves[w - 1].column == waves[w].column) {
      factors[0] = factors[-2] * step_cos - factors[-1] * step_sin;
      factors[1] = factors[-1] * step_cos + factors[-2] * step_sin;
    } else {
      const double angle = n[0] * phase[0] + n[1] * phase[1] + n[2] * phase[2];
      factors[0] = cos(angle);
      factors[1] = sin(angle);
    }
  }
}

elec_status elec_ewald_matrix(const elec_ewald *ewald, elec_points atoms, elec_matrix *matrix,
                              elec_progress progress) {
  const int threads = ewald->context.threads;
  double *factors =
      malloc(((size_t)atoms.count + threads * ELEC_BLOCK_ROWS) * ROW * sizeof *factors);
  if (!factors) return ELEC_NO_MEMORY;
  for (int first = 0; first < ewald->wave_count; first += WAVES_AT_ONCE) {
    const elec_wave *waves = ewald->waves + first;
    const int left = ewald->wave_count - first, count = left < WAVES_AT_ONCE ? left : WAVES_AT_ONCE;
#pragma omp parallel for num_threads(threads)
    for (int i = 0; i < atoms.count; i++)
      fill_factors(&ewald->green.cell, waves, count, &atoms.x[3 * i], factors + (size_t)i * ROW);
#pragma omp parallel for num_threads(threads) schedule(dynamic)
    for (int b = matrix->block_count - 1; b >= 0; b--) {
      const elec_block *block = &matrix->blocks[b];
      const double *own = factors + (size_t)block->first * ROW;
      double *weighted =
          factors + ((size_t)atoms.count + omp_get_thread_num() * ELEC_BLOCK_ROWS) * ROW;
      for (int r = 0; r < block->rows; r++)
        for (int c = 0; c < 2 * count; c++)
          weighted[r * ROW + c] = waves[c / 2].weight * own[r * ROW + c];
      elec_multiply(block->rows, block->width, 2 * count, 1, (elec_factor){weighted, ROW, false},
                    (elec_factor){factors, ROW, true}, 1, block->data, block->width);
    }
    elec_report(progress, (double)(first + count) / ewald->wave_count);
  }
  free(factors);
  return ELEC_OK;
}
