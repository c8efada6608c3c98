#include "core/solve/precondition/earlier.h"

static uint64_t index_node(const elec_ordered_tree *ordered, elec_node node) {
  uint64_t first = UINT64_MAX;
  if (node.leaves == 1) {
    for (int i = node.first_leaf * ELEC_LEAF; i < elec_node_end(ordered->tree, node); i++) {
      const uint64_t turn = ordered->turn[ordered->tree->items[i].id];
      first = turn < first ? turn : first;
    }
  } else {
    const uint64_t left = index_node(ordered, elec_node_child(node, 0));
    const uint64_t right = index_node(ordered, elec_node_child(node, 1));
    first = left < right ? left : right;
  }
  return ordered->first_turn[node.index] = first;
}

void elec_ordered_tree_index(const elec_ordered_tree *ordered) {
  if (ordered->tree->leaves) index_node(ordered, elec_tree_root(ordered->tree));
}

typedef struct {
  elec_item_box point;
  uint64_t turn;
  int found, *ids;
  float distance2[ELEC_EARLIER_COUNT];
} search;

static bool too_far(const search *s, float distance2) {
  return s->found == ELEC_EARLIER_COUNT && distance2 >= s->distance2[ELEC_EARLIER_COUNT - 1];
}

static void offer(search *s, const elec_item *item) {
  float distance2 = 0;
  for (int d = 0; d < 3; d++)
    distance2 += (item->x[d] - s->point.low[d]) * (item->x[d] - s->point.low[d]);
  if (too_far(s, distance2)) return;
  int at = s->found < ELEC_EARLIER_COUNT ? s->found++ : ELEC_EARLIER_COUNT - 1;
  for (; at > 0 && s->distance2[at - 1] > distance2; at--) {
    s->distance2[at] = s->distance2[at - 1];
    s->ids[at] = s->ids[at - 1];
  }
  s->distance2[at] = distance2;
  s->ids[at] = item->id;
}

static void visit(const elec_ordered_tree *ordered, elec_node node, search *s) {
  const elec_tree *tree = ordered->tree;
  if (ordered->first_turn[node.index] >= s->turn) return;
  if (node.leaves == 1) {
    for (int i = node.first_leaf * ELEC_LEAF; i < elec_node_end(tree, node); i++)
      if (ordered->turn[tree->items[i].id] < s->turn) offer(s, &tree->items[i]);
    return;
  }
  float distance2[2];
  for (int side = 0; side < 2; side++)
    distance2[side] =
        elec_box_distance2(&tree->boxes[elec_node_child(node, side).index], &s->point);
  for (int n = 0, side = distance2[1] < distance2[0]; n < 2; n++, side = !side)
    if (!too_far(s, distance2[side])) visit(ordered, elec_node_child(node, side), s);
}

int elec_nearest_earlier(const elec_ordered_tree *ordered, const float x[3], uint64_t turn,
                         int ids[ELEC_EARLIER_COUNT]) {
  search s = {.point = {{x[0], x[1], x[2]}, {x[0], x[1], x[2]}}, .turn = turn, .ids = ids};
  if (ordered->tree->leaves) visit(ordered, elec_tree_root(ordered->tree), &s);
  return s.found;
}
