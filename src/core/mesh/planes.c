#include "core/mesh/planes.h"

#include <limits.h>
#include <string.h>

/* What a rank tells the others about its brick. */
typedef struct {
  elec_rectangle rectangle;
  uint32_t misplaced;
  uint32_t plane_bits[];
} outline;

static size_t outline_bytes(int plane_total) {
  return sizeof(outline) + (plane_total + 31) / 32 * sizeof(uint32_t);
}

static outline *outline_of(const elec_planes *planes, int rank, int plane_total) {
  return (outline *)((char *)planes->outlines.data + rank * outline_bytes(plane_total));
}

static bool touches(const outline *brick, int plane) {
  return brick->plane_bits[plane / 32] >> plane % 32 & 1;
}

static elec_status share_outlines(elec_planes *planes, const elec_context *context,
                                  const elec_brick *brick, int plane_total) {
  const size_t bytes = outline_bytes(plane_total);
  if (!elec_reserve(&planes->outlines, context->size * bytes)) return ELEC_NO_MEMORY;
  outline *mine = memset(outline_of(planes, context->rank, plane_total), 0, bytes);
  mine->rectangle = brick->rectangle;
  mine->misplaced = brick->misplaced;
  for (int z = 0; z < plane_total; z++)
    if (brick->place[z] >= 0) mine->plane_bits[z / 32] |= 1U << z % 32;
  if (context->size > 1)
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, planes->outlines.data, (int)bytes, MPI_BYTE,
                  context->comm);
  for (int rank = 0; rank < context->size; rank++) {
    const outline *theirs = outline_of(planes, rank, plane_total);
    if (theirs->misplaced) return ELEC_BAD_POSITION;
    /* MPI counts the values of a brick with an int. */
    double touched = 0;
    for (int word = 0; word < (plane_total + 31) / 32; word++)
      touched += __builtin_popcount(theirs->plane_bits[word]);
    if (touched * (double)elec_rectangle_area(theirs->rectangle) > INT_MAX) return ELEC_TOO_FINE;
  }
  return ELEC_OK;
}

static elec_status share_out_planes(elec_planes *planes, const elec_context *context,
                                    int plane_total) {
  planes->used = elec_reserve(&planes->index_storage, (2 * plane_total + 1) * sizeof(int));
  if (!planes->used) return ELEC_NO_MEMORY;
  planes->patch_begin = planes->used + plane_total;
  planes->used_count = 0;
  for (int z = 0; z < plane_total; z++) {
    int rank = 0;
    while (rank < context->size && !touches(outline_of(planes, rank, plane_total), z)) rank++;
    if (rank < context->size) planes->used[planes->used_count++] = z;
  }
  planes->first = elec_share(planes->used_count, context->rank, context->size);
  planes->count = elec_share(planes->used_count, context->rank + 1, context->size) - planes->first;
  return ELEC_OK;
}

/* How many of the planes that `holder` transforms the brick touches. */
static int planes_shared(const elec_planes *planes, const outline *brick, int holder, int ranks) {
  int shared = 0;
  const int end = elec_share(planes->used_count, holder + 1, ranks);
  for (int u = elec_share(planes->used_count, holder, ranks); u < end; u++)
    shared += touches(brick, planes->used[u]);
  return shared;
}

elec_status elec_planes_connect(elec_planes *planes, const elec_context *context,
                                const elec_brick *brick, int plane_total) {
  const int me = context->rank, ranks = context->size;
  ELEC_TRY(share_outlines(planes, context, brick, plane_total));
  ELEC_TRY(share_out_planes(planes, context, plane_total));
  elec_route *route = &planes->route;
  ELEC_TRY(elec_route_clear(route, context));

  int sent = 0, received = 0, patch_count = 0;
  for (int rank = 0; rank < ranks; rank++) {
    const outline *mine = outline_of(planes, me, plane_total);
    const outline *theirs = outline_of(planes, rank, plane_total);
    const int out = planes_shared(planes, mine, rank, ranks) * elec_rectangle_area(mine->rectangle);
    const int patches = planes_shared(planes, theirs, me, ranks);
    route->out_at[rank] = sent;
    route->in_at[rank] = received;
    if (rank != me) {
      route->out_count[rank] = out;
      received += patches * elec_rectangle_area(theirs->rectangle);
    }
    sent += out;
    patch_count += patches;
  }
  planes->visitors = elec_reserve(&planes->visitor_storage, received * sizeof(double));
  planes->patches = elec_reserve(&planes->patch_storage, patch_count * sizeof(elec_patch));
  if (!planes->visitors || !planes->patches) return ELEC_NO_MEMORY;

  patch_count = 0;
  for (int own = 0; own < planes->count; own++) {
    const int z = planes->used[planes->first + own];
    planes->patch_begin[own] = patch_count;
    for (int rank = 0; rank < ranks; rank++) {
      const outline *theirs = outline_of(planes, rank, plane_total);
      if (!touches(theirs, z)) continue;
      const size_t area = elec_rectangle_area(theirs->rectangle);
      double *values = rank == me ? brick->values + brick->place[z] * area
                                  : planes->visitors + route->in_at[rank] + route->in_count[rank];
      if (rank != me) route->in_count[rank] += (int)area;
      planes->patches[patch_count++] = (elec_patch){theirs->rectangle, values};
    }
  }
  planes->patch_begin[planes->count] = patch_count;
  return ELEC_OK;
}

/* Walks a patch in runs that do not wrap round the plane. */
static inline __attribute__((always_inline)) void
walk(const elec_planes *planes, int own, const int size[2], double *sum, const double *source) {
  for (int p = planes->patch_begin[own]; p < planes->patch_begin[own + 1]; p++) {
    const elec_rectangle rectangle = planes->patches[p].rectangle;
    double *restrict values = planes->patches[p].values;
    const int x_start = elec_wrap(rectangle.low[0], size[0]);
    int y = elec_wrap(rectangle.low[1], size[1]);
    for (int row = 0; row < rectangle.extent[1]; row++, y = y + 1 == size[1] ? 0 : y + 1) {
      for (int left = rectangle.extent[0], x = x_start; left > 0; x = 0) {
        const int run = left < size[0] - x ? left : size[0] - x;
        const size_t at = 2 * ((size_t)y * size[0] + x);
        if (sum)
          for (size_t i = 0; i < (size_t)run; i++) sum[at + 2 * i] += values[i];
        else
          for (size_t i = 0; i < (size_t)run; i++) values[i] = source[at + 2 * i];
        values += run;
        left -= run;
      }
    }
  }
}

__attribute__((nonnull)) void elec_planes_add_patches(const elec_planes *planes, int own,
                                                      const int size[2], double *plane) {
  walk(planes, own, size, plane, plane);
}

void elec_planes_fill_patches(const elec_planes *planes, int own, const int size[2],
                              const double *plane) {
  walk(planes, own, size, NULL, plane);
}

void elec_planes_release(elec_planes *planes) {
  elec_release(&planes->route.storage);
  elec_release(&planes->outlines);
  elec_release(&planes->index_storage);
  elec_release(&planes->patch_storage);
  elec_release(&planes->visitor_storage);
}
