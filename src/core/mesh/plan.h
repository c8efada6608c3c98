/* The inside of elec_mesh, for the files of this folder. */
#ifndef ELEC_MESH_PLAN_H
#define ELEC_MESH_PLAN_H

#include "core/mesh/fft.h"

/* What the mesh remembers for one purpose. Rounding depends on the shape of a brick, so purposes
   share none. */
typedef struct {
  /* The kept sources, and the other points: the electrodes, which often return unmoved. */
  elec_anchors kept, returning;
  elec_buffer returning_x;
  bool may_return;
  elec_path of_kept, of_returning, of_both;
  elec_columns kept_columns;
} elec_mesh_memory;

struct elec_mesh {
  elec_context context;
  elec_green green;
  elec_mesh_shape shape;
  elec_spline spline;
  elec_fft fft;
  const elec_column *columns; /* this rank's */
  int column_count;
  elec_buffer sharpening[3];
  elec_buffer influence;          /* by column and wave */
  elec_buffer stress;             /* six tables like `influence`, made when first needed */
  bool stress_ready, stress_used; /* for the present cell */
  elec_mesh_memory memory[ELEC_PURPOSES];
  elec_columns sources, result;
  elec_buffer values, canvases, marks, sums;
};

/* Room for the values of a brick, all finite. NULL without memory. */
void *elec_mesh_values(elec_mesh *mesh, const elec_brick *brick, bool single);

#endif
