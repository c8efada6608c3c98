#include "core/mesh/influence.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

void elec_mesh_set_green(elec_mesh *mesh, const elec_green *green) {
  mesh->green = *green;
  /* A barostat wants the virial of every box. */
  mesh->stress_ready = mesh->stress_used;
  mesh->stress_used = false;
  for (int n = 0; n < ELEC_PURPOSES; n++) mesh->memory[n].may_return = false;
  ELEC_TEAM(&mesh->context) elec_influence_tabulate(mesh, mesh->stress_ready);
}

static elec_status prepare(elec_mesh *mesh, const elec_green *green) {
  elec_spline_init(&mesh->spline, mesh->shape.order);
  ELEC_TRY(elec_fft_init(&mesh->fft, &mesh->context, &green->cell, &mesh->shape));
  const elec_pencils *pencils = &mesh->fft.pencils;
  const elec_run own = elec_columns_of(pencils, pencils->seat.team);
  mesh->columns = pencils->columns + own.first;
  mesh->column_count = own.count;
  ELEC_TRY(elec_influence_init(mesh));
  if (!elec_reserve(&mesh->marks, elec_mark_count(&mesh->shape))) return ELEC_NO_MEMORY;
  elec_mesh_set_green(mesh, green);
  return ELEC_OK;
}

/* MPI counts the words of a message with an int, and a brick carries a rim. */
elec_status elec_mesh_within_limits(const elec_context *context, const elec_mesh_shape *shape) {
  for (int a = 0; a < 3; a++)
    if (shape->size[a] > ELEC_LONGEST_AXIS) return ELEC_TOO_FINE;
  const double nodes = (shape->size[0] + 16.0) * (shape->size[1] + 16.0) * shape->size[2];
  return nodes / context->size > 1e9 ? ELEC_TOO_FINE : ELEC_OK;
}

/* A brick with its traffic, three sets of columns, seven tables of the waves, and two twins for
   each thread. */
double elec_mesh_bytes(const elec_context *context, const elec_green *green,
                       const elec_mesh_shape *shape) {
  const double area = (double)shape->size[0] * shape->size[1];
  const double disc =
      pow(shape->k_cutoff, 2) * green->cell.volume / elec_cell_length(&green->cell, 2) / (8 * M_PI);
  const double columns = fmin(disc, area / 2);
  const double shared = (shape->filled * (2 * area + 6 * columns) + 7 * columns) * shape->size[2];
  return sizeof(double) * (shared + 4 * area * context->threads) / context->size;
}

elec_status elec_mesh_create(const elec_context *context, const elec_green *green,
                             const elec_mesh_shape *shape, elec_mesh **mesh) {
  *mesh = NULL;
  ELEC_TRY(elec_mesh_within_limits(context, shape));
  elec_mesh *made = elec_allocate_zeros(sizeof *made);
  if (!made) return ELEC_NO_MEMORY;
  made->context = *context;
  made->shape = *shape;
  const elec_status status = prepare(made, green);
  if (status == ELEC_OK)
    *mesh = made;
  else
    elec_mesh_destroy(made);
  return status;
}

void elec_mesh_destroy(elec_mesh *mesh) {
  if (!mesh) return;
  elec_fft_release(&mesh->fft);
  for (elec_mesh_memory *own = mesh->memory; own < mesh->memory + ELEC_PURPOSES; own++) {
    elec_path_release(&own->of_kept);
    elec_path_release(&own->of_returning);
    elec_path_release(&own->of_both);
    ELEC_RELEASE_ALL(&own->kept.storage, &own->returning.storage, &own->returning_x,
                     &own->kept_columns.storage);
  }
  ELEC_RELEASE_ALL(&mesh->sharpening[0], &mesh->sharpening[1], &mesh->sharpening[2],
                   &mesh->influence, &mesh->stress, &mesh->sources.storage, &mesh->result.storage,
                   &mesh->values, &mesh->canvases, &mesh->marks, &mesh->sums);
  free(mesh);
}

/* Of the buffers that grow with the cell. */
double elec_mesh_held_bytes(const elec_mesh *mesh) {
  size_t bytes = mesh->influence.bytes + mesh->stress.bytes + mesh->sources.storage.bytes +
                 mesh->result.storage.bytes + mesh->values.bytes + mesh->canvases.bytes +
                 mesh->fft.scratch.bytes + mesh->fft.rows.bytes + mesh->fft.strips.bytes +
                 mesh->fft.pencils.storage.bytes + mesh->marks.bytes;
  for (const elec_mesh_memory *own = mesh->memory; own < mesh->memory + ELEC_PURPOSES; own++)
    bytes += own->kept.storage.bytes + own->returning.storage.bytes + own->returning_x.bytes +
             own->kept_columns.storage.bytes;
  return (double)bytes;
}

