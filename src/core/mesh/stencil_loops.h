/* The kernels of stencil.h, compiled once for each precision. */
#include "core/mesh/stencil.h"

#include "core/base/simd.h"

#define IN_PRECISION(name) BY_PRECISION(ELEC_KERNEL(name##_single), ELEC_KERNEL(name##_double))

/* A row of a stencil is PARTS vectors; weights beyond the order are zero. */
enum { PARTS = ELEC_STENCIL_ROW / LANES, AT_ONCE = 8 };
#define PARTS_FOR(values) (((values) + LANES - 1) / LANES)

typedef union {
  vec part[PARTS];
  real at[ELEC_STENCIL_ROW];
} weights;

/* A constant order lets the compiler unroll the stencil. That takes long to compile, so it is left
   out for the orders and the processors that are hardly used. */
#if VECTOR_BITS == 128 && defined(__x86_64__)
#define FOR_EACH_ORDER(order, call) call(order)
#else
#define FOR_EACH_ORDER(order, call)                                                                \
  ((order) == 8                        ? call(8)                                                   \
   : (order) == 7                      ? call(7)                                                   \
   : (order) == 6                      ? call(6)                                                   \
   : BY_PRECISION((order) == 5, false) ? call(5)                                                   \
                                       : call(order))
#endif

/* The first `count` entries of a list. */
ELEC_INLINE void weigh(const elec_spline *spline, int order, int list, int count, double fraction,
                       weights *weight, weights *slope) {
  const real(*power)[ELEC_STENCIL_ROW] = BY_PRECISION(spline->as_float, spline->as_double)[list];
  for (int p = 0; p < PARTS_FOR(count); p++) {
    vec value = vec_load(&power[order - 1][p * LANES]), derivative = vec_set(0);
    for (int k = order - 2; k >= 0; k--) {
      derivative = derivative * (real)fraction + value;
      value = value * (real)fraction + vec_load(&power[k][p * LANES]);
    }
    weight->part[p] = value;
    if (slope) slope->part[p] = derivative;
  }
}

/* The twins that a stencil touches, and its weights along z. Whether it reaches one more cannot be
   predicted, so loops always run over the most that there may be. */
#define TWINS_AT_MOST(order) ((order) / 2 + 1)
typedef struct {
  int count;
  const int *place;
  weights weight, slope;
} stack;

ELEC_INLINE void stack_up(const elec_stencil_job *job, int order, int plane, double fraction,
                          bool slopes, stack *twins) {
  twins->count = elec_twins_touched(plane, order);
  twins->place = &job->brick->place[plane / 2];
  weigh(job->spline, order, plane & 1, 2 * TWINS_AT_MOST(order), fraction, &twins->weight,
        slopes ? &twins->slope : NULL);
}

/* The weights of a stencil in the plane, times a charge. */
typedef struct {
  vec row[ELEC_MAX_ORDER][PARTS];
} stamp;

ELEC_INLINE void make_stamp(const weights w[2], int order, stamp *result) {
  for (int y = 0; y < order; y++)
    for (int p = 0; p < PARTS_FOR(2 * order); p++) result->row[y][p] = w[0].part[p] * w[1].at[y];
}

ELEC_INLINE void add_stamp(const stamp *rows, int order, vec factor, real *nodes, size_t stride) {
  for (int p = 0; p < PARTS_FOR(2 * order); p++, nodes += LANES) {
    /* All loads come first: a load behind an unaligned store would have to wait for it. */
    vec sums[ELEC_MAX_ORDER] = {{0}};
    for (int y = 0; y < order; y++)
      sums[y] = vec_load(nodes + y * stride) + factor * rows->row[y][p];
    for (int y = 0; y < order; y++) vec_store(nodes + y * stride, sums[y]);
  }
}

/* The places of the twins that a part owns. */
typedef struct {
  int begin, end;
} twin_run;

ELEC_INLINE bool owns(twin_run own, int place) {
  return (unsigned)(place - own.begin) < (unsigned)(own.end - own.begin);
}

