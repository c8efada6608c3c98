/* How an Ewald split is sized for a root-mean-square force error, in charge^2 / length^2.
   The estimates take the errors of pairs as independent (Kolafa and Perram), but use the density
   of charge round each atom, so that they hold in a cell that is mostly empty. */
#ifndef ELEC_ACCURACY_H
#define ELEC_ACCURACY_H

#include "core/base/cell.h"

ELEC_BEGIN_C

typedef struct {
  double pairs; /* mean over atoms of q^2 times the local density of q^2 */
  double self;  /* mean of q^4 */
} elec_load;

/* Measures the density on bins about `resolution` wide. Collective. */
elec_status elec_load_measure(const elec_context *context, const elec_cell *cell,
                              elec_charges charges, double resolution, elec_load *load);

/* Rounds `measured` up to a coarse scale, but returns `previous` while that is near enough. Then
   the sizing, and with it a stored matrix, survives the motion of the atoms between runs. */
elec_load elec_load_settle(elec_load measured, elec_load previous);

/* The error of cutting erfc(g r) / r off, and the g that gives an error. */
double elec_real_error(elec_load load, double g, double cutoff);
double elec_choose_g(elec_load load, double cutoff, double error);

/* The error of dropping waves beyond `k_cutoff`, and the k_cutoff that gives an error. */
double elec_wave_error(elec_load load, double g, double k_cutoff);
double elec_choose_k_cutoff(elec_load load, double g, double error);

ELEC_END_C
#endif
