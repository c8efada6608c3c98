#include "core/mesh/plan.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The signed index of the wave at place `z` of a column. */
static int signed_index(int z, int size) {
  return 2 * z > size ? z - size : z;
}

/* Fills the influence function, and with `stress` its six strain derivatives. */
static void tabulate(elec_mesh *mesh, bool stress) {
  const int length = mesh->shape.size[2];
  const double *sharpen[3] = {mesh->sharpening[0].data, mesh->sharpening[1].data,
                              mesh->sharpening[2].data};
  double *influence = mesh->influence.data, *table = mesh->stress.data;
#pragma omp taskloop num_tasks(elec_task_count(&mesh->context))
  for (int c = 0; c < mesh->fft.column_count; c++) {
    const int *lateral = mesh->fft.columns[mesh->fft.first_column + c].n;
    for (int z = 0; z < length; z++) {
      const int n[3] = {lateral[0], lateral[1], signed_index(z, length)};
      const double factor =
          2 * z == length ? 0 : sharpen[0][n[0]] * sharpen[1][abs(n[1])] * sharpen[2][abs(n[2])];
      const size_t wave = (size_t)c * length + z;
      double parts[6];
      const double value = elec_green_coefficient(&mesh->green, n, stress ? parts : NULL);
      influence[wave] = factor * value;
      for (int s = 0; stress && s < 6; s++) table[s * mesh->waves + wave] = factor * parts[s];
    }
  }
}

void elec_mesh_set_green(elec_mesh *mesh, const elec_green *green) {
  mesh->green = *green;
  /* A barostat wants the virial of every box. */
  mesh->stress_ready = mesh->stress_used;
  mesh->stress_used = mesh->may_return = false;
  ELEC_TEAM(&mesh->context) tabulate(mesh, mesh->stress_ready);
}

static elec_status prepare(elec_mesh *mesh, const elec_green *green) {
  const elec_mesh_shape *shape = &mesh->shape;
  ELEC_TRY(elec_fft_init(&mesh->fft, &mesh->context, &green->cell, shape));
  mesh->waves = (size_t)mesh->fft.column_count * shape->size[2];
  for (int a = 0; a < 3; a++) {
    double *factor = elec_reserve(&mesh->sharpening[a], shape->size[a] * sizeof *factor);
    if (!factor) return ELEC_NO_MEMORY;
    for (int n = 0; 2 * n <= shape->size[a]; n++)
      factor[n] = elec_spline_sharpening(shape->order, n, shape->size[a]);
  }
  if (!elec_reserve(&mesh->influence, mesh->waves * sizeof(double))) return ELEC_NO_MEMORY;
  elec_mesh_set_green(mesh, green);
  return ELEC_OK;
}

/* MPI counts doubles with an int, and a brick carries a rim. */
elec_status elec_mesh_within_limits(const elec_context *context, const elec_mesh_shape *shape) {
  for (int a = 0; a < 3; a++)
    if (shape->size[a] > ELEC_LONGEST_AXIS) return ELEC_TOO_FINE;
  const double planes = ceil((double)shape->size[2] / context->size);
  return (shape->size[0] + 16.0) * (shape->size[1] + 16.0) * planes > 1e9 ? ELEC_TOO_FINE : ELEC_OK;
}

/* Two bricks with their traffic, two planes for each thread, and seven tables of the waves. */
double elec_mesh_bytes(const elec_context *context, const elec_green *green,
                       const elec_mesh_shape *shape, double filled) {
  const double area = (double)shape->size[0] * shape->size[1];
  const double disc =
      pow(shape->k_cutoff, 2) * green->cell.volume / elec_cell_length(&green->cell, 2) / (8 * M_PI);
  const double shared = (3 * filled * area + 7 * fmin(disc, area / 2)) * shape->size[2];
  return sizeof(double) * (shared / context->size + 4 * area * context->threads);
}

