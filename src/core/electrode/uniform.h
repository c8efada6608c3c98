/* Electrodes whose atoms all carry one charge. The problem is then as small as their number, and is
   solved directly. */
#ifndef ELEC_UNIFORM_H
#define ELEC_UNIFORM_H

#include "core/solve/unknowns.h"

/* Starts as zeros. */
typedef struct {
  int64_t version; /* of the matrix that it was built for, from 1 */
  elec_buffer storage;
} elec_uniform;

/* Both are collective. With `neutral` the charges sum to zero. */
elec_status elec_uniform_build(elec_uniform *uniform, const elec_context *context,
                               elec_unknowns unknowns, elec_operator matrix, bool neutral);
void elec_uniform_solve(const elec_uniform *uniform, const elec_context *context,
                        elec_unknowns unknowns, const double *potential, double *charges);

#endif
