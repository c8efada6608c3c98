/* The little that we use of BLAS and LAPACK, for matrices stored row by row. */
#ifndef ELEC_BLAS_H
#define ELEC_BLAS_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* Makes sure that the library has its work space for so many threads at once. OpenBLAS would wait
   for it for ever. */
elec_status elec_blas_prepare(int threads);

typedef struct {
  const double *data;
  int stride;
  bool transposed;
} elec_factor;

/* c (rows by columns) = alpha a b + beta c, where the product runs over `inner` terms. */
void elec_multiply(int rows, int columns, int inner, double alpha, elec_factor a, elec_factor b,
                   double beta, double *c, int stride);

/* Inverts a symmetric matrix: by Cholesky, or by LU if it is indefinite, which clears `*definite`.
   `matrix` is destroyed. */
elec_status elec_invert_symmetric(int size, double *matrix, double *inverse, bool *definite);

/* Inverts any matrix, which is destroyed. */
elec_status elec_invert(int size, double *matrix, double *inverse);

/* Replaces the lower triangle by L, with matrix = L L^T. False if it is not positive definite. */
bool elec_cholesky(int size, double *matrix);

/* Solves L L^T x = b in place, with L from elec_cholesky. */
void elec_cholesky_solve(int size, const double *factor, double *b);

/* Adds a^T a to the lower triangle of `gram`, for `a` of rows by columns. */
void elec_add_gram(int rows, int columns, const double *a, double *gram);

ELEC_END_C
#endif
