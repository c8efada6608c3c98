#include "core/base/blas.h"

#include "core/base/blas_guest.h"

#include <stdlib.h>
#include <string.h>

/* Fortran takes the lengths of strings as hidden last arguments. */
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);
void dpotrf_(const char *, const int *, double *, const int *, int *, size_t);
void dsyrk_(const char *, const char *, const int *, const int *, const double *, const double *,
            const int *, const double *, double *, const int *, size_t, size_t);
void dtrsv_(const char *, const char *, const char *, const int *, const double *, const int *,
            double *, const int *, size_t, size_t, size_t);
void dpotri_(const char *, const int *, double *, const int *, int *, size_t);
void dgesv_(const int *, const int *, double *, const int *, int *, double *, const int *, int *);

void elec_multiply(int rows, int columns, int inner, double alpha, elec_factor a, elec_factor b,
                   double beta, double *c, int stride) {
  if (rows > 0 && columns > 0)
    SERIALLY(dgemm_(b.transposed ? "T" : "N", a.transposed ? "T" : "N", &columns, &rows, &inner,
                    &alpha, b.data, &b.stride, a.data, &a.stride, &beta, c, &stride, 1, 1));
}

bool elec_cholesky(int size, double *matrix) {
  int failure = 0;
  SERIALLY(dpotrf_("U", &size, matrix, &size, &failure, 1));
  return !failure;
}

void elec_cholesky_solve(int size, const double *factor, double *b) {
  const int step = 1;
  SERIALLY(dtrsv_("U", "T", "N", &size, factor, &size, b, &step, 1, 1, 1));
  SERIALLY(dtrsv_("U", "N", "N", &size, factor, &size, b, &step, 1, 1, 1));
}

void elec_add_gram(int rows, int columns, const double *a, double *gram) {
  const double one = 1;
  SERIALLY(dsyrk_("U", "N", &columns, &rows, &one, a, &columns, &one, gram, &columns, 1, 1));
}

elec_status elec_invert(int size, double *matrix, double *inverse) {
  int *pivots = malloc(size * sizeof *pivots), failure = 0;
  if (!pivots) return ELEC_NO_MEMORY;
  memset(inverse, 0, (size_t)size * size * sizeof *inverse);
  for (int i = 0; i < size; i++) inverse[i * size + i] = 1;
  SERIALLY(dgesv_(&size, &size, matrix, &size, pivots, inverse, &size, &failure));
  free(pivots);
  return failure ? ELEC_SINGULAR : ELEC_OK;
}

elec_status elec_invert_symmetric(int size, double *matrix, double *inverse, bool *definite) {
  memcpy(inverse, matrix, (size_t)size * size * sizeof *matrix);
  if (!elec_cholesky(size, inverse)) {
    *definite = false;
    return elec_invert(size, matrix, inverse);
  }
  int failure = 0;
  SERIALLY(dpotri_("U", &size, inverse, &size, &failure, 1));
  for (int i = 0; i < size; i++)
    for (int j = 0; j < i; j++) inverse[j * size + i] = inverse[i * size + j];
  return failure ? ELEC_SINGULAR : ELEC_OK;
}
