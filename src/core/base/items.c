#include "core/base/items.h"

#include <math.h>

elec_item_box elec_box_round(const elec_item *items, int count) {
  elec_item_box box = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
  for (int i = 0; i < count; i++) {
    for (int d = 0; d < 3; d++) {
      const float x = items[i].x[d];
      box.low[d] = box.low[d] < x ? box.low[d] : x;
      box.high[d] = box.high[d] > x ? box.high[d] : x;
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

void elec_select_lowest(elec_item *items, int count, int wanted, const elec_item_box *box) {
  const int axis = elec_longest_side(box), next = (axis + 1) % 3, last = (axis + 2) % 3;
  const int slant = side_of(box, next) > side_of(box, last) ? next : last;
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
