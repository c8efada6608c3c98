/* The smooth part of the Coulomb sum, wave by wave. */
#ifndef ELEC_EWALD_H
#define ELEC_EWALD_H

#include "core/base/field.h"
#include "core/base/green.h"
#include "core/matrix/matrix.h"

ELEC_BEGIN_C

/* The waves within `k_cutoff` whose indices are at most `most`. */
typedef struct {
  int most[3];
  double k_cutoff;
} elec_ewald_shape;

/* The shape that is limited by the wave vector alone, or by the indices and the longest of the
   three waves that they allow along the axes. */
elec_ewald_shape elec_ewald_shape_within(const elec_cell *cell, double k_cutoff);
elec_ewald_shape elec_ewald_shape_up_to(const elec_cell *cell, const int most[3]);

typedef struct elec_ewald elec_ewald;

elec_status elec_ewald_create(const elec_context *context, const elec_green *green,
                              const elec_ewald_shape *shape, elec_ewald **ewald);
void elec_ewald_destroy(elec_ewald *ewald);

/* Waves in the sum, counting k and -k once. */
int elec_ewald_wave_count(const elec_ewald *ewald);

/* Follows a change of the cell with the same indices. Kept sources no longer hold. */
void elec_ewald_set_green(elec_ewald *ewald, const elec_green *green);

/* Collective, and makes tasks. */
void elec_ewald_apply(elec_ewald *ewald, const elec_wave_job *job);

/* Adds the potential between each pair of `atoms`, which every rank gives in full. */
elec_status elec_ewald_matrix(const elec_ewald *ewald, elec_points atoms, elec_matrix *matrix,
                              elec_progress progress);

ELEC_END_C
#endif
