/* The mean potential in a layer between two planes of z, or between two cylinders round the axis of
   a wire. It is a sum over the charges in closed form, with no mesh. */
#ifndef ELEC_LAYER_H
#define ELEC_LAYER_H

#include "core/boundary/dipole.h"
#include "core/near/near.h"

ELEC_BEGIN_C

/* Heights, or radii from the centre of the box. */
typedef struct {
  double low, high;
} elec_layer;

/* This rank's share, from its first `count` atoms. It has the same constant as the electrode matrix
   of this `green` and `term`. */
double elec_layer_potential(const elec_cell *box, const elec_green *green, elec_dipole_term term,
                            elec_layer layer, elec_atoms atoms, int count);

ELEC_END_C
#endif