ELEC_INLINE bool misses(twin_run own, const stack *twins) {
  /* Places that do not rise by one each have wrapped round. */
  const int first = twins->place[0], last = twins->place[twins->count - 1];
  return last - first == twins->count - 1 && (first >= own.end || last < own.begin);
}

/* The next twin may be another thread's, so the last nodes are added one by one. */
ELEC_INLINE void add_canvas(const real *canvas, size_t count, const real factor[2], real *twin) {
  const vec both = vec_set_two(factor);
  size_t n = 0;
  for (; n + LANES <= count; n += LANES)
    vec_store(twin + n, vec_load(twin + n) + both * vec_load(canvas + n));
  for (; n < count; n++) twin[n] += factor[n % 2] * canvas[n];
}

/* Points `first` to `end` - 1, as listed, in groups as for sampling. With `flat` they go to the
   canvas. So does what is not for this part's twins, as the canvas is then free. */
ELEC_INLINE void spread_run(const elec_stencil_job *job, int order, int first, int end, bool flat,
                            const double *q, twin_run own) {
  const elec_brick brick = *job->brick;
  const elec_anchors points = *job->anchors;
  real *values = job->values, *canvas = job->canvas;
  struct {
    weights w[2];
    stack twins;
    size_t at;
  } group[AT_ONCE];
  while (first < end) {
    int count = 0;
    for (; first < end && count < AT_ONCE; first++) {
      const int i = elec_listed_point(&points, first);
      const elec_anchor *anchor = &points.list[i];
      if (!flat)
        stack_up(job, order, anchor->node[2], anchor->fraction[2], false, &group[count].twins);
      if (q[i] == 0 || (!flat && job->parts > 1 && misses(own, &group[count].twins))) continue;
      weights *w = group[count].w;
      weigh(job->spline, order, ELEC_TWICE, 2 * order, anchor->fraction[0], w, NULL);
      weigh(job->spline, order, ELEC_FROM_EVEN, order, anchor->fraction[1], w + 1, NULL);
      for (int p = 0; p < PARTS_FOR(2 * order); p++) w->part[p] *= (real)q[i];
      group[count++].at = elec_brick_offset(&brick, anchor);
    }
    for (int n = 0; n < count; n++) {
      const stack *twins = &group[n].twins;
      stamp rows;
      make_stamp(group[n].w, order, &rows);
      if (flat) add_stamp(&rows, order, vec_set(1), canvas + group[n].at, brick.row_stride);
      for (int z = 0; !flat && z < TWINS_AT_MOST(order); z++) {
        const bool counts = (z < twins->count) & owns(own, twins->place[z]);
        real *const either[2] = {canvas, values + counts * twins->place[z] * brick.twin_stride};
        add_stamp(&rows, order, vec_set_two(&twins->weight.at[2 * z]), either[counts] + group[n].at,
                  brick.row_stride);
      }
    }
  }
}

ELEC_INLINE void spread(elec_stencil_job job, int order, const double *q, twin_run own) {
  const elec_brick brick = *job.brick;
  const elec_anchors points = *job.anchors;
  real *values = job.values, *canvas = job.canvas;
  stack twins;
  spread_run(&job, order, 0, points.loose, false, q, own);
  for (const elec_sheet *sheet = points.sheets; sheet < points.sheets + points.sheet_count;
       sheet++) {
    stack_up(&job, order, sheet->plane, sheet->fraction, false, &twins);
    if (misses(own, &twins)) continue;
    memset(canvas, 0, brick.twin_stride * sizeof *canvas);
    spread_run(&job, order, sheet->begin, sheet->end, true, q, own);
    for (int z = 0; z < twins.count; z++)
      if (owns(own, twins.place[z]))
        add_canvas(canvas, brick.twin_stride, &twins.weight.at[2 * z],
                   values + twins.place[z] * brick.twin_stride);
  }
}

void IN_PRECISION(elec_spread)(elec_stencil_job job, const double *q) {
  const size_t stride = job.brick->twin_stride;
  const twin_run own = {elec_share(job.brick->twin_count, job.part, job.parts),
                        elec_share(job.brick->twin_count, job.part + 1, job.parts)};
  memset((real *)job.values + own.begin * stride, 0, (own.end - own.begin) * stride * sizeof(real));
#define SPREAD(order) spread(job, order, q, own)
  FOR_EACH_ORDER(job.spline->order, SPREAD);
}

