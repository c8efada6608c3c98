/* The smooth part of the Coulomb potential, erf(g r) / r, as a Fourier series on a cell. */
#ifndef ELEC_GREEN_H
#define ELEC_GREEN_H

#include "core/base/cell.h"

ELEC_BEGIN_C

/* With `truncated`, 1/r is cut off at half the cell's height along z, which must be its third
   vector. Charges that are closer than that in z, by a margin of a few 1/g, then feel exactly the
   two-dimensional lattice sum. */
typedef struct {
  elec_cell cell;
  double g;
  bool truncated;
} elec_green;

/* The wave vector with whole-number indices `n`. */
void elec_wave_vector(const elec_cell *cell, const int n[3], double k[3]);

/* The coefficient of that wave, in 1 / length. Unless NULL, `stress` gets minus its derivative by
   each of the six strains. The wave k = 0 is left out, except in the truncated sum. */
double elec_green_coefficient(const elec_green *green, const int n[3], double stress[6]);

/* The square of the shortest wave vector with indices n0 and n1, for any real third index. */
double elec_column_distance2(const elec_cell *cell, int n0, int n1);

ELEC_END_C
#endif
