#include "core/mesh/stencil.h"

#include "core/base/simd.h"

/* A row of a stencil is PARTS vectors; weights beyond the order are zero. */
enum { PARTS = ELEC_MAX_ORDER / LANES };
#define PARTS_USED(order) (((order) + LANES - 1) / LANES)

typedef union {
  vec part[PARTS];
  double node[ELEC_MAX_ORDER];
} weights;

/* A constant order lets the compiler unroll the stencil. That takes long to compile, so it is left
   out for the orders and the processors that are hardly used. */
#if LANES == 2 && defined(__x86_64__)
#define FOR_EACH_ORDER(order, call) call(order)
#else
#define FOR_EACH_ORDER(order, call)                                                                \
  ((order) == 8   ? call(8)                                                                        \
   : (order) == 7 ? call(7)                                                                        \
   : (order) == 6 ? call(6)                                                                        \
   : (order) == 5 ? call(5)                                                                        \
                  : call(order))
#endif

ELEC_INLINE void weigh(const elec_spline *spline, int order, double fraction, weights *weight,
                       weights *slope) {
  for (int p = 0; p < PARTS_USED(order); p++) {
    vec value = vec_load(&spline->power[order - 1][p * LANES]), derivative = vec_set(0);
    for (int k = order - 2; k >= 0; k--) {
      derivative = derivative * fraction + value;
      value = value * fraction + vec_load(&spline->power[k][p * LANES]);
    }
    weight->part[p] = value;
    if (slope) slope->part[p] = derivative;
  }
}

/* The weights of a stencil in the plane, times a charge. */
typedef struct {
  vec row[ELEC_MAX_ORDER][PARTS];
} stamp;

ELEC_INLINE void make_stamp(const elec_spline *spline, int order, const elec_anchor *anchor,
                            double q, stamp *result) {
  weights w[2];
  for (int a = 0; a < 2; a++) weigh(spline, order, anchor->fraction[a], &w[a], NULL);
  for (int y = 0; y < order; y++)
    for (int p = 0; p < PARTS_USED(order); p++)
      result->row[y][p] = w[0].part[p] * (q * w[1].node[y]);
}

ELEC_INLINE void add_stamp(const stamp *rows, int order, double factor, double *nodes,
                           size_t stride) {
  /* All loads come first: a load behind an unaligned store would have to wait for it. */
  vec sums[ELEC_MAX_ORDER][PARTS];
  for (int y = 0; y < order; y++)
    for (int p = 0; p < PARTS_USED(order); p++)
      sums[y][p] = vec_load(nodes + y * stride + p * LANES) + factor * rows->row[y][p];
  for (int y = 0; y < order; y++)
    for (int p = 0; p < PARTS_USED(order); p++)
      vec_store(nodes + y * stride + p * LANES, sums[y][p]);
}

/* The places of the planes that a part owns. */
typedef struct {
  int begin, end;
} plane_run;

ELEC_INLINE bool misses(plane_run own, const int *place, int order) {
  /* Places that do not rise by one each have wrapped round. */
  const bool rising = place[order - 1] - place[0] == order - 1;
  return rising && (place[0] >= own.end || place[order - 1] < own.begin);
}

/* The next plane may be another thread's, so the last nodes are added one by one. */
ELEC_INLINE void add_canvas(const double *canvas, size_t area, double factor, double *plane) {
  size_t n = 0;
  for (; n + LANES <= area; n += LANES)
    vec_store(plane + n, vec_load(plane + n) + factor * vec_load(canvas + n));
  for (; n < area; n++) plane[n] += factor * canvas[n];
}

