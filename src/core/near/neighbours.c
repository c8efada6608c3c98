#include "core/near/neighbours.h"

#include "core/near/tree.h"

#include <math.h>
#include <stdlib.h>

/* Covers the rounding of positions in the tree. */
static const float TREE_MARGIN = 1.002F;

typedef struct {
  const elec_neighbour_query *query;
  elec_tree tree;
  uint64_t *partners, *leaf_types; /* by type and by leaf: a bit for each type, modulo 64 */
  int *leaves, *found;
} finder;

static uint64_t bit_of(int type) {
  return UINT64_C(1) << type % 64;
}

/* Two images of one atom are told apart by a direction that no lattice vector is normal to. */
static bool is_listed_here(const elec_neighbour_query *query, int i, int j, const double delta[3]) {
  if (query->listing == ELEC_BOTH_ENDS) return i != j;
  if (j < query->owned || query->listing == ELEC_ONCE_A_RANK) return j > i;
  if (query->id[i] != query->id[j]) return query->id[i] < query->id[j];
  return delta[0] + M_E * delta[1] + 4 * M_PI * delta[2] > 0;
}

static int find_for(const finder *f, int i, int leaves) {
  const elec_neighbour_query *query = f->query;
  const double *reach = query->reach + (size_t)query->type[i] * query->types;
  int count = 0;
  for (int n = 0; n < leaves; n++) {
    if (!(f->leaf_types[f->leaves[n]] & f->partners[query->type[i]])) continue;
    const int end = elec_node_end(&f->tree, (elec_node){0, f->leaves[n], 1});
    for (int item = f->leaves[n] * ELEC_LEAF; item < end; item++) {
      const int j = f->tree.items[item].id;
      double delta[3], r2 = 0;
      for (int d = 0; d < 3; d++) {
        delta[d] = query->x[3 * (size_t)i + d] - query->x[3 * (size_t)j + d];
        r2 += delta[d] * delta[d];
      }
      const double limit = reach[query->type[j]];
      if (r2 <= limit * limit && limit > 0 && is_listed_here(query, i, j, delta))
        f->found[count++] = j;
    }
  }
  return count;
}

static elec_status plant(finder *f, double unit) {
  const elec_neighbour_query *query = f->query;
  ELEC_TRY(elec_tree_reserve(&f->tree, query->count));
  f->tree.count = 0;
  for (int i = 0; i < query->count; i++) {
    if (!f->partners[query->type[i]]) continue;
    elec_item *item = &f->tree.items[f->tree.count++];
    item->id = i;
    for (int d = 0; d < 3; d++)
      item->x[d] = (float)((query->x[3 * (size_t)i + d] - query->x[d]) / unit);
  }
  elec_tree_build(&f->tree);
  for (int item = 0; item < f->tree.count; item++)
    f->leaf_types[item / ELEC_LEAF] |= bit_of(query->type[f->tree.items[item].id]);
  return ELEC_OK;
}

static elec_status run(finder *f, elec_neighbour_visitor *visit, void *visitor) {
  const elec_neighbour_query *query = f->query;
  double longest = 0;
  for (int k = 0; k < query->types * query->types; k++) {
    longest = fmax(longest, query->reach[k]);
    if (query->reach[k] > 0) f->partners[k / query->types] |= bit_of(k % query->types);
  }
  ELEC_TRY(plant(f, longest));
  for (int leaf = 0; leaf < f->tree.leaves; leaf++) {
    const elec_item *items = f->tree.items + leaf * ELEC_LEAF;
    const int count = elec_node_end(&f->tree, (elec_node){0, leaf, 1}) - leaf * ELEC_LEAF;
    const elec_item_box box = elec_box_round(items, count);
    for (int k = 0, leaves = -1; k < count; k++) {
      if (items[k].id >= query->owned) continue;
      if (leaves < 0) leaves = elec_tree_leaves_near(&f->tree, &box, TREE_MARGIN, f->leaves);
      visit(visitor, items[k].id, f->found, find_for(f, items[k].id, leaves));
    }
  }
  return ELEC_OK;
}

elec_status elec_neighbours_find(const elec_neighbour_query *query, elec_neighbour_visitor *visit,
                                 void *visitor) {
  const size_t leaves = query->count / ELEC_LEAF + 1;
  finder f = {.query = query,
              .partners = calloc(query->types, sizeof(uint64_t)),
              .leaf_types = calloc(leaves, sizeof(uint64_t)),
              .leaves = calloc(leaves, sizeof(int)),
              .found = calloc(query->count + 1, sizeof(int))};
  const elec_status status =
      f.partners && f.leaf_types && f.leaves && f.found ? run(&f, visit, visitor) : ELEC_NO_MEMORY;
  elec_tree_release(&f.tree);
  free(f.partners);
  free(f.leaf_types);
  free(f.leaves);
  free(f.found);
  return status;
}
