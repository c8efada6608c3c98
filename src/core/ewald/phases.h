/* Phase factors for a batch of points. A wave is the product of a lateral factor, which belongs to
   its column (n0, n1), and a factor along the third axis, so sums over points and over waves are
   matrix products. Tables have one row of ELEC_BATCH points per cosine or sine. */
#ifndef ELEC_PHASES_H
#define ELEC_PHASES_H

#include "core/base/cell.h"
#include "core/base/dispatch.h"

enum { ELEC_BATCH = 128 };

typedef struct {
  int most[3];
  int column_count;
  int (*columns)[2];
} elec_wave_grid;

typedef struct {
  double *axis[3]; /* rows 2m and 2m + 1: cos and sin of m times the phase along that axis */
  double *lateral; /* rows 2c and 2c + 1: the same for column c, times the charge if one is given */
} elec_phases;

/* At most ELEC_BATCH points; the rest of each row is finite. `q` may be NULL. */
ELEC_DECLARE_KERNEL(void, elec_phases_fill, const elec_wave_grid *grid, const elec_cell *cell,
                    elec_points points, const double *q, const elec_phases *phases);

/* With `amplitude` laid out like `lateral`: sums[0] is their product summed over the rows, and
   sums[1] and sums[2] are its derivatives by the phases along the first two axes. */
ELEC_DECLARE_KERNEL(void, elec_phases_contract, const elec_wave_grid *grid, const double *lateral,
                    const double *amplitude, double sums[3][ELEC_BATCH]);

#endif