/* Rows have room that no transform fills, and kernels read it with a weight of zero. */
void *elec_mesh_values(elec_mesh *mesh, const elec_brick *brick, bool single) {
  const size_t size = elec_value_bytes(single), used = 2 * size * brick->rectangle.extent[0];
  const size_t bytes = size * elec_brick_values(brick), row = size * brick->row_stride;
  char *values = elec_reserve(&mesh->values, bytes + size * ELEC_STENCIL_ROW);
  if (!values ||
      !elec_reserve(&mesh->canvases, 2 * size * mesh->context.threads * elec_canvas_values(brick)))
    return NULL;
  for (size_t at = 0; at < bytes; at += row)
    for (size_t n = used; n < row; n += 8) memset(values + at + n, 0, 8);
  memset(values + bytes, 0, size * ELEC_STENCIL_ROW);
  return values;
}

/* One call of elec_mesh_apply. */
typedef struct {
  elec_mesh *mesh;
  bool single;
  const elec_anchors *sources, *targets[2];
  elec_path *from, *to;
  elec_columns *made;
  const elec_columns *summed[2];
  int sets; /* of targets and of columns */
} pass;

static elec_status find_returning(elec_mesh *mesh, elec_mesh_memory *own, elec_points points) {
  const size_t bytes = 3 * sizeof(double) * points.count;
  if (own->may_return && points.count == own->returning.count &&
      (!bytes || memcmp(points.x, own->returning_x.data, bytes) == 0))
    return ELEC_OK;
  own->may_return = false;
  ELEC_TRY(elec_anchors_find(&own->returning, &mesh->green.cell, &mesh->shape, points,
                             mesh->context.threads));
  if (!elec_reserve(&own->returning_x, bytes)) return ELEC_NO_MEMORY;
  if (bytes) memcpy(own->returning_x.data, points.x, bytes);
  own->may_return = true;
  return ELEC_OK;
}

static elec_status fit(elec_mesh *mesh, elec_path *path, const elec_anchors *const *sets,
                       int count) {
  unsigned char *marks = mesh->marks.data;
  for (size_t n = 0; n < elec_mark_count(&mesh->shape); n++)
    marks[n] = sets[0]->marks[n] | sets[count - 1]->marks[n];
  return elec_brick_fit(&path->brick, &mesh->shape, marks, &path->outdated);
}

static elec_status place_points(elec_mesh *mesh, const elec_wave_job *job, pass *p) {
  elec_mesh_memory *own = &mesh->memory[job->purpose];
  const elec_points sources = {job->sources.count, job->sources.x};
  *p = (pass){.mesh = mesh,
              .single = job->single,
              .sources = &own->returning,
              .targets = {&own->returning},
              .from = &own->of_returning,
              .to = &own->of_returning,
              .made = &mesh->sources,
              .sets = 1};
  if (job->role == ELEC_KEEP) {
    ELEC_TRY(elec_anchors_find(&own->kept, &mesh->green.cell, &mesh->shape, sources,
                               mesh->context.threads));
    p->sources = &own->kept;
    p->from = &own->of_kept;
    p->made = &own->kept_columns;
  } else if (job->role == ELEC_WITH_KEPT) {
    p->targets[0] = &own->kept;
    p->targets[p->sets++] = &own->returning;
    p->to = &own->of_both;
    p->summed[1] = &own->kept_columns;
  }
  p->summed[0] = p->made;
  ELEC_TRY(find_returning(mesh, own, job->role == ELEC_KEEP ? job->targets : sources));
  ELEC_TRY(fit(mesh, p->from, &p->sources, 1));
  return p->to == p->from ? ELEC_OK : fit(mesh, p->to, p->targets, p->sets);
}

/* The one collective call. Every rank has just fitted its bricks to its points, so a route that no
   longer holds cannot be used. */
static elec_status agree(const pass *p, const elec_wave_job *job) {
  enum { MISPLACED, FROM, TO, FLAGS };
  elec_mesh *mesh = p->mesh;
  double *sums = elec_reserve(&mesh->sums, (FLAGS + job->sum_count) * sizeof *sums);
  if (!sums) return ELEC_NO_MEMORY;
  sums[MISPLACED] = p->sources->misplaced || p->targets[0]->misplaced;
  sums[FROM] = p->from->outdated;
  sums[TO] = p->to->outdated && p->to != p->from;
  for (int n = 0; n < job->sum_count; n++) sums[FLAGS + n] = job->sums[n];
  elec_sum(&mesh->context, sums, FLAGS + job->sum_count);
  for (int n = 0; n < job->sum_count; n++) job->sums[n] = sums[FLAGS + n];
  if (sums[MISPLACED] > 0) return ELEC_BAD_POSITION;
  for (int end = FROM; end <= TO; end++)
    if (sums[end] > 0)
      ELEC_TRY(elec_path_connect(end == FROM ? p->from : p->to, &mesh->context, &mesh->fft.pencils,
                                 &mesh->shape));
  ELEC_TRY(elec_fft_prepare(&mesh->fft, p->from, p->made));
  return elec_fft_prepare(&mesh->fft, p->to, &mesh->result);
}

