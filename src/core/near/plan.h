/* The inside of elec_near, for the files of this folder. */
#ifndef ELEC_NEAR_PLAN_H
#define ELEC_NEAR_PLAN_H

#include "core/near/near_kernel.h"

enum { ELEC_SCREENED, ELEC_GAUSSIAN };

/* One task's lists, for a run of the targets' leaves. */
typedef struct {
  elec_buffer records[2], terms;
  size_t length[2];
  elec_overlaps overlaps;
  elec_status status;
} elec_near_share;

struct elec_near {
  elec_context context;
  elec_near_job job;
  bool gaussian_only;
  bool single;                 /* a rough sum of the screened term is in single precision */
  bool frozen, overlaps_known; /* both terms of the potential are stored; the Gaussian field is */
  enum { ELEC_MOVING, ELEC_PAUSED, ELEC_STORED } state;
  bool rounds_gaussians;
  double allowed_rounding; /* in the potential */
  int parts;
  elec_tree targets, sources;
  elec_buffer clusters, float_clusters, charges, candidates;
  elec_buffer in_use; /* for each cluster, a bit for each kind of list that has it */
  elec_near_share shares[];
};

static inline elec_records elec_near_records(const elec_near *near, int part, int kind) {
  const int *begin = near->shares[part].records[kind].data;
  return (elec_records){begin, begin ? begin + near->shares[part].length[kind] : NULL};
}

/* Copies the sources into the clusters that the `kinds` of list use, or with none into all, widths
   included. The last cluster is filled up with uncharged copies. Makes tasks. */
void elec_near_refresh(elec_near *near, elec_atoms atoms, int kinds);

/* Makes room for the terms of all listed pairs. */
bool elec_near_reserve_terms(elec_near *near);

#endif
