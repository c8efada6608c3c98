#include "core/mesh/anchors.h"

#include <math.h>
#include <string.h>

/* Adding this before truncating rounds down without a call, for any position that we accept. */
enum { FARTHEST_NODE = 1 << 28 };

/* The search for sheets ends after this many points in a row that share their height with none. */
enum { PATIENCE = 256 };

/* Returns whether all positions were usable. */
static bool locate(const elec_cell *cell, const int size[3], elec_points points,
                   elec_anchor *restrict anchors, unsigned char *restrict marks) {
  /* Cell vectors form a lower triangle, so node coordinate a depends on x[a] to x[2] alone. */
  double per_length[3][3], shift[3];
  for (int a = 0; a < 3; a++) {
    for (int d = 0; d < 3; d++) per_length[a][d] = size[a] * cell->reciprocal[a][d];
    shift[a] = -elec_dot(per_length[a], cell->origin);
  }
  const int nodes[3] = {size[0], size[1], size[2]}, first_mark[3] = {0, size[0], size[0] + size[1]};
  bool usable = true;
  for (int i = 0; i < points.count; i++) {
    const double *x = &points.x[3 * (size_t)i];
    double u[3] = {shift[0] + elec_dot(per_length[0], x),
                   shift[1] + per_length[1][1] * x[1] + per_length[1][2] * x[2],
                   shift[2] + per_length[2][2] * x[2]};
    if (!(fabs(u[0]) + fabs(u[1]) + fabs(u[2]) < FARTHEST_NODE)) {
      usable = false;
      u[0] = u[1] = u[2] = 0;
    }
    for (int a = 0; a < 3; a++) {
      int node = (int)(u[a] + FARTHEST_NODE) - FARTHEST_NODE;
      anchors[i].fraction[a] = u[a] - node;
      if ((unsigned)node >= (unsigned)nodes[a]) node = elec_wrap(node, nodes[a]);
      anchors[i].node[a] = node;
      marks[first_mark[a] + node] = 1;
    }
  }
  return usable;
}

/* Electrodes come last, so the search runs backwards, and a plane's sheet is that of its last
   point. Leaves the number of members in `end`, and returns the first point that it has seen. */
static int count_members(elec_anchors *anchors, int planes) {
  for (int z = 0; z < planes; z++) anchors->sheets[z] = (elec_sheet){.plane = z};
  int i = anchors->count;
  for (int last_match = i; i > 0 && last_match - i < PATIENCE;) {
    const elec_anchor *anchor = &anchors->list[--i];
    elec_sheet *sheet = &anchors->sheets[anchor->node[2]];
    if (!sheet->end) sheet->fraction = anchor->fraction[2];
    if (sheet->fraction == anchor->fraction[2] && sheet->end++) last_match = i;
  }
  return i;
}

/* About how many nodes of a plane the stencils touch. */
static double area_of(const elec_anchors *anchors, const elec_mesh_shape *shape) {
  int side[2] = {shape->order, shape->order};
  for (int n = 0; n < shape->size[0] + shape->size[1]; n++)
    side[n >= shape->size[0]] += anchors->marks[n];
  return (double)side[0] * side[1];
}

/* A sheet pays once the stencils of its points could cover its plane. */
static void find_sheets(elec_anchors *anchors, const elec_mesh_shape *shape) {
  const int planes = shape->size[2], first = count_members(anchors, planes);
  const double fewest = area_of(anchors, shape) / (shape->order * shape->order);
  elec_sheet *by_plane = anchors->sheets;
  int loose = anchors->count, *points = anchors->points;
  for (int z = planes - 1; z >= 0; z--) {
    if (by_plane[z].end > fewest)
      loose -= by_plane[z].end;
    else
      by_plane[z].fraction = -1;
    by_plane[z].begin = by_plane[z].end = loose;
  }
  anchors->loose = loose;
  anchors->sheet_count = 0;
  if (loose == anchors->count) return;
  for (int i = 0; i < first; i++) points[i] = i;
  for (int i = first, next_loose = first; i < anchors->count; i++) {
    elec_sheet *sheet = &by_plane[anchors->list[i].node[2]];
    points[sheet->fraction == anchors->list[i].fraction[2] ? sheet->end++ : next_loose++] = i;
  }
  for (int z = 0; z < planes; z++)
    if (by_plane[z].end > by_plane[z].begin) anchors->sheets[anchors->sheet_count++] = by_plane[z];
}

elec_status elec_anchors_find(elec_anchors *anchors, const elec_cell *cell,
                              const elec_mesh_shape *shape, elec_points points, int threads) {
  const size_t count = points.count, marks = elec_mark_count(shape);
  anchors->list =
      elec_reserve(&anchors->storage, count * (sizeof(elec_anchor) + sizeof(int)) +
                                          shape->size[2] * sizeof(elec_sheet) + threads * marks);
  if (!anchors->list) return ELEC_NO_MEMORY;
  anchors->count = points.count;
  anchors->sheets = (elec_sheet *)(anchors->list + count);
  anchors->points = (int *)(anchors->sheets + shape->size[2]);
  anchors->marks = memset(anchors->points + count, 0, threads * marks);

  bool usable[threads];
#pragma omp taskloop grainsize(1) shared(usable)
  for (int part = 0; part < threads; part++) {
    const int first = elec_share(points.count, part, threads);
    const elec_points share = {elec_share(points.count, part + 1, threads) - first,
                               points.x + 3 * (size_t)first};
    usable[part] =
        locate(cell, shape->size, share, anchors->list + first, anchors->marks + part * marks);
  }
  anchors->misplaced = false;
  for (int part = 0; part < threads; part++) {
    anchors->misplaced |= !usable[part];
    for (size_t n = 0; part && n < marks; n++)
      anchors->marks[n] |= anchors->marks[part * marks + n];
  }
  find_sheets(anchors, shape);
  return ELEC_OK;
}
