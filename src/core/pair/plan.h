/* The inside of an elec_pair, and its kernels.

   Each owned atom has a list of the clusters that it reaches. Against lists of cluster pairs this
   wastes fewer lanes at the cutoff sphere. These pairs are all between point charges at full
   weight. The few others (bonded pairs, overlapping Gaussians, and forces too steep for single
   precision) are masked out and go to a flat list of close pairs.

   The lists of one leaf of the tree refer to its window: a copy of the clusters that they reach,
   with positions taken from the leaf's centre. So single precision is as good far from the origin
   as near it, and a sum in it is short before it is added to one in double precision. */
#ifndef ELEC_PAIR_PLAN_H
#define ELEC_PAIR_PLAN_H

#include "core/base/dispatch.h"
#include "core/pair/exceptions.h"
#include "core/pair/tables.h"

/* List entries that the force kernel works on side by side; lists are padded to a multiple. */
enum { ELEC_BATCH = 4 };

/* Per-atom tallies: the energy, then the virial. */
enum { ELEC_TALLIES = 7 };

/* The cluster's place in the window << 16 | its lanes. In the outer shell all lanes count. */
typedef uint32_t elec_entry;
enum { ELEC_LARGEST_WINDOW = 1 << 16 };

/* The entries of the outer shell come first. */
typedef struct {
  int slot; /* within the window */
  int entries[ELEC_SHELLS];
} elec_list;

/* In the kernels' unit: how far from its centre a leaf may reach in single precision. */
enum { ELEC_SINGLE_RADIUS = 2 };

typedef struct {
  double centre[3];
  bool wide; /* beyond that radius */
  int lists, clusters;
  size_t first_list, first_cluster, first_entry;
} elec_leaf;

typedef struct {
  int i, j, level; /* slots, and 0 if they are not bonded */
} elec_close_pair;

typedef enum { ELEC_PAIR_FORCES, ELEC_PAIR_ENERGY, ELEC_PAIR_PER_ATOM } elec_pair_detail;

/* One sweep over the lists. With `exact` its polynomials are as good as double precision. The other
   two say whether its forces and its total energies are the ones that count. */
typedef struct {
  elec_pair_detail detail;
  bool exact, forces, totals;
} elec_pair_pass;

/* One thread's share. Which atoms belong to it and the order of all sums are fixed, so that runs
   repeat bit for bit. */
typedef struct {
  size_t leaves, lists, clusters, entries, close_pairs;
  elec_buffer leaf, list, cluster, entry, close_pair;
  elec_buffer scratch, window;
  elec_buffer force; /* double, clusters x 3 x width; zero between steps */
  elec_buffer tally; /* double, clusters x ELEC_TALLIES x width; whole pairs, not halves */
  double vdw, coul, virial[6];
  double moved2[2]; /* the two largest squared displacements from the anchors */
  elec_status status;
} elec_pair_part;

struct elec_pair {
  elec_simd simd;
  int parts;
  elec_pair_staleness stale;
  elec_pair_topology topology;
  elec_buffer kinds; /* int by atom; negative for one that is in no cluster */
  elec_pair_tables tables;
  elec_clusters clusters;
  elec_exceptions exceptions;
  elec_pair_part *part;
};

ELEC_DECLARE_KERNEL(int, elec_pair_width, void);

/* Copies a share of the atoms into their clusters; sets moved2 and status. */
ELEC_DECLARE_KERNEL(void, elec_pair_gather, elec_pair *plan, int part, elec_pair_atoms atoms);

/* Makes the positions of a share of the clusters their anchors, and fits their boxes. */
ELEC_DECLARE_KERNEL(void, elec_pair_anchor, elec_pair *plan, int part);

/* Adds a share of the clusters' forces and tallies, from all parts, to the atoms; sets virial. */
ELEC_DECLARE_KERNEL(void, elec_pair_scatter, elec_pair *plan, int part, elec_pair_result *result);

ELEC_DECLARE_KERNEL(elec_status, elec_pair_search, const elec_pair *plan, int part);

/* These add to the part's force, energies and tally. Single precision has no exact pass. */
ELEC_DECLARE_KERNEL(elec_status, elec_pair_listed_double, const elec_pair *plan,
                    elec_pair_part *part, const elec_leaf *leaf, elec_pair_pass pass);
ELEC_DECLARE_KERNEL(elec_status, elec_pair_listed_single, const elec_pair *plan,
                    elec_pair_part *part, const elec_leaf *leaf, elec_pair_pass pass);

/* Curves call the host, so for them this must run on the host's thread. */
ELEC_DECLARE_KERNEL(void, elec_pair_close, const elec_pair *plan, elec_pair_part *part,
                    elec_pair_detail detail, const elec_pair_special *special);

#endif
