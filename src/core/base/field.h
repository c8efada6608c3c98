/* What the linear operators of the core (near, Ewald, mesh, boundary) give at their targets. */
#ifndef ELEC_FIELD_H
#define ELEC_FIELD_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* The axes of the six components of a virial, in LAMMPS's order: xx, yy, zz, xy, xz, yz. */
static const int ELEC_FIRST_AXIS[6] = {0, 1, 2, 0, 0, 1}, ELEC_SECOND_AXIS[6] = {0, 1, 2, 1, 2, 2};

enum { ELEC_POTENTIAL = 1, ELEC_GRADIENT = 2, ELEC_STRESS = 4, ELEC_VIRIAL = 8 };

/* Operators add to the parts that `wanted` names, which is the same on all ranks. A charge q at a
   target has the energy q potential / 2, the force -q gradient and the virial q stress / 2. */
typedef struct {
  int wanted;
  double *potential; /* one per target */
  double *gradient;  /* three per target */
  double *stress;    /* six per target */
  double *virial;    /* six: this rank's share of the virial of the sources among themselves */
} elec_field;

static inline elec_field elec_potential_only(double *potential) {
  // NOLINTNEXTLINE(modernize-use-nullptr): this is C too
  const elec_field field = {ELEC_POTENTIAL, potential, NULL, NULL, NULL};
  return field;
}

/* A long-range plan can keep one set of sources (the electrolyte) and add others to it later. */
typedef enum { ELEC_ALONE, ELEC_KEEP, ELEC_WITH_KEPT } elec_source_role;

ELEC_END_C
#endif
