/* The terms of a lattice sum that depend on the moments of the charge alone: the dipole term that
   opens a padded cell along z (slab) or along x and y (wire), and the neutralising background. */
#ifndef ELEC_DIPOLE_H
#define ELEC_DIPOLE_H

#include "core/base/field.h"
#include "core/base/green.h"
#include "core/matrix/matrix.h"

ELEC_BEGIN_C

/* The directions that get a dipole term. */
typedef struct {
  bool open[3];
} elec_dipole_term;

typedef struct {
  double charge, squared_charges;
  double dipole[3];
  double second[6]; /* sum of q x_a x_b */
} elec_moments;

/* The depolarising factor 4 pi, shared among the open directions, over the volume. */
double elec_dipole_strength(elec_dipole_term term, const elec_green *green);

/* The same as numbers that can be summed over the ranks. */
enum { ELEC_MOMENTS = sizeof(elec_moments) / sizeof(double) };
typedef union {
  elec_moments named;
  double values[ELEC_MOMENTS];
} elec_moment_sums;

/* Those of this rank. The second moments are for energies and virials alone. Makes tasks. */
elec_moment_sums elec_moments_of(const elec_context *context, elec_charges charges, bool second);

/* Those of all ranks. Collective. */
elec_moments elec_moments_sum(const elec_context *context, elec_charges charges, bool second);

/* Adds the term in the convention of the electrode matrix: 4 pi z_i z_j / volume for a slab, half
   that for each of x and y in a wire, and no background. */
void elec_dipole_potential(elec_dipole_term term, const elec_green *green,
                           const elec_moments *sources, elec_points targets, double *potential);
elec_status elec_dipole_matrix(elec_dipole_term term, const elec_green *green, elec_points atoms,
                               elec_matrix *matrix);

/* Adds the term in the convention of reported energies and forces. That is the same in a neutral
   cell; a charged one gets the background, and a dipole term that does not depend on the origin
   (Ballenegger, Arnold and Cerda). */
void elec_dipole_field(elec_dipole_term term, const elec_context *context, const elec_green *green,
                       const elec_moments *sources, elec_points targets, elec_field field);

/* The energy in that convention, less the one in the convention of the matrix. */
double elec_dipole_excess(elec_dipole_term term, const elec_green *green,
                          const elec_moments *charges);

ELEC_END_C
#endif
