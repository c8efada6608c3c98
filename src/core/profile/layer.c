#include "core/profile/layer.h"

#include <complex.h>
#include <math.h>

/* The integral of |s|, and what a Gaussian of this squared width adds to that. */
static double kink_integral(double s) {
  return s * fabs(s) / 2;
}

static double rounding_integral(double s, double width2) {
  if (s * s >= 36 * width2) return copysign(width2 / 4, s);
  const double u = s / sqrt(width2);
  return width2 / 4 * (erf(u) + M_2_SQRTPI * u * exp(-u * u)) - kink_integral(s) * erfc(fabs(u));
}

/* The potential of a Gaussian less that of a point, integrated over the layer. */
static double smearing(elec_layer layer, double place, double width2) {
  if (width2 == 0) return 0;
  return -2 * M_PI *
         (rounding_integral(layer.high - place, width2) -
          rounding_integral(layer.low - place, width2));
}

static double between_planes(const elec_green *green, elec_layer layer, double z, double width2) {
  const double height = green->cell.edge[2][2], area = green->cell.volume / height;
  const double middle = (layer.low + layer.high) / 2, thickness = layer.high - layer.low;
  double periodic = 0;
  if (!green->truncated) {
    z -= height * nearbyint((z - middle) / height);
    periodic = ((z - middle) * (z - middle) + thickness * thickness / 12) / height + height / 6;
  }
  const double kink = kink_integral(layer.high - z) - kink_integral(layer.low - z);
  return (2 * M_PI * (periodic - kink / thickness) + smearing(layer, z, width2) / thickness) / area;
}

/* The potential of a lattice of lines, whose mean is zero, less that of the nearest one, -2 ln r.
   It is the product form of Jacobi's theta function. */
static double other_lines(const elec_cell *cell, double x, double y) {
  const double a = cell->edge[0][0], b = cell->edge[1][1];
  const double complex u = M_PI * (x + I * y) / a, sine = csin(u);
  const double complex nome2 = cexp(2 * M_PI * (I * cell->edge[1][0] - b) / a);
  double complex product = 2 * M_PI / a * (u == 0 ? 1 : sine / u);
  for (double complex power = nome2; fabs(creal(power)) + fabs(cimag(power)) > 1e-16;
       power *= nome2)
    product *= (1 - power) * (1 - power) + 4 * power * sine * sine;
  return -2 * log(cabs(product)) + M_PI * b / (3 * a) + 2 * M_PI * y * y / (a * b);
}

/* The integral of 2 r ln r. */
static double ring_integral(double r) {
  return r > 0 ? r * r * (log(r) - 0.5) : 0;
}

static double between_cylinders(const elec_cell *cell, elec_layer layer, double x, double y,
                                double width2) {
  const double r = hypot(x, y), inner2 = layer.low * layer.low, outer2 = layer.high * layer.high;
  const double met = fmin(fmax(r, layer.low), layer.high), height = cell->edge[2][2];
  const double logarithm = (r > layer.low ? (met * met - inner2) * log(r) : 0) +
                           ring_integral(layer.high) - ring_integral(met);
  const double own = (smearing(layer, r, width2) / M_PI - 2 * logarithm) / (outer2 - inner2);
  return (own + other_lines(cell, x, y)) / height + M_PI * (inner2 + outer2) / (2 * cell->volume);
}

double elec_layer_potential(const elec_cell *box, const elec_green *green, elec_dipole_term term,
                            elec_layer layer, elec_atoms atoms, int count) {
  const bool cylinders = !box->periodic[0];
  double centre[3] = {0, 0, (layer.low + layer.high) / 2};
  for (int d = 0; d < 2; d++) centre[d] = box->origin[d] + (box->edge[0][d] + box->edge[1][d]) / 2;
  double slope[3];
  for (int d = 0; d < 3; d++)
    slope[d] = term.open[d] * elec_dipole_strength(term, green) * centre[d];
  /* The mean of the screened term, which nothing takes out. */
  const double screened = green->truncated ? 0 : M_PI / (green->g * green->g * green->cell.volume);

  double sum = 0;
  for (size_t i = 0; i < (size_t)count; i++) {
    const double *x = &atoms.x[3 * i], width2 = atoms.width2[i];
    const double mean = cylinders ? between_cylinders(&green->cell, layer, x[0] - centre[0],
                                                      x[1] - centre[1], width2)
                                  : between_planes(green, layer, x[2], width2);
    sum += atoms.q[i] * (mean + screened + elec_dot(slope, x));
  }
  return sum;
}