elec_status elec_mesh_create(const elec_context *context, const elec_green *green,
                             const elec_mesh_shape *shape, elec_mesh **mesh) {
  *mesh = NULL;
  ELEC_TRY(elec_mesh_within_limits(context, shape));
  elec_mesh *made = calloc(1, sizeof *made);
  if (!made) return ELEC_NO_MEMORY;
  made->context = *context;
  made->shape = *shape;
  made->spline = elec_spline_make(shape->order);
  const elec_status status = prepare(made, green);
  if (status == ELEC_OK)
    *mesh = made;
  else
    elec_mesh_destroy(made);
  return status;
}

static void release(elec_placement *placement) {
  elec_brick_release(&placement->brick);
  elec_sheets_release(&placement->sheets);
}

void elec_mesh_destroy(elec_mesh *mesh) {
  if (!mesh) return;
  elec_fft_release(&mesh->fft);
  release(&mesh->passing);
  release(&mesh->returning);
  elec_release(&mesh->returning_x);
  for (int a = 0; a < 3; a++) elec_release(&mesh->sharpening[a]);
  elec_release(&mesh->influence);
  elec_release(&mesh->stress);
  elec_release(&mesh->kept);
  elec_release(&mesh->loose);
  free(mesh);
}

static elec_status place(elec_mesh *mesh, elec_points points, bool remember,
                         elec_placement **result) {
  const size_t bytes = 3 * sizeof(double) * points.count;
  const bool known = mesh->may_return && points.count == mesh->returning.brick.count &&
                     (!bytes || memcmp(points.x, mesh->returning_x.data, bytes) == 0);
  elec_placement *placement = *result = known || remember ? &mesh->returning : &mesh->passing;
  if (!known) {
    const int threads = mesh->context.threads;
    mesh->may_return = mesh->may_return && !remember;
    ELEC_TRY(elec_brick_fit(&placement->brick, &mesh->green.cell, &mesh->shape, points, threads));
    ELEC_TRY(elec_sheets_find(&placement->sheets, &placement->brick, &mesh->shape, threads));
  }
  if (!known && remember) {
    if (!elec_reserve(&mesh->returning_x, bytes)) return ELEC_NO_MEMORY;
    if (bytes) memcpy(mesh->returning_x.data, points.x, bytes);
    mesh->may_return = true;
  }
  return ELEC_OK;
}

static elec_stencil_job job_of(const elec_mesh *mesh, const elec_placement *points, int part,
                               int parts) {
  return (elec_stencil_job){&mesh->spline, &points->brick, &points->sheets,
                            part,          parts,          omp_get_thread_num()};
}

elec_status elec_mesh_set_sources(elec_mesh *mesh, elec_charges sources, elec_source_role role) {
  double complex *spectrum =
      elec_reserve(role == ELEC_KEEP ? &mesh->kept : &mesh->loose, mesh->waves * sizeof *spectrum);
  if (!spectrum) return ELEC_NO_MEMORY;
  elec_placement *points = NULL;
  ELEC_TRY(place(mesh, (elec_points){sources.count, sources.x}, role != ELEC_KEEP, &points));
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < mesh->context.threads; part++)
    ELEC_CALL(mesh->context.simd, elec_spread, job_of(mesh, points, part, mesh->context.threads),
              sources.q);
  /* Connecting waits for all ranks, so it comes after the work that needs none of them. */
  ELEC_TRY(elec_fft_connect(&mesh->fft, &points->brick));
  elec_fft_forward(&mesh->fft, &points->brick, role == ELEC_WITH_KEPT ? mesh->kept.data : NULL,
                   spectrum);
  mesh->spectrum = spectrum;
  return ELEC_OK;
}

/* The spectrum times a table, and times i k along `axis` unless that is negative. */
typedef struct {
  const elec_mesh *mesh;
  const double *table;
  int axis;
} filter;

