/* An approximate inverse of the electrode matrix.

   The matrix is split once more in Ewald's way, with Gaussians so wide that the smooth part is a
   few hundred waves, Z Z^T. The rest is screened, so that a sparse G^T G inverts it well. With
   U = G Z, Woodbury's identity gives the inverse of the sum: G^T [1 - U (1 + U^T U)^-1 U^T] G. */
#ifndef ELEC_PRECONDITIONER_H
#define ELEC_PRECONDITIONER_H

#include "core/boundary/dipole.h"
#include "core/solve/halo.h"

ELEC_BEGIN_C

typedef struct {
  double x[3];
  double width2;
  double hardness; /* on the diagonal of A, besides the Gaussian's self term */
  int64_t id;
  elec_address address;
} elec_electrode_atom;

/* This rank's `own` atoms, by slot, and then ghosts. */
typedef struct {
  const elec_electrode_atom *list;
  int own, count;
} elec_electrode_atoms;

/* How charges interact from afar: as a lattice sum, or without `green` as erfc(damping r) / r. */
typedef struct {
  const elec_green *green;
  elec_dipole_term dipole_term;
  double damping;
} elec_far_interaction;

typedef struct elec_preconditioner elec_preconditioner;

/* Collective; NULL without memory. */
elec_preconditioner *elec_preconditioner_create(const elec_context *context, const elec_cell *cell,
                                                elec_far_interaction far,
                                                elec_electrode_atoms atoms);
void elec_preconditioner_destroy(elec_preconditioner *preconditioner);

/* Collective. */
void elec_preconditioner_apply(elec_preconditioner *preconditioner, const double *potential,
                               double *charge);

ELEC_END_C
#endif
