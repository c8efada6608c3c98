/* Preconditioned conjugate gradients for A x = b, on vectors that are shared out over the ranks.

   The iteration always runs among charges that sum to zero, where A is positive definite under
   every boundary. A free total charge is added afterwards, as a multiple of the distribution that a
   unit charge takes on the connected electrodes. */
#ifndef ELEC_CG_H
#define ELEC_CG_H

#include "core/solve/precondition/preconditioner.h"

ELEC_BEGIN_C

enum { ELEC_MOST_PREDICTOR = 8 };

typedef struct {
  void (*apply)(void *owner, const double *x, double *product); /* collective */
  void *owner;
  elec_preconditioner *preconditioner;
} elec_cg_system;

typedef struct {
  /* On the sum of squares of the residual, less its mean. Zero asks for all that rounding allows.
   */
  double tolerance;
  /* A new timestep: start from the extrapolation of earlier solutions, and add this one to them.
     Otherwise start from the last solution, and replace it. */
  bool advance;
  /* A solution that may be thrown away, and so is kept out of the earlier ones. */
  bool trial;
} elec_cg_goal;

typedef struct {
  int iterations;
  bool converged;
  bool definite; /* the energy curved upwards along every search */
} elec_cg_outcome;

typedef struct elec_cg elec_cg;

/* For `count` unknowns on this rank. Each of the `channels` is a sequence of right-hand sides with
   a history of its own. Collective; NULL without memory. */
elec_cg *elec_cg_create(const elec_context *context, int count, int channels, int predictor);
void elec_cg_destroy(elec_cg *cg);

/* Must be called before the first solve and whenever A has changed. Collective. */
void elec_cg_set_system(elec_cg *cg, elec_cg_system system);

/* Lets the solves for this system have a total charge. Collective. */
elec_cg_outcome elec_cg_free_total(elec_cg *cg, elec_cg_goal goal);

/* Collective. */
elec_cg_outcome elec_cg_solve(elec_cg *cg, int channel, const double *b, elec_cg_goal goal,
                              double *x);

ELEC_END_C
#endif
