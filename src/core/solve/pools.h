/* The constraints of conjugate gradients. A pool is some electrodes whose atoms share one total
   charge, and so one Lagrange multiplier: an offset of their potentials. */
#ifndef ELEC_POOLS_H
#define ELEC_POOLS_H

#include "core/solve/precondition/preconditioner.h"
#include "core/solve/unknowns.h"

/* M is the preconditioner, and 1_e is one on the atoms of electrode e. Arrays are by electrode. */
typedef struct {
  elec_context context;
  elec_unknowns unknowns;
  elec_preconditioner *preconditioner;
  double *sizes;
  double *of_ones; /* M 1_e, one after the other */
  double *gram;    /* 1_e . M 1_f */
  int *leader;     /* the first electrode of the pool */
  double *inverse; /* of the Gram matrix of the pools, spread out over their electrodes */
  double *work;
} elec_pools;

/* All three are collective. The pools must be released even after a failure. */
elec_status elec_pools_init(elec_pools *pools, const elec_context *context, elec_unknowns unknowns,
                            elec_preconditioner *preconditioner);
void elec_pools_release(elec_pools *pools);

/* Without `leader` all electrodes are one pool. */
elec_status elec_pools_choose(elec_pools *pools, const int *leader);

/* Replaces each electrode's sum by the mean over the atoms of its pool. */
void elec_pools_average(const elec_pools *pools, double *sums);

/* Changes `x` by the charges that the potentials `offsets` would bring, going by M. */
void elec_pools_shift(const elec_pools *pools, double sign, const double *offsets, double *x);

/* The offsets that change the pools' totals by the sums of `charges` over their electrodes. */
void elec_pools_offsets(const elec_pools *pools, const double *charges, double *offsets);

/* The largest potential on one electrode that would move as much charge within its pool as these
   `charges` do, once the `offsets` have taken their totals away. */
double elec_pools_largest_signal(const elec_pools *pools, const double *charges,
                                 const double *offsets);

#endif
