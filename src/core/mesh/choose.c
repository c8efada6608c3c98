#include "core/mesh/choose.h"

#include <math.h>

enum { LOWEST_CHOSEN_ORDER = 4, CANDIDATES = 24, ALIASES = 3 };

/* The squared error that the spacing along one axis causes: aliases of each wave k, weighted by
   the integral of the squared Coulomb kernel over the other two directions. The exponential
   integrals are replaced by their tight upper bounds. */
static double axis_error2(const elec_green *green, const elec_mesh_shape *shape, int axis, int size,
                          elec_load load) {
  const double length = elec_cell_length(&green->cell, axis), g2 = green->g * green->g;
  const double step = 2 * M_PI / length;
  const double alias_k = 2 * M_PI * size / elec_cell_height(&green->cell, axis);
  double pairs = 0, self_amplitude = 0;
  for (int n = 1; n * step * n * step < 160 * g2; n++) {
    const double k2 = n * step * n * step, x = k2 / (2 * g2), s = (double)n / size;
    const double field2 = 4 * M_PI * exp(-x) * log1p(1 / x);
    const double potential2 = 4 * M_PI * exp(-x) / ((x + 1) * k2);
    if (2 * n >= size) {
      pairs += field2;
      continue;
    }
    for (int m = -ALIASES; m <= ALIASES; m++) {
      if (m == 0) continue;
      const double ratio = __builtin_powi(s / (s + m), shape->order), k = (s + m) * alias_k;
      pairs += ratio * ratio * (2 * field2 + (shape->spectral ? 0 : k * k * potential2));
      /* Differentiated splines also give each charge a force on itself. */
      if (m * m == 1 && !shape->spectral) self_amplitude += ratio * exp(-x / 2) * log1p(2 / x);
    }
  }
  self_amplitude *= 2 * alias_k / length;
  return load.pairs * 2 * pairs / length + load.self * self_amplitude * self_amplitude / 2;
}

double elec_mesh_error(const elec_green *green, const elec_mesh_shape *shape, elec_load load) {
  double sum = pow(elec_wave_error(load, green->g, shape->k_cutoff), 2);
  for (int a = 0; a < 3; a++) sum += axis_error2(green, shape, a, shape->size[a], load);
  return sqrt(sum);
}

static int without_factor(int n, int factor) {
  while (n % factor == 0) n /= factor;
  return n;
}

/* Nanoseconds per point of FFTW's estimated plans, or zero for a size to avoid. Sizes with a
   codelet of their own are by far the fastest. */
static double transform_cost(int size) {
  const int odd = without_factor(size, 2);
  if (size <= 16 || size == 20 || size == 32 || size == 64) return 1.6;
  if (without_factor(without_factor(without_factor(odd, 3), 5), 7) != 1) return 0;
  if (size == 25 || odd == 1) return 3;
  return size % 8 == 0 && (odd % 3 != 0 || (odd % 9 != 0 && size <= 120)) ? 4 : 7;
}

double elec_mesh_cost(const elec_green *green, const elec_mesh_demand *demand,
                      const elec_mesh_shape *shape) {
  const int *size = shape->size;
  const double planes = fmin(size[2], shape->filled * size[2] + shape->order);
  const double area = green->cell.volume / elec_cell_length(&green->cell, 2);
  const double columns =
      fmin(shape->k_cutoff * shape->k_cutoff * area / (8 * M_PI), 0.5 * size[0] * size[1]);
  const double per_plane =
      0.5 * size[0] * size[1] * (transform_cost(size[0]) + transform_cost(size[1])) +
      0.7 * (size[0] + ELEC_MAX_ORDER) * (size[1] + shape->order);
  return planes * per_plane + columns * size[2] * (transform_cost(size[2]) + 2) +
         1.1 * demand->atoms * shape->order * (shape->order + 2 - shape->order % 2) / 2;
}

typedef struct {
  int size;
  double error2;
} candidate;

/* The smallest usable sizes along an axis whose squared error alone is within `allowed`. */
static int list_sizes(const elec_green *green, const elec_mesh_shape *shape, elec_load load,
                      int axis, double allowed, candidate sizes[CANDIDATES]) {
  int low = 1, high = 2;
  while (axis_error2(green, shape, axis, high, load) > allowed) {
    low = high;
    high *= 2;
    if (high > ELEC_LONGEST_AXIS) return 0;
  }
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(axis_error2(green, shape, axis, middle, load) > allowed ? &low : &high) = middle;
  }
  int count = 0;
  for (int size = high; count < CANDIDATES; size++)
    if (transform_cost(size) > 0)
      sizes[count++] = (candidate){size, axis_error2(green, shape, axis, size, load)};
  return count;
}

elec_status elec_mesh_choose(const elec_green *green, const elec_mesh_demand *demand,
                             elec_mesh_shape *shape) {
  shape->k_cutoff = elec_choose_k_cutoff(demand->load, green->g, demand->error / 10);
  /* Whatever the order, the mesh must hold the waves up to about g. Estimates for more take long.
   */
  for (int a = 0; a < 3; a++)
    if (green->g * elec_cell_length(&green->cell, a) / M_PI > ELEC_LONGEST_AXIS)
      return ELEC_TOO_FINE;
  const int lowest = shape->order ? shape->order : LOWEST_CHOSEN_ORDER;
  const int highest = shape->order ? shape->order : ELEC_MAX_ORDER;
  if (shape->size[0]) {
    shape->order = lowest;
    while (shape->order < highest && elec_mesh_error(green, shape, demand->load) > demand->error)
      shape->order++;
    return ELEC_OK;
  }

  const double allowed =
      pow(demand->error, 2) - pow(elec_wave_error(demand->load, green->g, shape->k_cutoff), 2);
  double least = INFINITY;
  elec_mesh_shape trial = *shape;
  for (trial.order = lowest; trial.order <= highest; trial.order++) {
    candidate sizes[3][CANDIDATES];
    int combinations = 1;
    for (int a = 0; a < 3; a++)
      combinations *= list_sizes(green, &trial, demand->load, a, allowed, sizes[a]);
    for (int c = 0; c < combinations; c++) {
      double error2 = 0;
      for (int a = 0, rest = c; a < 3; a++, rest /= CANDIDATES) {
        trial.size[a] = sizes[a][rest % CANDIDATES].size;
        error2 += sizes[a][rest % CANDIDATES].error2;
      }
      const double time = error2 <= allowed ? elec_mesh_cost(green, demand, &trial) : INFINITY;
      if (time >= least) continue;
      least = time;
      *shape = trial;
    }
  }
  return isfinite(least) ? ELEC_OK : ELEC_TOO_FINE;
}

double elec_mesh_balance_g(elec_green green, const elec_mesh_shape *shape, elec_load load,
                           double cutoff) {
  double low = 1 / cutoff, high = green.g;
  for (int step = 0; step < 30; step++) {
    green.g = (low + high) / 2;
    *(elec_mesh_error(&green, shape, load) > elec_real_error(load, green.g, cutoff) ? &high
                                                                                    : &low) =
        green.g;
  }
  return green.g;
}
