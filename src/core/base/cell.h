/* A general (triclinic) cell. */
#ifndef ELEC_CELL_H
#define ELEC_CELL_H

#include "core/base/base.h"

ELEC_BEGIN_C

typedef struct {
  double origin[3];
  double edge[3][3];       /* the three cell vectors */
  double reciprocal[3][3]; /* edge[a] . reciprocal[b] is 1 for a = b, else 0 */
  double volume;
  bool periodic[3];
} elec_cell;

/* `shape` is xx, yy, zz, yz, xz, xy: the cell vectors are (xx,0,0), (xy,yy,0) and (xz,yz,zz). */
elec_cell elec_cell_make(const double origin[3], const double shape[6], const bool periodic[3]);

static inline double elec_dot(const double a[3], const double b[3]) {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

typedef struct {
  double low[3], high[3];
} elec_box;

/* The square of the shortest distance between two boxes. */
static inline double elec_gap2_between(const elec_box *a, const elec_box *b) {
  double sum = 0;
  for (int d = 0; d < 3; d++) {
    const double below = a->low[d] - b->high[d], above = b->low[d] - a->high[d];
    const double gap = below > above ? below : above, outside = (gap + __builtin_fabs(gap)) / 2;
    sum += outside * outside;
  }
  return sum;
}

/* Position along cell vector `axis`: 0 to 1 inside the cell. */
static inline double elec_cell_fraction(const elec_cell *cell, const double x[3], int axis) {
  const double from_origin[3] = {x[0] - cell->origin[0], x[1] - cell->origin[1],
                                 x[2] - cell->origin[2]};
  return elec_dot(cell->reciprocal[axis], from_origin);
}

double elec_cell_length(const elec_cell *cell, int axis);

/* The distance between the two faces that `axis` crosses. */
double elec_cell_height(const elec_cell *cell, int axis);

/* Moves a separation by whole periodic cell vectors until it spans at most half of each. */
void elec_cell_reduce(const elec_cell *cell, double separation[3]);

/* The largest distance between a[i] and the matching periodic image of b[i]. */
double elec_cell_largest_move(const elec_cell *cell, elec_points a, const double *b);

ELEC_END_C
#endif
