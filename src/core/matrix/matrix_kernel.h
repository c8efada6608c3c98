#ifndef ELEC_MATRIX_KERNEL_H
#define ELEC_MATRIX_KERNEL_H

#include "core/base/dispatch.h"
#include "core/matrix/matrix.h"

enum { ELEC_ROWS_AT_ONCE = 8 };

/* Adds to `product` what rows `begin` to `end` of a block, and their mirror images, give. */
ELEC_DECLARE_KERNEL(void, elec_block_apply, const elec_block *block, bool compact, int begin,
                    int end, const double *x, double *product);

#endif
