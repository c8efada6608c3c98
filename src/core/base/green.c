#include "core/base/green.h"

#include "core/base/field.h"

#include <math.h>

void elec_wave_vector(const elec_cell *cell, const int n[3], double k[3]) {
  for (int d = 0; d < 3; d++)
    k[d] = 2 * M_PI *
           (n[0] * cell->reciprocal[0][d] + n[1] * cell->reciprocal[1][d] +
            n[2] * cell->reciprocal[2][d]);
}

/* The mean of -2 pi |z| / area over the cell: it grows with the height and falls with the area. */
static double mean_of_sheet(const elec_green *green, double stress[6]) {
  const double reach = green->cell.edge[2][2] / 2;
  const double value = green->truncated ? -2 * M_PI * reach * reach / green->cell.volume : 0;
  for (int c = 0; stress && c < 6; c++) stress[c] = c < 2 ? value : c == 2 ? -value : 0;
  return value;
}

double elec_green_coefficient(const elec_green *green, const int n[3], double stress[6]) {
  if (!n[0] && !n[1] && !n[2]) return mean_of_sheet(green, stress);
  double k[3];
  elec_wave_vector(&green->cell, n, k);
  const double k2 = elec_dot(k, k), width2 = 0.25 / (green->g * green->g);
  const double periodic = 4 * M_PI * exp(-k2 * width2) / (k2 * green->cell.volume);

  /* Cutting 1/r at |z| = reach multiplies by 1 - (-1)^n exp(-lateral reach). */
  const double reach = green->cell.edge[2][2] / 2, lateral = sqrt(k[0] * k[0] + k[1] * k[1]);
  const double cut =
      green->truncated ? (n[2] % 2 ? -periodic : periodic) * exp(-lateral * reach) : 0;
  const double value = periodic - cut;

  for (int c = 0; stress && c < 6; c++) {
    const double kk = k[ELEC_FIRST_AXIS[c]] * k[ELEC_SECOND_AXIS[c]];
    stress[c] = value * ((c < 3) - 2 * kk * (1 / k2 + width2));
    if (lateral > 0) stress[c] += cut * reach * (c == 2 ? -lateral : kk / lateral);
  }
  return value;
}

double elec_column_distance2(const elec_cell *cell, int n0, int n1) {
  const double *along = cell->reciprocal[2];
  double k[3];
  elec_wave_vector(cell, (const int[3]){n0, n1, 0}, k);
  return elec_dot(k, k) - elec_dot(k, along) * elec_dot(k, along) / elec_dot(along, along);
}