ELEC_INLINE void spread(elec_stencil_job job, int order, const double *q, plane_run own) {
  const elec_brick *brick = job.brick;
  const elec_sheets *sheets = job.sheets;
  const size_t area = elec_rectangle_area(brick->rectangle), stride = brick->rectangle.extent[0];
  double *values = brick->values, *canvas = sheets->canvases + 2 * job.thread * sheets->canvas_size;
  stamp rows;
  weights height;
  for (int n = 0; n < sheets->loose; n++) {
    const int i = elec_loose_point(sheets, n);
    const elec_anchor *anchor = &brick->anchors[i];
    const int *place = &brick->place[anchor->plane], at = anchor->at;
    if (q[i] == 0 || misses(own, place, order)) continue;
    weigh(job.spline, order, anchor->fraction[2], &height, NULL);
    make_stamp(job.spline, order, anchor, q[i], &rows);
    for (int z = 0; z < order; z++)
      if (place[z] >= own.begin && place[z] < own.end)
        add_stamp(&rows, order, height.node[z], values + place[z] * area + at, stride);
  }
  for (const elec_sheet *sheet = sheets->list; sheet < sheets->list + sheets->count; sheet++) {
    const int *place = &brick->place[sheet->plane];
    if (misses(own, place, order)) continue;
    memset(canvas, 0, area * sizeof *canvas);
    for (int n = sheet->begin; n < sheet->end; n++) {
      const int i = sheets->points[n];
      make_stamp(job.spline, order, &brick->anchors[i], q[i], &rows);
      add_stamp(&rows, order, 1, canvas + brick->anchors[i].at, stride);
    }
    weigh(job.spline, order, sheet->fraction, &height, NULL);
    for (int z = 0; z < order; z++)
      if (place[z] >= own.begin && place[z] < own.end)
        add_canvas(canvas, area, height.node[z], values + place[z] * area);
  }
}

void ELEC_KERNEL(elec_spread)(elec_stencil_job job, const double *q) {
  const size_t area = elec_rectangle_area(job.brick->rectangle);
  const plane_run own = {elec_share(job.brick->plane_count, job.part, job.parts),
                         elec_share(job.brick->plane_count, job.part + 1, job.parts)};
  memset(job.brick->values + own.begin * area, 0, (own.end - own.begin) * area * sizeof(double));
#define SPREAD(order) spread(job, order, q, own)
  FOR_EACH_ORDER(job.spline->order, SPREAD);
}

/* What a stencil's planes are read from: the brick, with weights along z, or a sheet's canvases,
   which hold the value and its slope along z. */
typedef struct {
  const double *plane[ELEC_MAX_ORDER];
  weights weight, slope;
} stack;

ELEC_INLINE void stack_up(elec_stencil_job job, int order, int plane, double fraction, bool slopes,
                          stack *result) {
  const size_t area = elec_rectangle_area(job.brick->rectangle);
  for (int z = 0; z < order; z++)
    result->plane[z] = job.brick->values + job.brick->place[plane + z] * area;
  weigh(job.spline, order, fraction, &result->weight, slopes ? &result->slope : NULL);
}