/* A point on its way through the stages of sampling. */
typedef struct {
  weights w[2], dw[2];
  stack twins;
  vec total[4]; /* the derivatives by the three mesh coordinates, and the value */
} probe;

/* With `flat` it reads a sheet's two canvases, which hold the value and its slope along z. */
ELEC_INLINE void contract(const elec_brick *brick, int order, const real *corner, bool flat,
                          bool slopes, probe *point) {
  const size_t stride = brick->row_stride;
  const stack *twins = &point->twins;
  const weights *w = point->w, *dw = point->dw;
  vec total[4] = {{0}};
  for (int p = 0; p < PARTS_FOR(2 * order); p++, corner += LANES) {
    vec row[ELEC_MAX_ORDER] = {{0}}, row_dz[ELEC_MAX_ORDER] = {{0}};
    for (int y = 0; flat && y < order; y++) {
      row[y] = vec_load(corner + y * stride);
      if (slopes) row_dz[y] = vec_load(corner + elec_canvas_values(brick) + y * stride);
    }
    for (int z = 0; !flat && z < TWINS_AT_MOST(order); z++) {
      const int twin = z < order / 2 || order % 2 ? z : twins->count - 1;
      const real *first = corner + twins->place[twin] * brick->twin_stride;
      for (int y = 0; y < order; y++) {
        const vec nodes = vec_load(first + y * stride);
        row[y] += nodes * vec_set_two(&twins->weight.at[2 * z]);
        if (slopes) row_dz[y] += nodes * vec_set_two(&twins->slope.at[2 * z]);
      }
    }
    vec line = vec_set(0), line_dy = line, line_dz = line;
    for (int y = 0; y < order; y++) {
      line += row[y] * w[1].at[y];
      if (slopes) line_dy += row[y] * dw[1].at[y];
      if (slopes) line_dz += row_dz[y] * w[1].at[y];
    }
    if (slopes) total[0] += line * dw[0].part[p];
    total[1] += line_dy * w[0].part[p];
    total[2] += line_dz * w[0].part[p];
    total[3] += line * w[0].part[p];
  }
  for (int k = slopes ? 0 : 3; k < 4; k++) point->total[k] = total[k];
}

ELEC_INLINE void add_sample(const probe *point, size_t i, bool slopes,
                            const elec_samples *samples) {
  real sum[4];
  if (slopes)
    vec_sum_four(point->total, sum);
  else
    sum[3] = vec_sum(point->total[3]);
  if (samples->value) samples->value[samples->stride * i] += sum[3];
  for (int d = 0; slopes && d < 3; d++)
    samples->gradient[3 * i + d] += sum[0] * samples->per_node[0][d] +
                                    sum[1] * samples->per_node[1][d] +
                                    sum[2] * samples->per_node[2][d];
}

/* Points `first` to `end` - 1, as listed. One point is a long chain of steps that wait for each
   other, so several go through each stage together. */
ELEC_INLINE void sample_run(const elec_stencil_job *job, int order, int first, int end, bool flat,
                            bool slopes, const elec_samples *into) {
  const elec_brick brick = *job->brick;
  const elec_anchors points = *job->anchors;
  const elec_samples samples = *into;
  const real *values = flat ? job->canvas : job->values;
  probe group[AT_ONCE];
  for (; first < end; first += AT_ONCE) {
    const int count = end - first < AT_ONCE ? end - first : AT_ONCE;
    const real *corner[AT_ONCE];
    for (int n = 0; n < count; n++) {
      const elec_anchor *anchor = &points.list[elec_listed_point(&points, first + n)];
      probe *point = &group[n];
      for (int a = 0; a < 2; a++)
        weigh(job->spline, order, a ? ELEC_FROM_EVEN : ELEC_TWICE, a ? order : 2 * order,
              anchor->fraction[a], &point->w[a], slopes ? &point->dw[a] : NULL);
      if (!flat) stack_up(job, order, anchor->node[2], anchor->fraction[2], slopes, &point->twins);
      corner[n] = values + elec_brick_offset(&brick, anchor);
    }
    for (int n = 0; n < count; n++) contract(&brick, order, corner[n], flat, slopes, &group[n]);
    for (int n = 0; n < count; n++)
      add_sample(&group[n], elec_listed_point(&points, first + n), slopes, &samples);
  }
}

