/* Copies of values that other ranks (or this one) own. */
#ifndef ELEC_HALO_H
#define ELEC_HALO_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* Entry `slot` of a vector on rank `rank`. */
typedef struct {
  int rank, slot;
} elec_address;

typedef struct elec_halo elec_halo;

/* All collective. Copy i is of the value at originals[i]. NULL without memory. */
elec_halo *elec_halo_create(const elec_context *context, int count, const elec_address *originals);
void elec_halo_destroy(elec_halo *halo);

/* Copy i is copies[index[i]], or without an `index` copies[i]. */
void elec_halo_fetch(elec_halo *halo, const double *owned, const int *index, double *copies);
void elec_halo_add_back(elec_halo *halo, const double *copies, const int *index, double *owned);

ELEC_END_C
#endif
