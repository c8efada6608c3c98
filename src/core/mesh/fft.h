/* The distributed real-to-complex transform between bricks and a spectrum.

   Planes of z are transformed two at a time, as the real and imaginary parts of one complex plane.
   Of the resulting columns along z only one of each conjugate pair is kept, and only those within
   the wave cutoff; they are shared out over the ranks. A spectrum is this rank's columns, each
   size[2] complex numbers long. */
#ifndef ELEC_FFT_H
#define ELEC_FFT_H

#include "core/mesh/planes.h"

#include <complex.h>
#include <fftw3.h>

#ifndef CMPLX /* glibc defines it for GCC alone */
#define CMPLX(real, imaginary) __builtin_complex((double)(real), (double)(imaginary))
#endif

typedef struct {
  int n[2];       /* signed wave indices */
  int at, mirror; /* where the wave and its conjugate are in a plane */
} elec_column;

typedef struct {
  elec_context context;
  int size[3];
  int column_total, first_column, column_count;
  elec_column *columns; /* those of all ranks */
  fftw_plan plane_plan[2], column_plan[2];
  size_t scratch_stride;
  elec_planes planes;
  elec_route transpose;
  elec_buffer column_storage, scratch, by_plane, by_column;
} elec_fft;

/* Writes this rank's column `column` of the spectrum to be transformed. Called from threads. */
typedef void elec_column_source(const void *data, int column, double complex *waves);

elec_status elec_fft_init(elec_fft *fft, const elec_context *context, const elec_cell *cell,
                          const elec_mesh_shape *shape);
void elec_fft_release(elec_fft *fft);

/* The rest is collective. Transforms make tasks, and use the brick that was last connected. */
elec_status elec_fft_connect(elec_fft *fft, const elec_brick *brick);

/* spectrum = the transform of the sum of all ranks' bricks, plus `base` unless that is NULL. */
void elec_fft_forward(elec_fft *fft, const elec_brick *brick, const double complex *base,
                      double complex *spectrum);
void elec_fft_backward(elec_fft *fft, elec_column_source *source, const void *data,
                       elec_brick *brick);

#endif
