#include "core/base/items.h"

#include <math.h>
#include <string.h>

enum { MOST_BINS = 1024 };

elec_item_box elec_box_round(const elec_item *items, int count) {
  elec_item_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int i = 0; i < count; i++) {
    for (int d = 0; d < 3; d++) {
      const float x = items[i].x[d];
      box.low[d] = x < box.low[d] ? x : box.low[d];
      box.high[d] = x > box.high[d] ? x : box.high[d];
    }
  }
  return box;
}

/* The slight slant orders the atoms of a crystal plane, which would otherwise tie. */
static inline float key_of(const elec_item *item, int axis, int slant) {
  return item->x[axis] + 1e-3F * item->x[slant];
}

/* Moves the items with keys below `limit` to the front, without branches, and counts them. */
static int partition(elec_item *items, int count, int axis, int slant, float limit) {
  int below = 0;
  for (int i = 0; i < count; i++) {
    const elec_item item = items[i];
    const bool is_below = key_of(&items[i], axis, slant) < limit;
    items[i] = items[below];
    items[below] = item;
    below += is_below;
  }
  return below;
}

static float side_of(const elec_item_box *box, int axis) {
  return box->high[axis] - box->low[axis];
}

int elec_longest_side(const elec_item_box *box) {
  const int wider = side_of(box, 0) > side_of(box, 1) ? 0 : 1;
  return side_of(box, wider) > side_of(box, 2) ? wider : 2;
}

void elec_select_lowest(elec_item *items, int count, int wanted, int axis, int slant) {
  while (wanted > 0 && wanted < count) {
    const float a = key_of(&items[count / 6], axis, slant),
                b = key_of(&items[count / 2], axis, slant),
                c = key_of(&items[count - 1 - count / 6], axis, slant);
    const float low = a < b ? a : b, high = a < b ? b : a;
    const float pivot = c < low ? low : c > high ? high : c;
    int below = partition(items, count, axis, slant, pivot);
    if (below == 0) {
      below = partition(items, count, axis, slant, nextafterf(pivot, INFINITY));
      if (below == 0 || below >= wanted) return; /* ties, or not numbers */
    }
    if (below > wanted) {
      count = below;
    } else {
      items += below;
      count -= below;
      wanted -= below;
    }
  }
}

/* What is not a number goes to the last. */
static inline int bin_of(float place, float last) {
  return (int)(place < last ? place : last);
}

/* A counting sort into bins, which has no branch that depends on the data. A cut that falls within
   a bin may put some of its items on the wrong side, which matters only for a crowded bin. */
void elec_cut_items(elec_item *items, elec_item *spare, const elec_item_box *box, int pieces,
                    const int *ends) {
  const int axis = elec_longest_side(box), count = ends[pieces - 1];
  const int next = (axis + 1) % 3, third = (axis + 2) % 3;
  const int slant = side_of(box, next) > side_of(box, third) ? next : third;
  const int bins = count < MOST_BINS ? count : MOST_BINS;
  const float low = box->low[axis], last = (float)(bins - 1), scale = last / side_of(box, axis);
  int start[MOST_BINS + 1];
  memset(start, 0, (bins + 1) * sizeof *start);
#define BIN_OF(item) bin_of(((item).x[axis] - low) * scale, last)
  if (!(scale > 0 && scale < INFINITY)) return;
  memcpy(spare, items, count * sizeof *items);
  for (int i = 0; i < count; i++) start[BIN_OF(spare[i]) + 1]++;
  for (int bin = 0, sum = 0; bin < bins; bin++) start[bin] = sum += start[bin];
  for (int i = 0; i < count; i++) items[start[BIN_OF(spare[i])]++] = spare[i];

  for (int n = 0; n < pieces - 1; n++) {
    const int bin = BIN_OF(items[ends[n]]), before = n ? ends[n - 1] : 0;
    const int first = bin && start[bin - 1] > before ? start[bin - 1] : before;
    if (8 * (start[bin] - first - 3) > ends[n] - before)
      elec_select_lowest(items + first, start[bin] - first, ends[n] - first, axis, slant);
  }
}
