/* A k-d tree whose leaves are compact clusters of points, for any shape of system. */
#ifndef ELEC_TREE_H
#define ELEC_TREE_H

#include "core/base/items.h"

enum { ELEC_LEAF = 8 };

/* Leaf n is the items from ELEC_LEAF n on; only the last may be short. */
typedef struct {
  int count, leaves;
  elec_item *items;
  elec_item_box *boxes; /* one per node */
  elec_buffer item_storage, box_storage;
} elec_tree;

typedef struct {
  int index, first_leaf, leaves;
} elec_node;

static inline elec_node elec_tree_root(const elec_tree *tree) {
  return (elec_node){0, 0, tree->leaves};
}

static inline elec_node elec_node_child(elec_node node, int side) {
  const int half = node.leaves / 2;
  return side ? (elec_node){node.index + 2 * half, node.first_leaf + half, node.leaves - half}
              : (elec_node){node.index + 1, node.first_leaf, half};
}

/* One past the last item under a node. */
static inline int elec_node_end(const elec_tree *tree, elec_node node) {
  const int end = (node.first_leaf + node.leaves) * ELEC_LEAF;
  return end < tree->count ? end : tree->count;
}

static inline float elec_box_distance2(const elec_item_box *a, const elec_item_box *b) {
  float sum = 0;
  for (int d = 0; d < 3; d++) {
    const float below = a->low[d] - b->high[d], above = b->low[d] - a->high[d];
    const float apart = below > above ? below : above, gap = apart + __builtin_fabsf(apart);
    sum += gap * gap;
  }
  return sum / 4;
}

/* Makes room for `count` items, which the caller fills. It may then lower tree->count. */
elec_status elec_tree_reserve(elec_tree *tree, int count);

/* Sorts the items into leaves. Makes tasks. */
void elec_tree_build(elec_tree *tree);

/* Lists the leaves within `radius` of `box`, and returns how many there are. */
int elec_tree_leaves_near(const elec_tree *tree, const elec_item_box *box, float radius,
                          int *leaves);

/* Before building: drops items that are well beyond a distance of 1 from every item of `other`.
   Makes tasks. */
elec_status elec_tree_drop_far(elec_tree *tree, const elec_tree *other, int threads);

void elec_tree_release(elec_tree *tree);

#endif
