/* Short-range terms of any shape, as cubic pieces that are even in r^2. A fit starts at the cutoff
   and goes inwards for as long as it is within the budget; closer pairs are left to the host. */
#ifndef ELEC_PAIR_CURVES_H
#define ELEC_PAIR_CURVES_H

#include "core/pair/model.h"

enum { ELEC_PIECE_TERMS = 4 };

/* With u = (r^2 - start2) per_r2, the piece is first + floor(u), and its powers are those of the
   rest of u. */
typedef struct {
  uint64_t name;
  double start2, per_r2;
  double stiff; /* the radius within which single precision will not do */
  int first, pieces;
} elec_curve;

/* What a fit depends on. The units are the kernels', in which the pieces are stored. */
typedef struct {
  double force_error, rounding, skin, length, force;
} elec_curve_demand;

enum { ELEC_SLOPES, ELEC_VALUES };

typedef struct {
  elec_curve_demand demand;
  int count, pieces;
  elec_buffer curve;
  elec_buffer as_double[2], as_float[2]; /* ELEC_PIECE_TERMS for each piece */
} elec_curves;

/* Makes these the curves of the model, and fits only those that are new. */
elec_status elec_curves_update(elec_curves *curves, const elec_pair_model *model,
                               elec_curve_demand demand);

/* NULL if there is none of that name. */
const elec_curve *elec_curve_named(const elec_curves *curves, uint64_t name);

void elec_curves_release(elec_curves *curves);
size_t elec_curves_bytes(const elec_curves *curves);

#endif
