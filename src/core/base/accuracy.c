#include "core/base/accuracy.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_BINS = 32768 };

/* Below this g times cutoff the estimate is no longer asymptotic. */
static const double LEAST_SCREENING = 1.5;

static void choose_bins(const elec_cell *cell, double resolution, int bins[3]) {
  for (int a = 0; a < 3; a++)
    bins[a] = (int)fmin(fmax(round(elec_cell_height(cell, a) / resolution), 1), MOST_BINS);
  while ((double)bins[0] * bins[1] * bins[2] > MOST_BINS) {
    const int wider = bins[0] > bins[1] ? 0 : 1, most = bins[wider] > bins[2] ? wider : 2;
    bins[most] = (bins[most] + 1) / 2;
  }
}

elec_status elec_load_measure(const elec_context *context, const elec_cell *cell,
                              elec_charges charges, double resolution, elec_load *load) {
  int bins[3];
  choose_bins(cell, resolution, bins);
  const int count = bins[0] * bins[1] * bins[2];
  double *sums = calloc(count + 2, sizeof *sums);
  if (!sums) return ELEC_NO_MEMORY;
  double *atoms = &sums[count], *fourth_powers = &sums[count + 1];

  for (int i = 0; i < charges.count; i++) {
    int bin = 0;
    for (int a = 0; a < 3; a++) {
      const double s = elec_cell_fraction(cell, &charges.x[3 * i], a);
      const double inside = fmin(fmax(cell->periodic[a] ? s - floor(s) : s, 0), 1 - 1e-12);
      bin = bin * bins[a] + (int)(inside * bins[a]);
    }
    const double q2 = charges.q[i] * charges.q[i];
    sums[bin] += q2;
    *atoms += 1;
    *fourth_powers += q2 * q2;
  }
  elec_sum(context, sums, count + 2);

  double squares = 0;
  for (int bin = 0; bin < count; bin++) squares += sums[bin] * sums[bin];
  load->pairs = squares * count / cell->volume / fmax(*atoms, 1);
  load->self = *fourth_powers / fmax(*atoms, 1);
  free(sums);
  return ELEC_OK;
}

static double settle(double measured, double previous) {
  if (measured <= 1.5 * previous && measured >= previous / 4) return previous;
  /* The offset keeps round inputs, such as unit charges, away from the steps. */
  return exp2(ceil(log2(measured) - 0.123) + 0.123);
}

elec_load elec_load_settle(elec_load measured, elec_load previous) {
  return (elec_load){settle(measured.pairs, previous.pairs), settle(measured.self, previous.self)};
}

double elec_real_error(elec_load load, double g, double cutoff) {
  return 2 * sqrt(load.pairs / cutoff) * exp(-g * g * cutoff * cutoff);
}

double elec_choose_g(elec_load load, double cutoff, double error) {
  const double exponent = log(elec_real_error(load, 0, cutoff) / error);
  return sqrt(fmax(exponent, LEAST_SCREENING * LEAST_SCREENING)) / cutoff;
}

double elec_wave_error(elec_load load, double g, double k_cutoff) {
  return sqrt(load.pairs * 8 * g * sqrt(M_PI / 2) * erfc(k_cutoff / (M_SQRT2 * g)));
}

double elec_choose_k_cutoff(elec_load load, double g, double error) {
  double k_cutoff = 2 * LEAST_SCREENING * g;
  while (elec_wave_error(load, g, k_cutoff) > error) k_cutoff += g / 32;
  return k_cutoff;
}