static void filter_column(const void *data, int column, double complex *waves) {
  const filter *job = data;
  const elec_mesh *mesh = job->mesh;
  const int length = mesh->shape.size[2];
  const double complex *spectrum = mesh->spectrum + (size_t)column * length;
  const double *table = job->table + (size_t)column * length;
  for (int z = 0; z < length; z++) waves[z] = table[z] * spectrum[z];
  if (job->axis < 0) return;
  const int *lateral = mesh->fft.columns[mesh->fft.first_column + column].n;
  for (int z = 0; z < length; z++) {
    double k[3];
    elec_wave_vector(&mesh->green.cell,
                     (const int[3]){lateral[0], lateral[1], signed_index(z, length)}, k);
    waves[z] = k[job->axis] * CMPLX(-cimag(waves[z]), creal(waves[z]));
  }
}

static void sample(elec_mesh *mesh, elec_placement *points, filter waves, elec_samples samples) {
  elec_fft_backward(&mesh->fft, filter_column, &waves, &points->brick);
  for (int a = 0; a < 3; a++)
    for (int d = 0; d < 3; d++)
      samples.per_node[a][d] = mesh->shape.size[a] * mesh->green.cell.reciprocal[a][d];
  const int parts = elec_task_count(&mesh->context);
#pragma omp taskloop grainsize(1) shared(samples)
  for (int part = 0; part < parts; part++)
    ELEC_CALL(mesh->context.simd, elec_sample, job_of(mesh, points, part, parts), &samples);
}

/* Entry `first` of every `stride` in `values`, which may be NULL without targets. */
static elec_samples every(double *values, int first, int stride) {
  return (elec_samples){.value = values ? values + first : NULL, .stride = stride};
}

static void add_virial(const elec_mesh *mesh, double virial[6]) {
  const double *stress = mesh->stress.data;
  const size_t length = mesh->shape.size[2];
  double sum[6] = {0};
  for (int c = 0; c < mesh->fft.column_count; c++) {
    const elec_column *column = &mesh->fft.columns[mesh->fft.first_column + c];
    const double share = column->at == column->mirror ? 0.5 : 1;
    for (size_t wave = c * length; wave < (c + 1) * length; wave++) {
      const double complex s = mesh->spectrum[wave];
      const double power = share * (creal(s) * creal(s) + cimag(s) * cimag(s));
      for (int part = 0; part < 6; part++) sum[part] += power * stress[part * mesh->waves + wave];
    }
  }
  for (int part = 0; part < 6; part++) virial[part] += sum[part];
}

elec_status elec_mesh_field(elec_mesh *mesh, elec_points targets, elec_field field) {
  elec_placement *points = NULL;
  ELEC_TRY(place(mesh, targets, false, &points));
  ELEC_TRY(elec_fft_connect(&mesh->fft, &points->brick));
  const double *influence = mesh->influence.data;
  const bool gradient = field.wanted & ELEC_GRADIENT, slopes = gradient && !mesh->shape.spectral;
  if (field.wanted & ELEC_POTENTIAL || slopes)
    sample(mesh, points, (filter){mesh, influence, -1},
           (elec_samples){.value = field.wanted & ELEC_POTENTIAL ? field.potential : NULL,
                          .gradient = slopes ? field.gradient : NULL,
                          .stride = 1});
  for (int d = 0; gradient && !slopes && d < 3; d++)
    sample(mesh, points, (filter){mesh, influence, d}, every(field.gradient, d, 3));

  if (field.wanted & (ELEC_STRESS | ELEC_VIRIAL) && !mesh->stress_ready) {
    if (!elec_reserve(&mesh->stress, 6 * mesh->waves * sizeof(double))) return ELEC_NO_MEMORY;
    tabulate(mesh, true);
    mesh->stress_ready = true;
  }
  mesh->stress_used = mesh->stress_used || field.wanted & (ELEC_STRESS | ELEC_VIRIAL);
  for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++)
    sample(mesh, points, (filter){mesh, (double *)mesh->stress.data + c * mesh->waves, -1},
           every(field.stress, c, 6));
  if (field.wanted & ELEC_VIRIAL) add_virial(mesh, field.virial);
  return ELEC_OK;
}
