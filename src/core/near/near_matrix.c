/* The short-range potential between pairs of atoms, over explicit images: it needs no ghosts. */
#include "core/base/erf_series.h"
#include "core/near/near.h"

#include <math.h>

typedef struct {
  elec_screening screening;
  elec_cell cell;
  double cells_in_reach[3], gaussian_reach, shift;
} lattice;

static double pair_potential(const lattice *sum, double r, double width2) {
  const double g = sum->screening.g, cutoff = sum->screening.cutoff, eta = 1 / sqrt(width2);
  double value = r > 0 ? erfc(g * r) / r : M_2_SQRTPI * (eta - g);
  if (r > 0 && eta * r < sum->gaussian_reach) value -= erfc(eta * r) / r;
  if (sum->screening.shifted && eta * cutoff < sum->gaussian_reach)
    value += erfc(eta * cutoff) / cutoff;
  return value - sum->shift;
}

double elec_near_bare(const elec_screening *screening, elec_atoms atoms, int i, int j) {
  const elec_gaussian_pair pair = elec_gaussian_pair_of(atoms, i, j);
  return pair.distance < screening->cutoff ? atoms.q[j] * elec_bare_term(&pair).energy : 0;
}

elec_radial_term elec_gaussian_term(const elec_gaussian_pair *pair) {
  const double r = pair->distance, x = r / pair->width, slope = M_2_SQRTPI / pair->width;
  if (r == 0) return (elec_radial_term){slope, 0};
  const double energy = -erfc(x) / r;
  return (elec_radial_term){energy, (energy - slope * exp(-x * x)) / (r * r)};
}

elec_radial_term elec_bare_term(const elec_gaussian_pair *pair) {
  const double r = pair->distance;
  const elec_radial_term term = pair->width > 0 ? elec_gaussian_term(pair) : (elec_radial_term){0};
  return r > 0 ? (elec_radial_term){term.energy + 1 / r, term.push + 1 / (r * r * r)} : term;
}

elec_gaussian_pair elec_gaussian_pair_of(elec_atoms atoms, int i, int j) {
  elec_gaussian_pair pair = {.i = i, .j = j, .width = sqrt(atoms.width2[i] + atoms.width2[j])};
  for (int d = 0; d < 3; d++)
    pair.delta[d] = atoms.x[3 * (size_t)i + d] - atoms.x[3 * (size_t)j + d];
  pair.distance = sqrt(elec_dot(pair.delta, pair.delta));
  return pair;
}

void elec_add_term(const elec_gaussian_pair *pair, elec_radial_term term, double charge,
                   elec_field field, size_t target) {
  const double energy = term.energy, push = term.push;
  field.potential[target] += charge * energy;
  for (int d = 0; field.wanted & ELEC_GRADIENT && d < 3; d++)
    field.gradient[3 * target + d] -= charge * push * pair->delta[d];
  for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++)
    field.stress[6 * target + c] +=
        charge * push * pair->delta[ELEC_FIRST_AXIS[c]] * pair->delta[ELEC_SECOND_AXIS[c]];
}

static int floor_of(double x) {
  return (int)x - (x < (int)x);
}

static double sum_images(const lattice *sum, const double separation[3], double width2) {
  const elec_cell *cell = &sum->cell;
  int low[3] = {0}, high[3] = {0};
  for (int a = 2; a >= 0; a--) {
    if (!cell->periodic[a]) continue;
    const double fraction = elec_dot(cell->reciprocal[a], separation);
    low[a] = -floor_of(sum->cells_in_reach[a] + fraction);
    high[a] = floor_of(sum->cells_in_reach[a] - fraction);
    if (low[a] > high[a]) return 0;
  }
  double total = 0;
  for (int i = low[0]; i <= high[0]; i++)
    for (int j = low[1]; j <= high[1]; j++)
      for (int k = low[2]; k <= high[2]; k++) {
        double d[3];
        for (int a = 0; a < 3; a++)
          d[a] = separation[a] + i * cell->edge[0][a] + j * cell->edge[1][a] + k * cell->edge[2][a];
        if (elec_dot(d, d) < sum->screening.cutoff * sum->screening.cutoff)
          total += pair_potential(sum, sqrt(elec_dot(d, d)), width2);
      }
  return total;
}

void elec_near_matrix(const elec_screening *screening, const elec_cell *cell, elec_atoms atoms,
                      elec_matrix *matrix) {
  lattice sum = {*screening,
                 *cell,
                 {0},
                 elec_erfc_reach(screening->tolerance),
                 screening->shifted ? erfc(screening->g * screening->cutoff) / screening->cutoff
                                    : 0};
  for (int a = 0; a < 3; a++) sum.cells_in_reach[a] = screening->cutoff / elec_cell_height(cell, a);
  for (int b = 0; b < matrix->block_count; b++) {
    const elec_block *block = &matrix->blocks[b];
#pragma omp parallel for num_threads(matrix->context.threads) schedule(dynamic)
    for (int i = block->first; i < block->width; i++) {
      double *row = block->data + (size_t)(i - block->first) * block->width;
      for (int j = 0; j <= i; j++) {
        double separation[3];
        for (int a = 0; a < 3; a++) separation[a] = atoms.x[3 * i + a] - atoms.x[3 * j + a];
        row[j] += sum_images(&sum, separation, atoms.width2[i] + atoms.width2[j]);
      }
    }
  }
}
