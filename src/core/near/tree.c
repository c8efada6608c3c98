#include "core/near/tree.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TASK_LEAVES = 256, MOST_CELLS_PER_UNIT = 6 };

elec_status elec_tree_reserve(elec_tree *tree, int count) {
  tree->count = count;
  tree->leaves = 0;
  tree->items = elec_reserve(&tree->item_storage, 2 * sizeof(elec_item) * count);
  tree->boxes =
      elec_reserve(&tree->box_storage, 2 * (count / ELEC_LEAF + 1) * sizeof(elec_item_box));
  return tree->items && tree->boxes ? ELEC_OK : ELEC_NO_MEMORY;
}

static void join_boxes(elec_tree *tree, elec_node node) {
  const elec_item_box *a = &tree->boxes[elec_node_child(node, 0).index],
                      *b = &tree->boxes[elec_node_child(node, 1).index];
  for (int d = 0; d < 3; d++) {
    tree->boxes[node.index].low[d] = a->low[d] < b->low[d] ? a->low[d] : b->low[d];
    tree->boxes[node.index].high[d] = a->high[d] > b->high[d] ? a->high[d] : b->high[d];
  }
}

/* Whether the leaves will be nearer to cubes if the longest side is cut in four than in two. */
static bool wants_four(const elec_item_box *box, int leaves) {
  const int axis = elec_longest_side(box);
  float side[3];
  for (int d = 0; d < 3; d++) side[d] = box->high[(axis + d) % 3] - box->low[(axis + d) % 3];
  const float length = (float)leaves * side[0];
  return leaves >= 4 && length * side[0] > 23 * side[1] * side[2] && length > 8 * side[1] &&
         length > 8 * side[2];
}

static void split(elec_tree *tree, elec_node node) {
  const int first = node.first_leaf * ELEC_LEAF;
  elec_item *items = tree->items + first;
  const elec_item_box box = tree->boxes[node.index] =
      elec_box_round(items, elec_node_end(tree, node) - first);
  if (node.leaves == 1) return;
  const int pieces = wants_four(&box, node.leaves) ? 4 : 2;
  elec_node piece[4];
  int ends[4];
  for (int n = 0; n < pieces; n++) {
    piece[n] = pieces == 2 ? elec_node_child(node, n)
                           : elec_node_child(elec_node_child(node, n / 2), n % 2);
    ends[n] = elec_node_end(tree, piece[n]) - first;
  }
  elec_cut_items(items, items + tree->count, &box, pieces, ends);
  if (node.leaves > TASK_LEAVES) {
#pragma omp taskloop grainsize(1)
    for (int n = 0; n < pieces; n++) split(tree, piece[n]);
  } else {
    for (int n = 0; n < pieces; n++) split(tree, piece[n]);
  }
  for (int side = 0; pieces == 4 && side < 2; side++) join_boxes(tree, elec_node_child(node, side));
}

void elec_tree_build(elec_tree *tree) {
  tree->leaves = (tree->count + ELEC_LEAF - 1) / ELEC_LEAF;
  if (!tree->leaves) return;
  split(tree, elec_tree_root(tree));
}

int elec_tree_leaves_near(const elec_tree *tree, const elec_item_box *box, float radius,
                          int *leaves) {
  elec_node waiting[64] = {elec_tree_root(tree)};
  int found = 0;
  for (int depth = tree->leaves > 0; depth > 0;) {
    const elec_node node = waiting[--depth];
    if (!(elec_box_distance2(&tree->boxes[node.index], box) <= radius * radius)) continue;
    if (node.leaves == 1) {
      leaves[found++] = node.first_leaf;
    } else {
      waiting[depth++] = elec_node_child(node, 1);
      waiting[depth++] = elec_node_child(node, 0);
    }
  }
  return found;
}

typedef struct {
  elec_item_box box; /* round the items of the other tree */
  float low[3], per_length[3];
  int cells[3], reach[3];
} grid;

