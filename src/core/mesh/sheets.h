/* Points that lie at exactly the same height, as the atoms of a crystal's layer do. They share
   their weights along z, so each needs only a stencil in the plane. */
#ifndef ELEC_SHEETS_H
#define ELEC_SHEETS_H

#include "core/mesh/brick.h"

typedef struct {
  double fraction;
  int plane;
  int begin, end; /* its run of `points` */
} elec_sheet;

typedef struct {
  int count;
  elec_sheet *list;
  int loose;   /* how many points are in no sheet */
  int *points; /* if there are sheets: the loose points, and then the members of each sheet */
  size_t canvas_size;
  double *canvases; /* two for each thread, laid out like a plane of the brick */
  elec_buffer list_storage, point_storage, canvas_storage;
} elec_sheets;

static inline int elec_loose_point(const elec_sheets *sheets, int n) {
  return sheets->count ? sheets->points[n] : n;
}

/* Finds the sheets among the brick's points that are worth the trouble. */
elec_status elec_sheets_find(elec_sheets *sheets, const elec_brick *brick,
                             const elec_mesh_shape *shape, int threads);
void elec_sheets_release(elec_sheets *sheets);

#endif
