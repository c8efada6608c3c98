/* Inversion of the shared electrode matrix, in place. */
#ifndef ELEC_INVERSE_H
#define ELEC_INVERSE_H

#include "core/matrix/matrix.h"

ELEC_BEGIN_C

/* Replaces A by its inverse, or with `neutral` by S, the inverse among charges that sum to zero.
   `definite` tells whether the energy has a minimum among those charges. Collective. */
elec_status elec_matrix_invert(elec_matrix *matrix, bool neutral, bool *definite,
                               elec_progress progress);

/* Whether every column sums to zero, as those of S do. Collective. */
elec_status elec_inverse_is_neutral(elec_matrix *inverse, bool *neutral);

/* Turns the inverse of A into S. Collective. */
elec_status elec_inverse_make_neutral(elec_matrix *inverse);

ELEC_END_C
#endif
