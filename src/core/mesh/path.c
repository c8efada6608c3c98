#include "core/mesh/path.h"

#include <limits.h>
#include <string.h>

/* What a rank tells the others about its brick. */
typedef struct {
  elec_rectangle rectangle;
  int twin_count;
  uint32_t twin_bits[];
} outline;

typedef struct {
  const elec_path *path;
  const elec_pencils *pencils;
  size_t outline_bytes;
} survey;

static outline *outline_of(const survey *all, int rank) {
  return (outline *)((char *)all->path->outlines.data + rank * all->outline_bytes);
}

static bool touches(const outline *brick, int twin) {
  return brick->twin_bits[twin / 32] >> twin % 32 & 1;
}

static bool holds_row(elec_run rows, elec_rectangle rectangle, int row, int period) {
  return (unsigned)((rectangle.low[1] + row) % period - rows.first) < (unsigned)rows.count;
}

/* The values of one twin of a rectangle that a member gets. */
static size_t patch_values(const elec_pencils *pencils, elec_rectangle rectangle, int member) {
  const elec_run held = elec_rows_of(pencils, member);
  size_t rows = 0;
  for (int row = 0; row < rectangle.extent[1]; row++)
    rows += holds_row(held, rectangle, row, pencils->size[1]);
  return 2 * rows * rectangle.extent[0];
}

static size_t count_to_rows(const void *data, int from, int to) {
  const survey *all = data;
  const elec_seat seat = elec_seat_of(all->pencils, to);
  const elec_run twins = elec_twins_of(all->path, all->pencils, seat.team);
  const outline *brick = outline_of(all, from);
  size_t shared = 0;
  for (int u = twins.first; from != to && u < twins.first + twins.count; u++)
    shared += touches(brick, all->path->used[u]);
  return shared ? shared * patch_values(all->pencils, brick->rectangle, seat.member) : 0;
}

static size_t count_to_strips(const void *data, int from, int to) {
  const survey *all = data;
  const elec_pencils *pencils = all->pencils;
  const elec_seat sender = elec_seat_of(pencils, from), receiver = elec_seat_of(pencils, to);
  if (pencils->members == 1 || sender.team != receiver.team) return 0;
  return (size_t)elec_twins_of(all->path, pencils, sender.team).count *
         elec_rows_of(pencils, sender.member).count * elec_strip_count(pencils, receiver.member);
}

static size_t count_to_columns(const void *data, int from, int to) {
  const survey *all = data;
  const elec_pencils *pencils = all->pencils;
  const elec_seat sender = elec_seat_of(pencils, from), receiver = elec_seat_of(pencils, to);
  if (sender.member != receiver.member) return 0;
  return (size_t)elec_twins_of(all->path, pencils, sender.team).count *
         elec_columns_of(pencils, receiver.team).count;
}

static elec_status find_twins_in_use(elec_path *path, const survey *all,
                                     const elec_context *context, int twin_total) {
  path->used = elec_reserve(&path->indices, (2 * twin_total + 1) * sizeof(int));
  if (!path->used || !elec_reserve(&path->outlines, context->size * all->outline_bytes))
    return ELEC_NO_MEMORY;
  path->first_arrival = path->used + twin_total;
  outline *mine = memset(outline_of(all, context->rank), 0, all->outline_bytes);
  mine->rectangle = path->brick.rectangle;
  mine->twin_count = path->brick.twin_count;
  for (int twin = 0; twin < twin_total; twin++)
    if (path->brick.place[twin] >= 0) mine->twin_bits[twin / 32] |= 1U << twin % 32;
  if (context->size > 1)
    MPI_Allgather(MPI_IN_PLACE, 0, MPI_BYTE, path->outlines.data, (int)all->outline_bytes, MPI_BYTE,
                  context->comm);
  for (int rank = 0; rank < context->size; rank++) {
    /* MPI counts the words of a message with an int. */
    const outline *theirs = outline_of(all, rank);
    const int *extent = theirs->rectangle.extent;
    if (4.0 * theirs->twin_count * extent[0] * extent[1] > INT_MAX) return ELEC_TOO_FINE;
  }
  path->used_count = 0;
  for (int twin = 0; twin < twin_total; twin++) {
    int rank = 0;
    while (rank < context->size && !touches(outline_of(all, rank), twin)) rank++;
    if (rank < context->size) path->used[path->used_count++] = twin;
  }
  return ELEC_OK;
}

