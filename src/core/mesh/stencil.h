/* B-spline stencils: spreading charges onto a brick, and sampling a brick at points. */
#ifndef ELEC_STENCIL_H
#define ELEC_STENCIL_H

#include "core/base/dispatch.h"
#include "core/mesh/sheets.h"

/* The weight of node j for the fraction t is the sum over k of power[k][j] t^k. */
typedef struct {
  int order;
  double power[ELEC_MAX_ORDER][ELEC_MAX_ORDER];
} elec_spline;

elec_spline elec_spline_make(int order);
void elec_spline_weights(const elec_spline *spline, double fraction, double weight[ELEC_MAX_ORDER]);

/* What the influence function needs to undo the smoothing of two stencils, for the wave with index
   `n` on `size` nodes: U^2 / (sum over aliases of U^2)^2, with U the spline's transform. */
double elec_spline_sharpening(int order, int n, int size);

/* A part of the work on a brick's points, and the thread whose canvases it may use. */
typedef struct {
  const elec_spline *spline;
  const elec_brick *brick;
  const elec_sheets *sheets;
  int part, parts, thread;
} elec_stencil_job;

/* Sets the brick's values from the charges at its points. Parts own planes, not points, so the
   sums do not depend on how many there are. */
ELEC_DECLARE_KERNEL(void, elec_spread, elec_stencil_job job, const double *q);

/* What sampling adds to: value[stride * point] and gradient[3 * point], each unless NULL. Row a of
   `per_node` is the gradient of mesh coordinate a. */
typedef struct {
  double *value, *gradient;
  int stride;
  double per_node[3][3];
} elec_samples;

ELEC_DECLARE_KERNEL(void, elec_sample, elec_stencil_job job, const elec_samples *samples);

#endif
