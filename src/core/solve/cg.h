/* Preconditioned conjugate gradients for A x = b - offsets, on vectors that are shared out over the
   ranks. The totals of x are always fixed, pool by pool and molecule by molecule; among such
   charges A is positive definite under every boundary. */
#ifndef ELEC_CG_H
#define ELEC_CG_H

#include "core/solve/history.h"
#include "core/solve/molecules.h"
#include "core/solve/precondition/preconditioner.h"
#include "core/solve/unknowns.h"

ELEC_BEGIN_C

typedef struct {
  elec_operator matrix;
  int64_t version;         /* rises whenever the matrix changes */
  const double *potential; /* b, or NULL for zeros */
  /* By electrode: the first one of its pool, and its part of that pool's total. NULL means one pool
     for all, and zeros. */
  const int *leader;
  const double *totals;
  const double *like; /* by slot: the molecules keep their totals in this. NULL means zeros */

  /* On the sum of squares of the residual. Zero asks for all that rounding allows. */
  double tolerance;
  /* Unless zero: no electrode's total may be off by more than this potential would bring. */
  double signal;

  /* The solve starts from the history, which may be NULL, and is recorded there. With `advance`
     this is a new timestep. `start`, unless NULL, stands in for an empty history. */
  elec_history *history;
  bool advance;
  const double *start;
} elec_cg_task;

/* Of any number of solves. */
typedef struct {
  int iterations;
  bool unconverged;
  bool indefinite; /* the energy curved downwards along a search */
} elec_cg_record;

typedef struct elec_cg elec_cg;

/* The preconditioner is for the electrodes alone, and `molecules` may be NULL. They and the
   unknowns must outlive it. Collective; NULL without memory. */
elec_cg *elec_cg_create(const elec_context *context, elec_unknowns unknowns,
                        elec_preconditioner *preconditioner, elec_molecules *molecules);
void elec_cg_destroy(elec_cg *cg);

/* `offsets` is by electrode. Collective. */
elec_status elec_cg_solve(elec_cg *cg, const elec_cg_task *task, double *x, double *offsets,
                          elec_cg_record *record);

ELEC_END_C
#endif
