/* Which rank transforms which plane of the mesh, and the traffic between bricks and planes.
   Only planes that some brick touches are in use, and they are shared out evenly. */
#ifndef ELEC_PLANES_H
#define ELEC_PLANES_H

#include "core/base/route.h"
#include "core/mesh/brick.h"

/* One rank's rectangle of one plane. */
typedef struct {
  elec_rectangle rectangle;
  double *values;
} elec_patch;

typedef struct {
  int used_count;
  int *used;        /* the planes in use, rising */
  int first, count; /* this rank's run of them */
  int *patch_begin; /* for each of this rank's planes, and one more: its run of `patches` */
  elec_patch *patches;
  double *visitors; /* the values of other ranks' patches */
  elec_route route;
  elec_buffer outlines, index_storage, patch_storage, visitor_storage;
} elec_planes;

/* Collective. The brick must stay as it is while the planes are used. */
elec_status elec_planes_connect(elec_planes *planes, const elec_context *context,
                                const elec_brick *brick, int plane_total);

/* A plane is size[1] rows of size[0] values, two doubles apart. */
void elec_planes_add_patches(const elec_planes *planes, int own, const int size[2], double *plane);
void elec_planes_fill_patches(const elec_planes *planes, int own, const int size[2],
                              const double *plane);

void elec_planes_release(elec_planes *planes);

#endif
