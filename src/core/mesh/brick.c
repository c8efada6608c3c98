#include "core/mesh/brick.h"

#include <string.h>

/* A brick shrinks when it is this many times as large as it need be. */
enum { MOST_WASTE = 2 };

/* The shortest run of nodes, round the mesh, that holds all marks. Returns its length. */
static int span_of(const unsigned char *marks, int size, int *low) {
  int longest = 0;
  *low = 0;
  for (int n = 0, gap = 0; n < 2 * size; n++) {
    const int node = n < size ? n : n - size;
    if (marks[node] && gap > longest) {
      longest = gap;
      *low = node;
    }
    gap = marks[node] ? 0 : gap + 1;
    if (gap == size) return 1;
  }
  return size - longest;
}

/* Sets the rectangle and the places from the marks. */
static void lay_out(elec_brick *brick, const elec_mesh_shape *shape, const unsigned char *marks) {
  const int order = shape->order, twins = elec_twin_total(shape);
  int span[2];
  for (int a = 0; a < 2; marks += shape->size[a++]) {
    span[a] = span_of(marks, shape->size[a], &brick->rectangle.low[a]);
    brick->rectangle.extent[a] = span[a] + order - 1;
    brick->period[a] = shape->size[a];
  }
  brick->row_stride = 2 * (size_t)(span[0] + ELEC_MAX_ORDER - 1);
  brick->twin_stride = brick->row_stride * brick->rectangle.extent[1];
  int *place = memset(brick->place, 0, twins * sizeof *place);
  for (int z = 0; z < shape->size[2]; z++)
    for (int n = 0; marks[z] && n < elec_twins_touched(z, order); n++)
      place[(z / 2 + n) % twins] = 1;
  brick->twin_count = 0;
  for (int n = 0; n < twins; n++) place[n] = place[n] ? brick->twin_count++ : -1;
  for (int n = twins; n < twins + ELEC_MAX_ORDER; n++) place[n] = place[n - twins];
}

elec_status elec_brick_fit(elec_brick *brick, const elec_mesh_shape *shape,
                           const unsigned char *marks, bool *changed) {
  const size_t count = elec_mark_count(shape), places = elec_twin_total(shape) + ELEC_MAX_ORDER;
  const bool first = !brick->storage.data;
  brick->place = elec_reserve(&brick->storage, 2 * places * sizeof(int) + count);
  if (!brick->place) return ELEC_NO_MEMORY;
  brick->marks = (unsigned char *)(brick->place + 2 * places);
  if (first) memset(brick->marks, 0, count);

  const elec_brick old = *brick;
  elec_brick snug = {.place = brick->place + places};
  lay_out(&snug, shape, marks);
  const bool shrinks = elec_brick_values(brick) > MOST_WASTE * elec_brick_values(&snug);
  unsigned char news = first || shrinks;
  for (size_t n = 0; n < count; n++) {
    news |= marks[n] & ~brick->marks[n];
    brick->marks[n] = marks[n] | (shrinks ? 0 : brick->marks[n]);
  }
  if (!news) return ELEC_OK;
  lay_out(brick, shape, brick->marks);
  /* Twins are only ever added, so their number tells. */
  *changed |= first || shrinks || brick->twin_count != old.twin_count ||
              memcmp(&brick->rectangle, &old.rectangle, sizeof old.rectangle) != 0;
  return ELEC_OK;
}
