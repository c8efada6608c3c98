/* B-spline stencils: spreading charges onto a brick, and sampling a brick at points. */
#ifndef ELEC_STENCIL_H
#define ELEC_STENCIL_H

#include "core/base/dispatch.h"
#include "core/mesh/brick.h"

/* A row of a stencil, on both planes of a twin. */
enum { ELEC_STENCIL_ROW = 2 * ELEC_MAX_ORDER };

/* Lists of a stencil's weights: from the first place, from the second, or each weight twice. */
enum { ELEC_FROM_EVEN, ELEC_FROM_ODD, ELEC_TWICE, ELEC_WEIGHT_LISTS };

/* Entry j of a list, for the fraction t, is the sum over k of power[list][k][j] t^k. */
typedef struct {
  int order;
  double as_double[ELEC_WEIGHT_LISTS][ELEC_MAX_ORDER][ELEC_STENCIL_ROW];
  float as_float[ELEC_WEIGHT_LISTS][ELEC_MAX_ORDER][ELEC_STENCIL_ROW];
} elec_spline;

void elec_spline_init(elec_spline *spline, int order);
void elec_spline_weights(const elec_spline *spline, double fraction, double weight[ELEC_MAX_ORDER]);

/* What the influence function needs to undo the smoothing of two stencils, for the wave with index
   `n` on `size` nodes: U^2 / (sum over aliases of U^2)^2, with U the spline's transform. */
double elec_spline_sharpening(int order, int n, int size);

/* A part of the work on some points in a brick. Values are floats or doubles, as the kernel is. */
typedef struct {
  const elec_spline *spline;
  const elec_brick *brick;
  const elec_anchors *anchors;
  void *values;
  void *canvas; /* for sheets: twice elec_canvas_values, for this thread alone */
  int part, parts;
} elec_stencil_job;

static inline size_t elec_canvas_values(const elec_brick *brick) {
  return (brick->twin_stride / ELEC_STENCIL_ROW + 1) * ELEC_STENCIL_ROW;
}

/* What sampling adds to: value[stride * point] and gradient[3 * point], each unless NULL. Row a of
   `per_node` is the gradient of mesh coordinate a. */
typedef struct {
  double *value, *gradient;
  int stride;
  double per_node[3][3];
} elec_samples;

/* Some of a rectangle's rows on one twin, and the `rows` of that twin from `first_row` on, as
   complex numbers. A `row_stride` of zero means that `values` has only those rows, with no room
   between them. */
typedef struct {
  elec_rectangle rectangle;
  void *values;
  size_t row_stride;
  const int *size; /* of the mesh */
  int first_row, rows;
  double *plane;
} elec_patch;

/* Spreading sets the brick's values. Its parts own twins, not points, so the sums do not depend on
   how many there are. A patch is added to its plane, or with `back` filled from it. */
#define ELEC_DECLARE_STENCILS(precision)                                                           \
  ELEC_DECLARE_KERNEL(void, elec_spread_##precision, elec_stencil_job job, const double *q);       \
  ELEC_DECLARE_KERNEL(void, elec_sample_##precision, elec_stencil_job job,                         \
                      const elec_samples *samples);                                                \
  ELEC_DECLARE_KERNEL(void, elec_patch_##precision, const elec_patch *patch, bool back)
ELEC_DECLARE_STENCILS(single);
ELEC_DECLARE_STENCILS(double);

#define ELEC_CALL_STENCIL(simd, is_single, name, ...)                                              \
  ((is_single) ? ELEC_PICK(simd, name##_single) : ELEC_PICK(simd, name##_double))(__VA_ARGS__)

static inline size_t elec_value_bytes(bool single) {
  return single ? sizeof(float) : sizeof(double);
}

#endif