ELEC_INLINE void sample_point(elec_stencil_job job, int order, int i, const stack *planes,
                              bool flat, bool slopes, const elec_samples *samples) {
  const size_t stride = job.brick->rectangle.extent[0];
  const elec_anchor *anchor = &job.brick->anchors[i];
  weights w[2], dw[2];
  for (int a = 0; a < 2; a++)
    weigh(job.spline, order, anchor->fraction[a], &w[a], slopes ? &dw[a] : NULL);

  vec total[4] = {{0}}; /* the value, and its derivatives by the three mesh coordinates */
  for (int p = 0; p < PARTS_USED(order); p++) {
    const size_t at = anchor->at + p * LANES;
    vec row[ELEC_MAX_ORDER] = {{0}}, row_dz[ELEC_MAX_ORDER] = {{0}};
    for (int y = 0; flat && y < order; y++) {
      row[y] = vec_load(planes->plane[0] + at + y * stride);
      if (slopes) row_dz[y] = vec_load(planes->plane[1] + at + y * stride);
    }
    for (int z = 0; !flat && z < order; z++) {
      for (int y = 0; y < order; y++) {
        const vec nodes = vec_load(planes->plane[z] + at + y * stride);
        row[y] += nodes * planes->weight.node[z];
        if (slopes) row_dz[y] += nodes * planes->slope.node[z];
      }
    }
    vec line = vec_set(0), line_dy = line, line_dz = line;
    for (int y = 0; y < order; y++) {
      line += row[y] * w[1].node[y];
      if (slopes) line_dy += row[y] * dw[1].node[y];
      if (slopes) line_dz += row_dz[y] * w[1].node[y];
    }
    total[0] += line * w[0].part[p];
    if (slopes) total[1] += line * dw[0].part[p];
    total[2] += line_dy * w[0].part[p];
    total[3] += line_dz * w[0].part[p];
  }
  if (samples->value) samples->value[(size_t)samples->stride * i] += vec_sum(total[0]);
  if (!slopes) return;
  const double slope[3] = {vec_sum(total[1]), vec_sum(total[2]), vec_sum(total[3])};
  for (int d = 0; d < 3; d++)
    samples->gradient[3 * (size_t)i + d] += slope[0] * samples->per_node[0][d] +
                                            slope[1] * samples->per_node[1][d] +
                                            slope[2] * samples->per_node[2][d];
}

ELEC_INLINE void flatten(const stack *planes, int order, size_t area, bool slopes, double *canvas,
                         double *slope_canvas) {
  for (size_t n = 0; n < area; n += LANES) {
    vec value = vec_set(0), slope = value;
    for (int z = 0; z < order; z++) {
      const vec nodes = vec_load(planes->plane[z] + n);
      value += nodes * planes->weight.node[z];
      if (slopes) slope += nodes * planes->slope.node[z];
    }
    vec_store(canvas + n, value);
    if (slopes) vec_store(slope_canvas + n, slope);
  }
}

ELEC_INLINE void sample(elec_stencil_job job, int order, bool slopes, const elec_samples *samples) {
  const elec_sheets *sheets = job.sheets;
  const int loose = sheets->loose, members = job.brick->count - loose;
  stack planes;
  int end = elec_share(loose, job.part + 1, job.parts);
  for (int n = elec_share(loose, job.part, job.parts); n < end; n++) {
    const int i = elec_loose_point(sheets, n);
    const elec_anchor *anchor = &job.brick->anchors[i];
    stack_up(job, order, anchor->plane, anchor->fraction[2], slopes, &planes);
    sample_point(job, order, i, &planes, false, slopes, samples);
  }
  if (!sheets->count) return;

  double *canvas = sheets->canvases + 2 * job.thread * sheets->canvas_size;
  const stack flat = {.plane = {canvas, canvas + sheets->canvas_size}};
  int n = loose + elec_share(members, job.part, job.parts);
  end = loose + elec_share(members, job.part + 1, job.parts);
  for (const elec_sheet *sheet = sheets->list; sheet < sheets->list + sheets->count; sheet++) {
    if (n < sheet->begin || n >= sheet->end || n >= end) continue;
    stack_up(job, order, sheet->plane, sheet->fraction, slopes, &planes);
    flatten(&planes, order, elec_rectangle_area(job.brick->rectangle), slopes, canvas,
            canvas + sheets->canvas_size);
    for (; n < sheet->end && n < end; n++)
      sample_point(job, order, sheets->points[n], &flat, true, slopes, samples);
  }
}

void ELEC_KERNEL(elec_sample)(elec_stencil_job job, const elec_samples *samples) {
#define SAMPLE_VALUE(order) sample(job, order, false, samples)
#define SAMPLE_SLOPES(order) sample(job, order, true, samples)
  if (samples->gradient) {
    FOR_EACH_ORDER(job.spline->order, SAMPLE_SLOPES);
  } else {
    FOR_EACH_ORDER(job.spline->order, SAMPLE_VALUE);
  }
}
