/* Search for the nearest points that come earlier in a given order. */
#ifndef ELEC_EARLIER_H
#define ELEC_EARLIER_H

#include "core/near/tree.h"

enum { ELEC_MOST_EARLIER = 47 };

typedef struct {
  const elec_tree *tree;
  const uint64_t *turn; /* in the order of the items */
  uint64_t *first_turn; /* by node */
} elec_ordered_tree;

void elec_ordered_tree_index(const elec_ordered_tree *ordered);

/* Fills `ids` with up to `wanted` points, in no order, and returns how many it found. */
int elec_nearest_earlier(const elec_ordered_tree *ordered, const float x[3], uint64_t turn,
                         int wanted, int *ids);

#endif
