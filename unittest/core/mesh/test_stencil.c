/* Spreading and sampling, with and without sheets, against products of the spline's weights. */
#include "check.h"

#include "core/mesh/stencil.h"

#include <stdlib.h>

enum { COUNT = 240, LAYERS = 3 };
static const int SIZE[3] = {9, 10, 21};

typedef struct {
  elec_spline spline;
  elec_brick brick;
  elec_anchors anchors;
  bool single;
  void *values;
  double x[3 * COUNT], q[COUNT];
} scene;

/* Three points of four lie in layers, one of which has stencils that wrap round the mesh. */
static void arrange(scene *s, const elec_context *context, int order) {
  static const double heights[LAYERS] = {2.3, 3.9, 20.6};
  uint64_t seed = order;
  for (int i = 0; i < COUNT; i++) {
    for (int a = 0; a < 3; a++) s->x[3 * i + a] = SIZE[a] * uniform(&seed);
    if (i % 4) s->x[3 * i + 2] = heights[i % 4 - 1];
    s->q[i] = uniform(&seed) - 0.5;
  }
  const elec_cell cell = elec_cell_make((double[3]){0}, (double[6]){SIZE[0], SIZE[1], SIZE[2]},
                                        (bool[3]){true, true, true});
  const elec_mesh_shape shape = {.size = {SIZE[0], SIZE[1], SIZE[2]}, .order = order};
  bool changed = false;
  elec_spline_init(&s->spline, order);
  REQUIRE_OK(
      elec_anchors_find(&s->anchors, &cell, &shape, (elec_points){COUNT, s->x}, context->threads));
  REQUIRE_OK(elec_brick_fit(&s->brick, &shape, s->anchors.marks, &changed));
  CHECK(changed && s->anchors.sheet_count == LAYERS && s->anchors.loose == COUNT / 4);
  s->values = calloc(elec_brick_values(&s->brick) + ELEC_STENCIL_ROW, sizeof(double));
}

static double value_at(const scene *s, size_t node) {
  return s->single ? ((const float *)s->values)[node] : ((const double *)s->values)[node];
}

/* Adds `q` times point i's stencil to `spread`, and returns the stencil's sum over the brick. The
   point is first moved by `shift` along `axis`. */
static double visit(const scene *s, int i, int axis, double shift, double q, double *spread) {
  const elec_anchor *anchor = &s->anchors.list[i];
  const int order = s->spline.order;
  double w[3][ELEC_MAX_ORDER], sum = 0;
  for (int a = 0; a < 3; a++)
    elec_spline_weights(&s->spline, anchor->fraction[a] + (a == axis) * shift, w[a]);
  for (int n = 0; n < order * order * order; n++) {
    const int x = n % order, y = n / order % order, z = n / (order * order);
    const int plane = anchor->node[2] + z;
    const size_t node = s->brick.place[plane / 2] * s->brick.twin_stride + plane % 2 +
                        elec_brick_offset(&s->brick, anchor) + y * s->brick.row_stride + 2 * x;
    if (spread) spread[node] += q * w[0][x] * w[1][y] * w[2][z];
    sum += value_at(s, node) * w[0][x] * w[1][y] * w[2][z];
  }
  return sum;
}

static void test_order(const elec_context *context, int order, bool single) {
  scene s = {.single = single};
  const double rounding = single ? 5e-7 : 1e-13;
  arrange(&s, context, order);
  double value[COUNT] = {0}, with_slopes[COUNT] = {0}, gradient[3 * COUNT] = {0};
  const elec_samples samples[2] = {{.value = value, .stride = 1},
                                   {with_slopes, gradient, 1, {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}}};
  void *canvas = calloc(2 * elec_canvas_values(&s.brick), sizeof(double));
  elec_stencil_job job = {
      &s.spline, &s.brick, &s.anchors, s.values, canvas, 0, elec_task_count(context)};
  for (job.part = 0; job.part < job.parts; job.part++)
    ELEC_CALL_STENCIL(context->simd, single, elec_spread, job, s.q);
  for (job.part = 0; job.part < job.parts; job.part++)
    for (int n = 0; n < 2; n++)
      ELEC_CALL_STENCIL(context->simd, single, elec_sample, job, &samples[n]);

  const size_t nodes = elec_brick_values(&s.brick);
  double *expected = calloc(nodes, sizeof *expected);
  const double step = 1e-5;
  for (int i = 0; i < COUNT; i++) {
    const double sum = visit(&s, i, 0, 0, s.q[i], expected);
    CHECK_NEAR(value[i], sum, rounding);
    CHECK_NEAR(with_slopes[i], sum, rounding);
    for (int a = 0; a < 3; a++)
      CHECK_NEAR(gradient[3 * i + a],
                 (visit(&s, i, a, step, 0, NULL) - visit(&s, i, a, -step, 0, NULL)) / (2 * step),
                 1e-9 + rounding);
  }
  for (size_t node = 0; node < nodes; node++)
    CHECK_NEAR(value_at(&s, node), expected[node], rounding);
  free(expected);
  free(canvas);
  free(s.values);
  ELEC_RELEASE_ALL(&s.anchors.storage, &s.brick.storage);
}

static void run_tests(const elec_context *context) {
  for (int order = 3; order <= ELEC_MAX_ORDER; order++)
    for (int single = 0; single < 2; single++) test_order(context, order, single);
}
