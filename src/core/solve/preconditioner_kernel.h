/* The work with U = G Z, which is stored row by row, `width` floats each. */
#ifndef ELEC_PRECONDITIONER_KERNEL_H
#define ELEC_PRECONDITIONER_KERNEL_H

#include "core/dispatch.h"
#include "core/solve/long_waves.h"
#include "core/solve/sparse_factor.h"

typedef struct {
  float *u;
  size_t width;
  int begin, end;
} elec_wave_rows;

/* Fills one band of the rows from that band of Z, which has ELEC_BAND values per column of G. */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_fill, elec_wave_rows rows, int band,
                    const elec_sparse_factor *factor, const float *z);

/* amplitudes = U^T y */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_project, elec_wave_rows rows, const double *y,
                    double *amplitudes);

/* y -= U amplitudes */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_subtract, elec_wave_rows rows, const double *amplitudes,
                    double *y);

#endif