static elec_stencil_job job_of(const pass *p, const elec_brick *brick, const elec_anchors *anchors,
                               int part, int parts) {
  const elec_mesh *mesh = p->mesh;
  char *canvas = (char *)mesh->canvases.data +
                 2 * elec_value_bytes(p->single) * elec_canvas_values(brick) * omp_get_thread_num();
  return (elec_stencil_job){&mesh->spline, brick, anchors, mesh->values.data, canvas, part, parts};
}

/* Clang 16 crashes on these task loops unless they name what they use. */
static void spread(const pass *p, const double *q) {
  const int threads = p->mesh->context.threads;
#pragma omp taskloop grainsize(1) firstprivate(p, q, threads)
  for (int part = 0; part < threads; part++)
    ELEC_CALL_STENCIL(p->mesh->context.simd, p->single, elec_spread,
                      job_of(p, &p->from->brick, p->sources, part, threads), q);
}

static void sample(const pass *p, elec_influence filter, elec_samples samples) {
  elec_mesh *mesh = p->mesh;
  const bool wanted = samples.stride > 0;
  elec_fft_filter(&mesh->fft, p->summed, p->sets, elec_influence_apply, &filter,
                  wanted ? &mesh->result : NULL);
  if (!wanted) return;
  elec_fft_from_columns(&mesh->fft, &mesh->result, (elec_values){mesh->values.data, p->single});
  for (int a = 0; a < 3; a++)
    for (int d = 0; d < 3; d++)
      samples.per_node[a][d] = mesh->shape.size[a] * mesh->green.cell.reciprocal[a][d];
  const int parts = elec_task_count(&mesh->context);
  for (int set = 0; set < p->sets; set++) {
#pragma omp taskloop grainsize(1) shared(samples) firstprivate(mesh, p, set, parts)
    for (int part = 0; part < parts; part++)
      ELEC_CALL_STENCIL(mesh->context.simd, p->single, elec_sample,
                        job_of(p, &p->to->brick, p->targets[set], part, parts), &samples);
    if (samples.value) samples.value += (size_t)samples.stride * p->targets[set]->count;
    if (samples.gradient) samples.gradient += 3 * (size_t)p->targets[set]->count;
  }
}

/* Entry `first` of every `stride` in `values`, which may be NULL without targets. */
static elec_samples every(double *values, int first, int stride) {
  return (elec_samples){.value = values ? values + first : NULL, .stride = stride};
}

static elec_status find_field(const pass *p, elec_field field) {
  elec_mesh *mesh = p->mesh;
  if (!elec_mesh_values(mesh, &p->to->brick, p->single)) return ELEC_NO_MEMORY;
  if (field.wanted & (ELEC_STRESS | ELEC_VIRIAL)) {
    const size_t waves = (size_t)mesh->column_count * mesh->shape.size[2];
    if (!elec_reserve(&mesh->stress, 6 * waves * sizeof(double))) return ELEC_NO_MEMORY;
    if (!mesh->stress_ready) elec_influence_tabulate(mesh, true);
    mesh->stress_ready = mesh->stress_used = true;
  }
  const int parts = elec_task_count(&mesh->context);
  double virial[parts][6];
  memset(virial, 0, sizeof virial);
  const bool gradient = field.wanted & ELEC_GRADIENT, slopes = gradient && !mesh->shape.spectral;
  const bool potential = field.wanted & ELEC_POTENTIAL, with_virial = field.wanted & ELEC_VIRIAL;
  if (potential || slopes || with_virial)
    sample(p, (elec_influence){mesh, -1, -1, with_virial ? virial : NULL},
           (elec_samples){.value = potential ? field.potential : NULL,
                          .gradient = slopes ? field.gradient : NULL,
                          .stride = potential || slopes});
  for (int d = 0; gradient && !slopes && d < 3; d++)
    sample(p, (elec_influence){mesh, -1, d, NULL}, every(field.gradient, d, 3));
  for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++)
    sample(p, (elec_influence){mesh, c, -1, NULL}, every(field.stress, c, 6));
  for (int n = 0; with_virial && n < 6 * parts; n++) field.virial[n % 6] += virial[n / 6][n % 6];
  return ELEC_OK;
}

elec_status elec_mesh_apply(elec_mesh *mesh, const elec_wave_job *job) {
  pass p;
  ELEC_TRY(place_points(mesh, job, &p));
  const elec_values brick = {elec_mesh_values(mesh, &p.from->brick, p.single), p.single};
  if (!brick.data) return ELEC_NO_MEMORY;
  spread(&p, job->sources.q);
  /* This waits for all ranks, so it comes after the work that needs none of them. */
  ELEC_TRY(agree(&p, job));
  elec_fft_to_columns(&mesh->fft, brick, p.made);
  return find_field(&p, job->field);
}
