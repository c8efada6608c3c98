/* The part of the mesh that one rank's points touch: a rectangle in x and y, on some planes of z.
   It is found from the points alone, so it serves any division of the atoms among the ranks.

   Planes come in twins, 2 n and 2 n + 1, whose values alternate. A row of a stencil on both is then
   one vector of floats, and a twin is transformed as one complex plane. */
#ifndef ELEC_BRICK_H
#define ELEC_BRICK_H

#include "core/mesh/anchors.h"

/* Nodes in x and y. They start on the mesh, and may run past its end, where it repeats. */
typedef struct {
  int low[2], extent[2];
} elec_rectangle;

typedef struct {
  elec_rectangle rectangle;
  int period[2]; /* the size of the mesh */
  /* In values. Rows have room for the longest stencil, so that kernels can use whole vectors. */
  size_t row_stride, twin_stride;
  int twin_count;
  /* For each twin of the mesh, and ELEC_MAX_ORDER more that wrap round: its place among those of
     the brick, or -1. Places rise with the twin. */
  int *place;
  unsigned char *marks; /* as for anchors: all that it holds */
  elec_buffer storage;
} elec_brick;

/* An odd number of planes cannot wrap round twin by twin, so its first planes come twice. */
static inline int elec_twin_total(const elec_mesh_shape *shape) {
  return (shape->size[2] + shape->size[2] % 2 * shape->order) / 2;
}

/* How many twins a stencil touches that starts on this plane. */
static inline int elec_twins_touched(int plane, int order) {
  return order % 2 ? (order + 1) / 2 : order / 2 + (plane & 1);
}

static inline size_t elec_brick_values(const elec_brick *brick) {
  return brick->twin_count * brick->twin_stride;
}

/* Where an anchor's node is within a twin. */
static inline size_t elec_brick_offset(const elec_brick *brick, const elec_anchor *anchor) {
  size_t within[2];
  for (int a = 0; a < 2; a++) {
    const int node = anchor->node[a] - brick->rectangle.low[a];
    within[a] = node < 0 ? node + brick->period[a] : node;
  }
  return within[1] * brick->row_stride + 2 * within[0];
}

/* Makes the brick hold the stencils that start at these `marks`. It keeps what it held before
   unless that is far too much, and so seldom changes. If it does, `*changed` is set. */
elec_status elec_brick_fit(elec_brick *brick, const elec_mesh_shape *shape,
                           const unsigned char *marks, bool *changed);

#endif
