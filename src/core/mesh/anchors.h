/* Where a set of points lies on the mesh. */
#ifndef ELEC_ANCHORS_H
#define ELEC_ANCHORS_H

#include "core/mesh/mesh.h"

/* A point's stencil starts at a node, and the point lies a fraction of a spacing beyond that. */
typedef struct {
  double fraction[3];
  uint16_t node[3];
} elec_anchor;

/* Points that lie at exactly the same height, as the atoms of a crystal's layer do. They share
   their weights along z, so each needs only a stencil in the plane. */
typedef struct {
  double fraction;
  int plane;
  int begin, end; /* its run of `points` */
} elec_sheet;

typedef struct {
  int count;
  elec_anchor *list;
  bool misplaced;       /* a position was not usable */
  unsigned char *marks; /* for the nodes along x, then y, then z: whether a stencil starts there */
  int sheet_count;
  elec_sheet *sheets;
  int loose;   /* how many points are in no sheet */
  int *points; /* if there are sheets: the loose points, and then the members of each sheet */
  elec_buffer storage;
} elec_anchors;

static inline int elec_wrap(int index, int size) {
  return (index % size + size) % size;
}

static inline size_t elec_mark_count(const elec_mesh_shape *shape) {
  return (size_t)shape->size[0] + shape->size[1] + shape->size[2];
}

static inline int elec_listed_point(const elec_anchors *anchors, int n) {
  return anchors->sheet_count ? anchors->points[n] : n;
}

/* Makes tasks. */
elec_status elec_anchors_find(elec_anchors *anchors, const elec_cell *cell,
                              const elec_mesh_shape *shape, elec_points points, int threads);

#endif
