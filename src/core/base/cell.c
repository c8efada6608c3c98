#include "core/base/cell.h"

#include <math.h>

elec_cell elec_cell_make(const double origin[3], const double shape[6], const bool periodic[3]) {
  elec_cell cell = {
      .edge = {{shape[0], 0, 0}, {shape[5], shape[1], 0}, {shape[4], shape[3], shape[2]}},
      .volume = shape[0] * shape[1] * shape[2]};
  for (int a = 0; a < 3; a++) {
    cell.origin[a] = origin[a];
    cell.periodic[a] = periodic[a];
    const double *u = cell.edge[(a + 1) % 3], *v = cell.edge[(a + 2) % 3];
    for (int d = 0; d < 3; d++)
      cell.reciprocal[a][d] =
          (u[(d + 1) % 3] * v[(d + 2) % 3] - u[(d + 2) % 3] * v[(d + 1) % 3]) / cell.volume;
  }
  return cell;
}

double elec_cell_length(const elec_cell *cell, int axis) {
  return sqrt(elec_dot(cell->edge[axis], cell->edge[axis]));
}

double elec_cell_height(const elec_cell *cell, int axis) {
  return 1 / sqrt(elec_dot(cell->reciprocal[axis], cell->reciprocal[axis]));
}

void elec_cell_reduce(const elec_cell *cell, double separation[3]) {
  for (int a = 0; a < 3; a++) {
    const double fraction = elec_dot(cell->reciprocal[a], separation);
    if (!cell->periodic[a] || fabs(fraction) <= 0.5) continue;
    const double cells = rint(fraction);
    for (int d = 0; d < 3; d++) separation[d] -= cells * cell->edge[a][d];
  }
}

double elec_cell_largest_move(const elec_cell *cell, elec_points a, const double *b) {
  double largest = 0;
  for (int i = 0; i < a.count; i++) {
    double move[3];
    for (int d = 0; d < 3; d++) move[d] = a.x[3 * i + d] - b[3 * i + d];
    if (elec_dot(move, move) <= largest) continue;
    elec_cell_reduce(cell, move);
    largest = fmax(largest, elec_dot(move, move));
  }
  return sqrt(largest);
}
