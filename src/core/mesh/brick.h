/* The part of the mesh that one rank's points touch: a rectangle in x and y, on some planes of z.
   It is found from the points alone, so it serves any division of the atoms among the ranks. */
#ifndef ELEC_BRICK_H
#define ELEC_BRICK_H

#include "core/mesh/mesh.h"

/* Mesh indices in x and y; they may run past the mesh, which repeats. */
typedef struct {
  int low[2], extent[2];
} elec_rectangle;

/* A point's stencil starts at a node, and the point lies a fraction of a spacing beyond that. */
typedef struct {
  double fraction[3];
  int at;    /* the first node within a plane of the brick */
  int plane; /* the first plane of the mesh */
} elec_anchor;

typedef struct {
  elec_rectangle rectangle;
  int plane_count;
  bool misplaced; /* a position was not usable */
  /* For each plane of the mesh, and ELEC_MAX_ORDER more that wrap round: its place in `values`,
     or -1. Places rise with the plane. */
  int *place;
  int count;
  elec_anchor *anchors;
  double *values;
  elec_buffer place_storage, anchor_storage, value_storage;
} elec_brick;

static inline size_t elec_rectangle_area(elec_rectangle rectangle) {
  return (size_t)rectangle.extent[0] * rectangle.extent[1];
}

static inline int elec_wrap(int index, int size) {
  return (index % size + size) % size;
}

/* Fits the brick round `points`. Its values are not set. Makes tasks. */
elec_status elec_brick_fit(elec_brick *brick, const elec_cell *cell, const elec_mesh_shape *shape,
                           elec_points points, int threads);

/* Makes a brick for the differences between any two nodes of `other`. */
elec_status elec_brick_of_differences(elec_brick *brick, const elec_brick *other,
                                      const elec_mesh_shape *shape);

void elec_brick_release(elec_brick *brick);

#endif
