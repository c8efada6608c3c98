#include "core/solve/precondition/long_waves.h"

#include <math.h>

/* Waves beyond this multiple of g are left out; the first of them is damped 14 times. */
static const double CUTOFF_OVER_G = 3.25;
static const double GROWTH = 1.02;

/* Counts one of each pair of opposite waves that g needs, and lists them unless `list` is NULL. */
static int list_waves(elec_green green, double g, elec_long_wave *list) {
  const double cutoff = CUTOFF_OVER_G * g;
  int most[3], count = 0;
  for (int a = 0; a < 3; a++)
    most[a] = (int)(cutoff * elec_cell_length(&green.cell, a) / (2 * M_PI));
  green.g = g;
  for (int n0 = 0; n0 <= most[0]; n0++) {
    for (int n1 = n0 ? -most[1] : 0; n1 <= most[1]; n1++) {
      for (int n2 = n0 || n1 ? -most[2] : 1; n2 <= most[2]; n2++) {
        const int n[3] = {n0, n1, n2};
        elec_long_wave wave = {0};
        elec_wave_vector(&green.cell, n, wave.k);
        if (elec_dot(wave.k, wave.k) > cutoff * cutoff) continue;
        wave.amplitude = sqrt(2 * fmax(elec_green_coefficient(&green, n, NULL), 0));
        if (list) list[count] = wave;
        count++;
      }
    }
  }
  return count;
}

void elec_long_waves_choose(elec_long_waves *waves, const elec_green *green, elec_dipole_term term,
                            int most, double largest_g) {
  *waves = (elec_long_waves){.g = largest_g};
  int count = 0;
  for (int a = 0; a < 3; a++) {
    waves->g = fmin(waves->g, 1 / elec_cell_length(&green->cell, a));
    for (int d = 0; d < 3; d++)
      waves->centre[d] += green->cell.origin[d] / 3 + green->cell.edge[a][d] / 2;
    if (!term.open[a]) continue;
    waves->list[count] =
        (elec_long_wave){.amplitude = sqrt(elec_dipole_strength(term, green)), .linear = true};
    waves->list[count++].k[a] = 1;
  }
  while (GROWTH * waves->g <= largest_g &&
         count + list_waves(*green, GROWTH * waves->g, NULL) <= most)
    waves->g *= GROWTH;
  count += list_waves(*green, waves->g, waves->list + count);
  waves->bands = (2 * count + ELEC_BAND - 1) / ELEC_BAND;
}

void elec_long_waves_evaluate(const elec_long_waves *waves, int band, const double x[3],
                              float values[ELEC_BAND]) {
  const double from_centre[3] = {x[0] - waves->centre[0], x[1] - waves->centre[1],
                                 x[2] - waves->centre[2]};
  const elec_long_wave *wave = waves->list + band * ELEC_BAND / 2;
  for (int n = 0; n < ELEC_BAND; n += 2, wave++) {
    const float phase = (float)elec_dot(wave->k, from_centre);
    values[n] = (float)wave->amplitude * (wave->linear ? 0 : cosf(phase));
    values[n + 1] = (float)wave->amplitude * (wave->linear ? phase : sinf(phase));
  }
}