/* The last vector may run past the brick, whose storage allows for that. */
static void flatten(const elec_stencil_job *job, const stack *twins, const weights *along_z,
                    real *canvas) {
  const size_t count = job->brick->twin_stride;
  const real *twin[TWINS_AT_MOST(ELEC_MAX_ORDER)];
  for (int z = 0; z < twins->count; z++)
    twin[z] = (const real *)job->values + twins->place[z] * count;
  for (size_t n = 0; n < count; n += LANES) {
    vec sum = vec_set(0);
    for (int z = 0; z < twins->count; z++)
      sum += vec_load(twin[z] + n) * vec_set_two(&along_z->at[2 * z]);
    vec_store(canvas + n, sum);
  }
}

ELEC_INLINE void sample(elec_stencil_job job, int order, bool slopes, const elec_samples *samples) {
  const elec_anchors *points = job.anchors;
  const int loose = points->loose, members = points->count - loose;
  stack twins;
  sample_run(&job, order, elec_share(loose, job.part, job.parts),
             elec_share(loose, job.part + 1, job.parts), false, slopes, samples);
  const int first = loose + elec_share(members, job.part, job.parts);
  const int end = loose + elec_share(members, job.part + 1, job.parts);
  for (const elec_sheet *sheet = points->sheets; sheet < points->sheets + points->sheet_count;
       sheet++) {
    if (end <= sheet->begin || first >= sheet->end) continue;
    stack_up(&job, order, sheet->plane, sheet->fraction, slopes, &twins);
    flatten(&job, &twins, &twins.weight, job.canvas);
    if (slopes)
      flatten(&job, &twins, &twins.slope, (real *)job.canvas + elec_canvas_values(job.brick));
    sample_run(&job, order, first > sheet->begin ? first : sheet->begin,
               end < sheet->end ? end : sheet->end, true, slopes, samples);
  }
}

void IN_PRECISION(elec_sample)(elec_stencil_job job, const elec_samples *samples) {
#define SAMPLE_VALUE(order) sample(job, order, false, samples)
#define SAMPLE_SLOPES(order) sample(job, order, true, samples)
  if (samples->gradient) {
    FOR_EACH_ORDER(job.spline->order, SAMPLE_SLOPES);
  } else {
    FOR_EACH_ORDER(job.spline->order, SAMPLE_VALUE);
  }
}

ELEC_INLINE void copy_run(real *restrict values, double *restrict plane, int count, bool back) {
  int n = 0;
  for (; n + DOUBLE_LANES <= count; n += DOUBLE_LANES) {
    if (back)
      narrow(values + n, plane + n, DOUBLE_LANES, 0, 1);
    else
      add_widened(plane + n, values + n, DOUBLE_LANES, 1);
  }
  for (; n < count; n += 2) {
    for (int k = n; k < n + 2; k++) {
      if (back)
        values[k] = (real)plane[k];
      else
        plane[k] += values[k];
    }
    __asm__(""); /* too few to be worth a vector loop */
  }
}

void IN_PRECISION(elec_patch)(const elec_patch *patch, bool back) {
  const elec_rectangle rectangle = patch->rectangle;
  const int width = 2 * patch->size[0], length = 2 * rectangle.extent[0];
  real *values = patch->values;
  for (int row = 0, y = rectangle.low[1]; row < rectangle.extent[1]; row++, y++) {
    if (y == patch->size[1]) y = 0;
    const bool held = y >= patch->first_row && y < patch->first_row + patch->rows;
    for (int done = 0, x = 2 * rectangle.low[0]; held && done < length; x = 0) {
      const int run = length - done < width - x ? length - done : width - x;
      copy_run(values + done, patch->plane + (size_t)(y - patch->first_row) * width + x, run, back);
      done += run;
    }
    values += patch->row_stride ? patch->row_stride : (size_t)held * length;
  }
}