/* The own brick comes first, and then the others by rank. */
static elec_status list_arrivals(elec_path *path, const survey *all) {
  const elec_pencils *pencils = all->pencils;
  const elec_route *route = &path->to_rows;
  const elec_run twins = elec_twins_of(path, pencils, pencils->seat.team);
  const size_t most = (size_t)twins.count * (route->in_count + 1);
  path->arrivals = elec_reserve(&path->arrival_storage,
                                most * sizeof(elec_arrival) + route->in_count * sizeof(size_t));
  if (!path->arrivals) return ELEC_NO_MEMORY;
  size_t *next = (size_t *)(path->arrivals + most);
  for (int n = 0; n < route->in_count; n++) next[n] = route->in[n].at;
  const elec_brick *own = &path->brick;
  int count = 0;
  for (int t = 0; t < twins.count; t++) {
    const int twin = path->used[twins.first + t];
    path->first_arrival[t] = count;
    if (own->place[twin] >= 0)
      path->arrivals[count++] =
          (elec_arrival){own->rectangle, true, own->place[twin] * own->twin_stride};
    for (int n = 0; n < route->in_count; n++) {
      const outline *theirs = outline_of(all, route->in[n].rank);
      if (!touches(theirs, twin)) continue;
      path->arrivals[count++] = (elec_arrival){theirs->rectangle, false, next[n]};
      next[n] += patch_values(pencils, theirs->rectangle, pencils->seat.member);
    }
  }
  path->first_arrival[twins.count] = count;
  return ELEC_OK;
}

elec_status elec_path_connect(elec_path *path, const elec_context *context,
                              const elec_pencils *pencils, const elec_mesh_shape *shape) {
  const int twin_total = elec_twin_total(shape);
  const survey all = {path, pencils, sizeof(outline) + (twin_total + 31) / 32 * sizeof(uint32_t)};
  path->outdated = true;
  ELEC_TRY(find_twins_in_use(path, &all, context, twin_total));
  ELEC_TRY(elec_route_make(&path->to_rows, context, count_to_rows, &all));
  ELEC_TRY(elec_route_make(&path->to_strips, context, count_to_strips, &all));
  ELEC_TRY(elec_route_make(&path->to_columns, context, count_to_columns, &all));
  ELEC_TRY(list_arrivals(path, &all));
  path->outdated = false;
  return ELEC_OK;
}

void elec_path_pack(const elec_path *path, const elec_pencils *pencils, elec_direction direction,
                    char *values, char *buffer, size_t value_bytes) {
  const elec_brick *brick = &path->brick;
  const elec_route *route = &path->to_rows;
  const size_t bytes = 2 * value_bytes * brick->rectangle.extent[0];
  for (const elec_piece *piece = route->out; piece < route->out + route->out_count; piece++) {
    const elec_seat seat = elec_seat_of(pencils, piece->rank);
    const elec_run twins = elec_twins_of(path, pencils, seat.team);
    const elec_run rows = elec_rows_of(pencils, seat.member);
    char *packed = buffer + piece->at * value_bytes;
    for (int u = twins.first; u < twins.first + twins.count; u++) {
      const int place = brick->place[path->used[u]];
      for (int row = 0; place >= 0 && row < brick->rectangle.extent[1]; row++) {
        if (!holds_row(rows, brick->rectangle, row, pencils->size[1])) continue;
        char *own = values + (place * brick->twin_stride + row * brick->row_stride) * value_bytes;
        memcpy(direction == ELEC_FORWARD ? packed : own, direction == ELEC_FORWARD ? own : packed,
               bytes);
        packed += bytes;
      }
    }
  }
}

void elec_path_release(elec_path *path) {
  elec_route_release(&path->to_rows);
  elec_route_release(&path->to_strips);
  elec_route_release(&path->to_columns);
  elec_release(&path->brick.storage);
  elec_release(&path->outlines);
  elec_release(&path->indices);
  elec_release(&path->arrival_storage);
}
