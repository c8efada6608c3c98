/* Kernels that pair one target with whole clusters of sources, so that they need no gathers. */
#ifndef ELEC_NEAR_KERNEL_H
#define ELEC_NEAR_KERNEL_H

#include "core/base/dispatch.h"
#include "core/base/erf_series.h"
#include "core/near/near.h"
#include "core/near/tree.h"

#include <math.h>

typedef struct {
  double x[3][ELEC_LEAF], q[ELEC_LEAF], width2[ELEC_LEAF];
} elec_cluster;

/* x, y and z as from elec_near_coordinate, and q. */
typedef struct {
  float field[4][ELEC_LEAF];
} elec_float_cluster;

typedef struct {
  elec_screening screening;
  elec_erf_series screened_series, rough_series, gaussian_series;
  const elec_cluster *clusters;
  const elec_float_cluster *float_clusters;
  double origin[3], per_cutoff;
  elec_atoms atoms;
  const int *target_index;
} elec_near_job;

static inline float elec_near_coordinate(const elec_near_job *job, const double x[3], int axis) {
  return (float)((x[axis] - job->origin[axis]) * job->per_cutoff);
}

/* A run of records: a target's number, how many clusters it has, and their numbers. */
typedef struct {
  const int *begin, *end;
} elec_records;

/* Copies to `kept` the candidates that have a source within `radius` of x. Returns how many. */
ELEC_DECLARE_KERNEL(int, elec_clusters_within, const elec_cluster *clusters, const int *candidates,
                    int count, const double x[3], double radius, int *kept);

ELEC_DECLARE_KERNEL(void, elec_screened_sum, const elec_near_job *job, elec_records records,
                    double *potential);

/* Unless `stored` is NULL the terms go there, or with `recall` come from there. It needs ELEC_LEAF
   floats for each cluster of each record, and ELEC_STORED_SLACK clusters more for each record. */
enum { ELEC_STORED_SLACK = 7 };
ELEC_DECLARE_KERNEL(void, elec_screened_sum_single, const elec_near_job *job, elec_records records,
                    float *stored, bool recall, double *potential);

/* Both terms for unit charges, ELEC_LEAF for each cluster of each record; and the sum over those.
   With `single` they are stored as floats. `charges` is in the order of the clusters. */
ELEC_DECLARE_KERNEL(void, elec_tabulate_terms, const elec_near_job *job, elec_records records,
                    bool single, void *terms);
ELEC_DECLARE_KERNEL(void, elec_tabulated_sum, elec_records records, bool single, const void *terms,
                    const double *charges, double *potential);

ELEC_DECLARE_KERNEL(void, elec_gaussian_sum, const elec_near_job *job, elec_records records,
                    elec_field field);

/* For shielded charges, whose clusters have elec_root_of_core in place of the squared width. The
   first is like elec_tabulate_terms. The second sums the term that completes the taper. */
static inline double elec_root_of_core(double width2) {
  return sqrt(sqrt(M_PI_2 * width2));
}
ELEC_DECLARE_KERNEL(void, elec_tabulate_shielded, const elec_near_job *job, elec_records records,
                    bool single, void *terms);
ELEC_DECLARE_KERNEL(void, elec_completion_sum, const elec_near_job *job, elec_records records,
                    elec_field field);

/* The Gaussian terms of atoms at rest. Records list sources by their atom, and each has four floats
   in `terms`: the gradient and the potential of a unit charge. */
typedef struct {
  elec_buffer records, terms;
  size_t length;
} elec_overlaps;

/* The clusters must have 1 + the source's atom for a charge, and 0 in an empty lane. */
ELEC_DECLARE_KERNEL(elec_status, elec_store_overlaps, const elec_near_job *job,
                    elec_records records, elec_overlaps *overlaps);
ELEC_DECLARE_KERNEL(void, elec_overlap_sum, const elec_overlaps *overlaps, const double *q,
                    elec_field field);

#endif
