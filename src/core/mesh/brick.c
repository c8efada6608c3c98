#include "core/mesh/brick.h"

#include <limits.h>
#include <math.h>
#include <string.h>

/* Adding this before truncating rounds down without a call, for any position that we accept. */
enum { FARTHEST_NODE = 1 << 28 };

static elec_status clear_places(elec_brick *brick, int planes) {
  const size_t bytes = (planes + ELEC_MAX_ORDER) * sizeof(int);
  brick->place = elec_reserve(&brick->place_storage, bytes);
  if (!brick->place) return ELEC_NO_MEMORY;
  memset(brick->place, 0, bytes);
  return ELEC_OK;
}

/* Turns marks on the planes into places, and makes room for the values. */
static elec_status number_places(elec_brick *brick, int planes) {
  brick->plane_count = 0;
  for (int z = 0; z < planes; z++) brick->place[z] = brick->place[z] ? brick->plane_count++ : -1;
  for (int z = planes; z < planes + ELEC_MAX_ORDER; z++) brick->place[z] = brick->place[z - planes];
  const size_t values = brick->plane_count * elec_rectangle_area(brick->rectangle);
  /* Kernels read whole vectors, which can run past the last row. */
  brick->values =
      elec_reserve(&brick->value_storage, (values + 2 * ELEC_MAX_ORDER) * sizeof(double));
  if (!brick->values) return ELEC_NO_MEMORY;
  memset(brick->values + values, 0, sizeof(double) * 2 * ELEC_MAX_ORDER);
  return ELEC_OK;
}

/* The lowest and highest corners in x and y, and whether all positions were usable. */
typedef struct {
  int low[2], high[2];
  bool usable;
} bounds;

static const bounds NOTHING = {{INT_MAX, INT_MAX}, {INT_MIN, INT_MIN}, true};

static inline void widen(bounds *all, const int low[2], const int high[2]) {
  for (int a = 0; a < 2; a++) {
    all->low[a] = low[a] < all->low[a] ? low[a] : all->low[a];
    all->high[a] = high[a] > all->high[a] ? high[a] : all->high[a];
  }
}

/* Sets the anchors, but leaves the nodes in x and y in `corner`. Marks the anchors' planes. */
static bounds locate(const elec_cell *cell, const int size[3], elec_points points,
                     elec_anchor *anchors, int (*corner)[2], int *restrict marks) {
  /* Cell vectors form a lower triangle, so node coordinate a depends on x[a] to x[2] alone. */
  double per_length[3][3], shift[3];
  for (int a = 0; a < 3; a++) {
    for (int d = 0; d < 3; d++) per_length[a][d] = size[a] * cell->reciprocal[a][d];
    shift[a] = -elec_dot(per_length[a], cell->origin);
  }
  const int planes = size[2];
  bounds found = NOTHING;
  for (int i = 0; i < points.count; i++) {
    const double *x = &points.x[3 * (size_t)i];
    double u[3] = {shift[0] + elec_dot(per_length[0], x),
                   shift[1] + per_length[1][1] * x[1] + per_length[1][2] * x[2],
                   shift[2] + per_length[2][2] * x[2]};
    if (!(fabs(u[0]) + fabs(u[1]) + fabs(u[2]) < FARTHEST_NODE)) {
      found.usable = false;
      u[0] = u[1] = u[2] = 0;
    }
    int node[3];
    for (int a = 0; a < 3; a++) {
      node[a] = (int)(u[a] + FARTHEST_NODE) - FARTHEST_NODE;
      anchors[i].fraction[a] = u[a] - node[a];
    }
    for (int a = 0; a < 2; a++) corner[i][a] = node[a];
    widen(&found, node, node);
    anchors[i].plane = (unsigned)node[2] < (unsigned)planes ? node[2] : elec_wrap(node[2], planes);
    marks[anchors[i].plane] = 1;
  }
  return found;
}

