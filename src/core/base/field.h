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
typedef enum {
  ELEC_KEEP,      /* the sources act on any targets, and are kept */
  ELEC_WITH_KEPT, /* they and the kept ones act on the targets: the kept ones, then they */
  ELEC_ALONE      /* they act on the targets, which are they */
} elec_source_role;

/* What a plan keeps for one of these never changes a result for another. */
typedef enum { ELEC_FOR_STEP, ELEC_FOR_TRIAL, ELEC_FOR_READING, ELEC_PURPOSES } elec_purpose;

/* One use of a long-range operator. Any rank may hold any of the sources and targets. */
typedef struct {
  elec_source_role role;
  elec_purpose purpose;
  bool single; /* single precision is good enough */
  elec_charges sources;
  elec_points targets;
  elec_field field;
  double *sums; /* these are summed over the ranks on the way, which saves a collective call */
  int sum_count;
} elec_wave_job;

ELEC_END_C
#endif
