/* The problems of the rows of G, and the work with U = G Z, which is stored row by row, `width`
 * short floats each. */
#ifndef ELEC_PRECONDITIONER_KERNEL_H
#define ELEC_PRECONDITIONER_KERNEL_H

#include "core/base/dispatch.h"
#include "core/base/erf_series.h"
#include "core/solve/precondition/long_waves.h"
#include "core/solve/precondition/sparse_factor.h"

typedef struct {
  const elec_erf_series *series;
  double g;
  int size;
  const elec_electrode_atom *atoms[ELEC_LONG_ROW]; /* beyond `size`, any atom */
} elec_row_problem;

/* Fills the lower triangle of the atoms' screened matrix, which needs room for one more row. */
ELEC_DECLARE_KERNEL(void, elec_row_interactions, const elec_row_problem *problem, double *matrix);

/* The upper half of a float: its eight bits of precision are plenty for a preconditioner. */
typedef uint16_t elec_short_float;

typedef struct {
  elec_short_float *u;
  size_t width;
  int begin, end;
} elec_wave_rows;

/* Fills one band of the rows from that band of Z, which has ELEC_BAND values per column of G. */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_fill, elec_wave_rows rows, int band,
                    const elec_sparse_factor *factor, const float *z);

/* Writes the rows out as doubles. */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_expand, elec_wave_rows rows, double *values);

/* amplitudes = U^T y */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_project, elec_wave_rows rows, const double *y,
                    double *amplitudes);

/* y -= U amplitudes */
ELEC_DECLARE_KERNEL(void, elec_wave_rows_subtract, elec_wave_rows rows, const double *amplitudes,
                    double *y);

#endif
