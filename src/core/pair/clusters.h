/* Atoms sorted into compact clusters, each as wide as a vector of floats, so that kernels load
   neighbours without gathers. An atom's place is its slot: cluster x width + lane. Owned atoms come
   first. */
#ifndef ELEC_PAIR_CLUSTERS_H
#define ELEC_PAIR_CLUSTERS_H

#include "core/base/cell.h"
#include "core/pair/pair.h"
#include "core/pair/tables.h"

/* A cluster stores a run each of x, y, z and q. */
enum { ELEC_FIELDS = 4 };

/* A k-d tree in preorder: the first child follows its parent, and `next` skips the subtree. */
typedef struct {
  elec_box box;
  int first, count; /* clusters */
  int next;
  uint64_t kinds; /* the elec_kind_bit of each */
} elec_branch;

static inline bool elec_is_leaf(const elec_branch *nodes, int n) {
  return nodes[n].next == n + 1;
}

typedef struct {
  int width;
  int count, owned; /* clusters */
  int nodes;
  elec_buffer node;
  elec_buffer atom;    /* int by slot; an empty slot repeats another, to keep its data finite */
  elec_buffer filled;  /* uint16_t by cluster: a bit for each lane that holds an atom */
  elec_buffer lenient; /* likewise, for the atoms of a lenient kind */
  elec_buffer fields;  /* double, count x ELEC_FIELDS x width */
  elec_buffer kind;    /* int32_t by slot */
  elec_buffer kinds;   /* uint64_t by cluster: the elec_kind_bit of each */
  elec_buffer anchor;  /* double, count x 3 x width: the positions at the last search */
  elec_buffer box;     /* elec_box by cluster, round the anchors */
  elec_buffer sorting, spare;
} elec_clusters;

/* Takes the atoms whose `kind` is not negative, and makes enough leaves to keep `threads` busy.
   Those of owned atoms are no wider than `widest`, unless they are small already. */
elec_status elec_clusters_sort(elec_clusters *clusters, elec_pair_atoms atoms, const int *kind,
                               int threads, double widest);

/* Fits the boxes of the tree round those of the clusters. */
void elec_clusters_fit_tree(elec_clusters *clusters);

void elec_clusters_release(elec_clusters *clusters);
size_t elec_clusters_bytes(const elec_clusters *clusters);

static inline bool elec_slot_filled(const elec_clusters *clusters, int slot) {
  return ((const uint16_t *)clusters->filled.data)[slot / clusters->width] >>
             (slot % clusters->width) &
         1;
}

#endif
