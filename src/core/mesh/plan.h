/* The inside of elec_mesh, for the files of this folder. */
#ifndef ELEC_MESH_PLAN_H
#define ELEC_MESH_PLAN_H

#include "core/mesh/fft.h"
#include "core/mesh/stencil.h"

/* Where a set of points lies on the mesh. */
typedef struct {
  elec_brick brick;
  elec_sheets sheets;
} elec_placement;

struct elec_mesh {
  elec_context context;
  elec_green green;
  elec_mesh_shape shape;
  elec_spline spline;
  elec_fft fft;
  /* Sources that are not kept (the electrodes) often return unmoved, as sources or as targets. */
  elec_placement passing, returning;
  elec_buffer returning_x;
  bool may_return;
  size_t waves; /* in this rank's spectrum */
  elec_buffer sharpening[3];
  elec_buffer influence;
  elec_buffer stress;             /* six tables like `influence`, made when first needed */
  bool stress_ready, stress_used; /* for the present cell */
  elec_buffer kept, loose;
  const double complex *spectrum; /* one of those two */
};

#endif
