/* The distributed transform along a path: in x and y between the bricks and the columns, and in z
   for one column at a time, so that no whole spectrum is ever stored. */
#ifndef ELEC_FFT_H
#define ELEC_FFT_H

#include "core/mesh/path.h"

#include <complex.h>
#include <fftw3.h>

#ifndef CMPLX /* glibc defines it for GCC alone */
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

typedef struct {
  elec_context context;
  elec_pencils pencils;
  fftw_plan plans[3][2]; /* by axis and direction */
  size_t scratch_stride;
  elec_buffer scratch, rows, strips;
} elec_fft;

/* This rank's columns on the planes that a path uses: the buffer of its last route. */
typedef struct {
  const elec_path *path;
  elec_buffer storage;
} elec_columns;

/* The values of a brick. */
typedef struct {
  void *data;
  bool single;
} elec_values;

elec_status elec_fft_init(elec_fft *fft, const elec_context *context, const elec_cell *cell,
                          const elec_mesh_shape *shape);
void elec_fft_release(elec_fft *fft);

/* Makes room for the columns of a connected path, and for the traffic on the way to them. */
elec_status elec_fft_prepare(elec_fft *fft, const elec_path *path, elec_columns *columns);

/* Between the sum of all ranks' bricks and the columns. Collective, and make tasks. */
void elec_fft_to_columns(const elec_fft *fft, elec_values brick, elec_columns *columns);
void elec_fft_from_columns(const elec_fft *fft, elec_columns *columns, elec_values brick);

/* Changes the waves of this rank's column `column`. A part runs its columns in order. */
typedef void elec_wave_filter(const void *data, int part, int column, double complex *waves);

/* Transforms the sum of `count` sources along z, filters it, and transforms it back into `result`
   unless that is NULL. Makes elec_task_count tasks, the parts. */
void elec_fft_filter(const elec_fft *fft, const elec_columns *const *sources, int count,
                     elec_wave_filter *filter, const void *data, elec_columns *result);

#endif