/* -1 outside the grid. */
static int cell_of(const grid *frame, const elec_item *item) {
  int cell = 0;
  for (int d = 0; d < 3; d++) {
    const float place = (item->x[d] - frame->low[d]) * frame->per_length[d];
    if (!(place >= 0 && place < (float)frame->cells[d])) return -1;
    cell = cell * frame->cells[d] + (int)place;
  }
  return cell;
}

/* Marks in bit d spread along axis d into bit d + 1. */
static void widen_marks(const grid *frame, unsigned char *marks, int total) {
  for (int d = 0, stride = total; d < 3; d++) {
    stride /= frame->cells[d];
    for (int cell = 0; cell < total; cell++) {
      if (!(marks[cell] >> d & 1)) continue;
      const int place = cell / stride % frame->cells[d];
      for (int step = -frame->reach[d]; step <= frame->reach[d]; step++)
        if (place + step >= 0 && place + step < frame->cells[d])
          marks[cell + step * stride] |= 2 << d;
    }
  }
}

/* Moves to the front the items that are near the box and in a cell with a widened mark, and counts
   them. */
static int keep_marked(const grid *frame, const unsigned char *marks, elec_item *items, int count) {
  int near = 0, kept = 0;
  for (int i = 0; i < count; i++) {
    const float *x = items[i].x;
    const elec_item_box point = {{x[0], x[1], x[2]}, {x[0], x[1], x[2]}};
    items[near] = items[i];
    near += elec_box_distance2(&point, &frame->box) <= 1;
  }
  for (int i = 0; i < near; i++) {
    const int cell = cell_of(frame, &items[i]);
    items[kept] = items[i];
    kept += cell >= 0 && marks[cell] >> 3;
  }
  return kept;
}

elec_status elec_tree_drop_far(elec_tree *tree, const elec_tree *other, int threads) {
  if (!other->count) tree->count = 0;
  if (!tree->count) return ELEC_OK;
  const elec_item_box box = elec_box_round(other->items, other->count);
  float length[3];
  for (int d = 0; d < 3; d++) length[d] = box.high[d] - box.low[d] + 2;
  /* The grid must cost less than the items that it saves. */
  const float affordable = cbrtf((float)tree->count / (2 * length[0] * length[1] * length[2]));
  if (!(affordable > 0)) return ELEC_OK;
  grid frame = {.box = box};
  for (int d = 0; d < 3; d++) {
    frame.low[d] = box.low[d] - 1;
    frame.per_length[d] =
        affordable < 1 ? affordable : fminf(floorf(affordable), MOST_CELLS_PER_UNIT);
    frame.cells[d] = (int)(length[d] * frame.per_length[d]) + 1;
    frame.reach[d] = (int)ceilf(frame.per_length[d]);
  }
  const int total = frame.cells[0] * frame.cells[1] * frame.cells[2];
  unsigned char *marks = calloc(total, 1);
  if (!marks) return ELEC_NO_MEMORY;
  for (int i = 0; i < other->count; i++) {
    const int cell = cell_of(&frame, &other->items[i]);
    if (cell >= 0) marks[cell] = 1;
  }
  widen_marks(&frame, marks, total);
  const int count = tree->count;
  int kept[threads];
#pragma omp taskloop grainsize(1) shared(kept)
  for (int part = 0; part < threads; part++) {
    const int first = elec_share(count, part, threads);
    kept[part] = keep_marked(&frame, marks, tree->items + first,
                             elec_share(count, part + 1, threads) - first);
  }
  tree->count = 0;
  for (int part = 0; part < threads; part++) {
    memmove(tree->items + tree->count, tree->items + elec_share(count, part, threads),
            kept[part] * sizeof(elec_item));
    tree->count += kept[part];
  }
  free(marks);
  return ELEC_OK;
}

void elec_tree_release(elec_tree *tree) {
  elec_release(&tree->item_storage);
  elec_release(&tree->box_storage);
}