/* How corners along one axis are numbered: from `low`, after wrapping if `period` is not 0. */
typedef struct {
  int low, period;
} numbering;

static inline int number_of(int corner, numbering axis) {
  const bool wraps = axis.period && (unsigned)corner >= (unsigned)axis.period;
  return wraps ? elec_wrap(corner, axis.period) : corner - axis.low;
}

elec_status elec_brick_fit(elec_brick *brick, const elec_cell *cell, const elec_mesh_shape *shape,
                           elec_points points, int threads) {
  const int *size = shape->size, count = points.count;
  ELEC_TRY(clear_places(brick, size[2]));
  const size_t planes = size[2], mark_bytes = threads * planes * sizeof(int);
  elec_anchor *anchors = elec_reserve(&brick->anchor_storage,
                                      count * (sizeof *anchors + 2 * sizeof(int)) + mark_bytes);
  if (!anchors) return ELEC_NO_MEMORY;
  int(*corner)[2] = (void *)(anchors + count);
  int *marks = memset(corner + count, 0, mark_bytes);
  brick->anchors = anchors;
  brick->count = count;

  bounds of_part[threads], all = NOTHING;
#pragma omp taskloop grainsize(1) shared(of_part)
  for (int part = 0; part < threads; part++) {
    const int first = elec_share(count, part, threads);
    const elec_points share = {elec_share(count, part + 1, threads) - first,
                               points.x + 3 * (size_t)first};
    of_part[part] =
        locate(cell, size, share, anchors + first, corner + first, marks + part * planes);
  }
  for (int part = 0; part < threads; part++) {
    widen(&all, of_part[part].low, of_part[part].high);
    all.usable = all.usable && of_part[part].usable;
    for (size_t z = 0; z < planes; z++) brick->place[z] |= marks[part * planes + z];
  }
  brick->misplaced = !all.usable;
  int *low = all.low, *high = all.high;

  /* Corners that span the whole mesh are wrapped, which bounds the size of the brick. */
  int period[2] = {0, 0};
  for (int a = 0; a < 2; a++) {
    if (!count) low[a] = high[a] = 0;
    if (high[a] - low[a] < size[a]) continue;
    period[a] = size[a];
    low[a] = 0;
    high[a] = size[a] - 1;
  }
  /* Rows are always as long as the longest stencil, so that kernels can use whole vectors. */
  const int stride = high[0] - low[0] + ELEC_MAX_ORDER;
  brick->rectangle = (elec_rectangle){{low[0], low[1]}, {stride, high[1] - low[1] + shape->order}};
  const numbering x = {low[0], period[0]}, y = {low[1], period[1]};
#pragma omp taskloop num_tasks(threads)
  for (int i = 0; i < count; i++)
    anchors[i].at = number_of(corner[i][1], y) * stride + number_of(corner[i][0], x);

  for (int z = 0; z < size[2]; z++)
    for (int c = 0; brick->place[z] & 1 && c < shape->order; c++)
      brick->place[(z + c) % size[2]] |= 2;
  return number_places(brick, size[2]);
}

elec_status elec_brick_of_differences(elec_brick *brick, const elec_brick *other,
                                      const elec_mesh_shape *shape) {
  const int planes = shape->size[2];
  ELEC_TRY(clear_places(brick, planes));
  for (int z = 0; z < planes; z++)
    for (int from = 0; other->place[z] >= 0 && from < planes; from++)
      if (other->place[from] >= 0) brick->place[elec_wrap(z - from, planes)] = 1;
  for (int a = 0; a < 2; a++) {
    brick->rectangle.low[a] = 1 - other->rectangle.extent[a];
    brick->rectangle.extent[a] = 2 * other->rectangle.extent[a] - 1;
  }
  brick->count = 0;
  brick->misplaced = other->misplaced;
  return number_places(brick, planes);
}

void elec_brick_release(elec_brick *brick) {
  elec_release(&brick->place_storage);
  elec_release(&brick->anchor_storage);
  elec_release(&brick->value_storage);
}
