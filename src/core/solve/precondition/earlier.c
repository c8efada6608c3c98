#include "core/solve/precondition/earlier.h"

#include <math.h>

static uint64_t index_node(const elec_ordered_tree *ordered, elec_node node) {
  uint64_t first = UINT64_MAX;
  if (node.leaves == 1) {
    for (int i = node.first_leaf * ELEC_LEAF; i < elec_node_end(ordered->tree, node); i++) {
      const uint64_t turn = ordered->turn[i];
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

/* Points are collected until there are this many too many, and only then weeded. */
enum { SURPLUS = 16 };

typedef struct {
  elec_item_box point;
  uint64_t turn;
  int wanted, found;
  float limit2;
  elec_item *best; /* their first coordinate is the squared distance */
} search;

static void weed(search *s) {
  elec_select_lowest(s->best, s->found, s->wanted, 0, 0);
  s->found = s->wanted;
  s->limit2 = elec_box_round(s->best, s->found).high[0];
}

static void visit_leaf(const elec_ordered_tree *ordered, elec_node leaf, search *s) {
  const elec_item *items = ordered->tree->items;
  int found = s->found;
  for (int i = leaf.first_leaf * ELEC_LEAF, end = elec_node_end(ordered->tree, leaf); i < end;
       i++) {
    float distance2 = 0;
    for (int d = 0; d < 3; d++)
      distance2 += (items[i].x[d] - s->point.low[d]) * (items[i].x[d] - s->point.low[d]);
    s->best[found] = (elec_item){{distance2}, items[i].id};
    found += (ordered->turn[i] < s->turn) & (distance2 < s->limit2);
  }
  s->found = found;
  if (found >= s->wanted + SURPLUS) weed(s);
}

static void visit(const elec_ordered_tree *ordered, elec_node node, search *s) {
  const elec_tree *tree = ordered->tree;
  if (ordered->first_turn[node.index] >= s->turn) return;
  if (node.leaves == 1) {
    visit_leaf(ordered, node, s);
    return;
  }
  float distance2[2];
  for (int side = 0; side < 2; side++)
    distance2[side] =
        elec_box_distance2(&tree->boxes[elec_node_child(node, side).index], &s->point);
  for (int n = 0, side = distance2[1] < distance2[0]; n < 2; n++, side = !side)
    if (distance2[side] < s->limit2) visit(ordered, elec_node_child(node, side), s);
}

int elec_nearest_earlier(const elec_ordered_tree *ordered, const float x[3], uint64_t turn,
                         int wanted, int *ids) {
  elec_item best[ELEC_MOST_EARLIER + SURPLUS + ELEC_LEAF];
  search s = {{{x[0], x[1], x[2]}, {x[0], x[1], x[2]}}, turn, wanted, 0, INFINITY, best};
  if (ordered->tree->leaves) visit(ordered, elec_tree_root(ordered->tree), &s);
  if (s.found > wanted) weed(&s);
  for (int n = 0; n < s.found; n++) ids[n] = best[n].id;
  return s.found;
}
