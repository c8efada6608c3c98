#include "core/mesh/mesh_matrix.h"

#include "core/mesh/influence.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Layers of rows are cut to this many atoms, so that threads can share a large one. */
enum { MOST_ROWS_IN_LAYER = 128 };

typedef struct {
  double height;
  int atom;
} ranked_atom;

typedef struct {
  int count;
  int *atoms;
  elec_layer *layers;
} layering;

typedef struct {
  elec_anchors anchors;
  elec_brick atoms;
  elec_path whole; /* whole planes of the Green's function */
  elec_columns columns;
  elec_rectangle differences;
  double *green_values;
  const double **green;
  elec_stencil *stencils;
  double **rows; /* of the matrix, or NULL on another rank */
  double *scratch;
  int *first_user; /* for each twin of the atoms' brick, the first atom that touches it */
  layering own, all;
} workspace;

/* The spectrum of a unit charge on node zero is all ones. */
static void of_unit_charge(const void *data, int part, int column, double complex *waves) {
  const elec_mesh *mesh = data;
  for (int z = 0; z < mesh->shape.size[2]; z++) waves[z] = 1;
  elec_influence_apply(&(elec_influence){mesh, -1, -1, NULL}, part, column, waves);
}

/* Marks all nodes in x and y, and in z the differences between planes of the atoms' brick. */
static void mark_differences(const elec_mesh_shape *shape, const elec_brick *atoms,
                             unsigned char *marks) {
  const int planes = shape->size[2], twins = elec_twin_total(shape);
  memset(marks, 1, shape->size[0] + shape->size[1]);
  marks = memset(marks + shape->size[0] + shape->size[1], 0, planes);
  for (int a = 0; a < twins; a++)
    for (int b = 0; atoms->place[a] >= 0 && b < twins; b++)
      for (int side = -1; atoms->place[b] >= 0 && side <= 1; side++)
        marks[elec_wrap(2 * (a - b) + side, planes)] = 1;
}

static elec_status find_green(elec_mesh *mesh, workspace *space) {
  const elec_mesh_shape *shape = &mesh->shape;
  const int *size = shape->size;
  const unsigned char *wanted = (unsigned char *)mesh->marks.data + size[0] + size[1];
  const elec_brick *whole = &space->whole.brick;
  mark_differences(shape, &space->atoms, mesh->marks.data);
  ELEC_TRY(elec_brick_fit(&space->whole.brick, shape, mesh->marks.data, &space->whole.outdated));
  ELEC_TRY(elec_path_connect(&space->whole, &mesh->context, &mesh->fft.pencils, shape));
  ELEC_TRY(elec_fft_prepare(&mesh->fft, &space->whole, &space->columns));
  elec_rectangle *differences = &space->differences;
  for (int a = 0; a < 2; a++) {
    differences->low[a] = 1 - space->atoms.rectangle.extent[a];
    differences->extent[a] = 2 * space->atoms.rectangle.extent[a] - 1;
  }
  size_t planes = 0;
  for (int z = 0; z < size[2]; z++) planes += wanted[z];
  double *values = elec_mesh_values(mesh, whole, false);
  /* Kernels read whole vectors, which can run past the last row. */
  double *next = space->green_values =
      calloc(planes * elec_rectangle_area(*differences) + 2 * ELEC_MAX_ORDER, sizeof(double));
  space->green = calloc(size[2], sizeof *space->green);
  if (!values || !next || !space->green) return ELEC_NO_MEMORY;
  ELEC_TEAM(&mesh->context) {
    elec_fft_filter(&mesh->fft, NULL, 0, of_unit_charge, mesh, &space->columns);
    elec_fft_from_columns(&mesh->fft, &space->columns, (elec_values){values, false});
  }
  for (int z = 0; z < size[2]; z++) {
    if (!wanted[z]) continue;
    space->green[z] = next;
    for (int y = 0; y < differences->extent[1]; y++) {
      const double *row = values + whole->place[z / 2] * whole->twin_stride + z % 2 +
                          elec_wrap(differences->low[1] + y, size[1]) * whole->row_stride;
      for (int x = 0; x < differences->extent[0]; x++)
        *next++ = row[2 * (size_t)elec_wrap(differences->low[0] + x, size[0])];
    }
  }
  ELEC_RELEASE_ALL(&mesh->values, &mesh->fft.rows, &space->columns.storage);
  return ELEC_OK;
}

static int lower_first(const void *first, const void *second) {
  const ranked_atom *a = first, *b = second;
  if (a->height != b->height) return a->height > b->height ? 1 : -1;
  return a->atom - b->atom;
}

/* Sorts into layers all atoms, or with `rows` those whose rows this rank has. */
static elec_status find_layers(const elec_anchors *atoms, double *const *rows, layering *result) {
  ranked_atom *ranks = calloc(atoms->count, sizeof *ranks);
  result->atoms = calloc(atoms->count, sizeof *result->atoms);
  result->layers = calloc(atoms->count, sizeof *result->layers);
  const bool made = ranks && result->atoms && result->layers;
  int count = result->count = 0;
  for (int i = 0; made && i < atoms->count; i++)
    if (!rows || rows[i])
      ranks[count++] = (ranked_atom){atoms->list[i].node[2] + atoms->list[i].fraction[2], i};
  if (made) qsort(ranks, count, sizeof *ranks, lower_first);
  for (int first = 0, n = 0; n < count; first = n) {
    const int end = rows && first + MOST_ROWS_IN_LAYER < count ? first + MOST_ROWS_IN_LAYER : count;
    for (; n < end && ranks[n].height == ranks[first].height; n++) result->atoms[n] = ranks[n].atom;
    result->layers[result->count++] = (elec_layer){n - first, &result->atoms[first]};
  }
  free(ranks);
  return made ? ELEC_OK : ELEC_NO_MEMORY;
}

static elec_status prepare(elec_mesh *mesh, elec_points points, const elec_matrix *matrix,
                           workspace *space) {
  const elec_brick *atoms = &space->atoms;
  bool changed = false;
  ELEC_TRY(elec_anchors_find(&space->anchors, &mesh->green.cell, &mesh->shape, points, 1));
  if (space->anchors.misplaced) return ELEC_BAD_POSITION;
  ELEC_TRY(elec_brick_fit(&space->atoms, &mesh->shape, space->anchors.marks, &changed));
  ELEC_TRY(find_green(mesh, space));

  space->stencils = calloc(points.count, sizeof *space->stencils);
  space->rows = calloc(points.count, sizeof *space->rows);
  if (!space->stencils || !space->rows) return ELEC_NO_MEMORY;
  for (int i = 0; i < points.count; i++) {
    const elec_anchor *anchor = &space->anchors.list[i];
    const size_t at = elec_brick_offset(atoms, anchor);
    elec_stencil *stencil = &space->stencils[i];
    stencil->node[0] = (int)(at % atoms->row_stride / 2);
    stencil->node[1] = (int)(at / atoms->row_stride);
    stencil->node[2] = anchor->node[2];
    for (int d = 0; d < 3; d++) {
      elec_spline_weights(&mesh->spline, anchor->fraction[d], stencil->weight[d]);
      for (int n = 0; n < ELEC_MAX_ORDER; n++)
        stencil->reversed[d][2 * ELEC_MAX_ORDER - 1 - n] = stencil->weight[d][n];
    }
    space->rows[i] = elec_matrix_row(matrix, i);
  }
  return find_layers(&space->anchors, NULL, &space->all);
}

static elec_status one_step(const elec_mesh *mesh, workspace *space, const elec_mesh_pairs *pairs,
                            elec_progress progress) {
  const size_t per_thread = elec_rectangle_area(space->differences) + 2 * ELEC_MAX_ORDER;
  space->scratch = calloc(mesh->context.threads * per_thread, sizeof(double));
  if (!space->scratch) return ELEC_NO_MEMORY;
  ELEC_TRY(find_layers(&space->anchors, space->rows, &space->own));
#pragma omp parallel for num_threads(mesh->context.threads) schedule(dynamic)
  for (int a = 0; a < space->own.count; a++) {
    const elec_layer rows = space->own.layers[a];
    for (const elec_layer *b = space->all.layers; b < space->all.layers + space->all.count; b++)
      if (b->atoms[0] <= rows.atoms[rows.count - 1])
        ELEC_CALL(mesh->context.simd, elec_pair_layers, pairs, rows, *b,
                  space->scratch + omp_get_thread_num() * per_thread, space->rows);
    if (omp_get_thread_num() == 0) elec_report(progress, (a + 1.0) / space->own.count);
  }
  return ELEC_OK;
}

static elec_status two_steps(const elec_mesh *mesh, workspace *space, const elec_mesh_pairs *pairs,
                             elec_progress progress) {
  const elec_brick *atoms = &space->atoms;
  const int count = space->anchors.count;
  const size_t work_size =
      2 * (size_t)(atoms->rectangle.extent[1] + 8) * (atoms->rectangle.extent[0] + 16);
  const size_t per_thread = work_size + elec_brick_values(atoms);
  space->scratch = calloc(mesh->context.threads * per_thread, sizeof(double));
  space->first_user = calloc(atoms->twin_count, sizeof *space->first_user);
  if (!space->scratch || !space->first_user) return ELEC_NO_MEMORY;
  for (int i = count - 1; i >= 0; i--) {
    const int plane = space->anchors.list[i].node[2];
    for (int n = 0; n < elec_twins_touched(plane, pairs->order); n++)
      space->first_user[atoms->place[plane / 2 + n]] = i;
  }

#pragma omp parallel for num_threads(mesh->context.threads) schedule(dynamic)
  for (int i = 0; i < count; i++) {
    if (!space->rows[i]) continue;
    double *work = space->scratch + omp_get_thread_num() * per_thread, *values = work + work_size;
    for (int twin = 0; twin < elec_twin_total(&mesh->shape); twin++)
      if (atoms->place[twin] >= 0 && space->first_user[atoms->place[twin]] <= i)
        ELEC_CALL(mesh->context.simd, elec_atom_on_twin, pairs, i, twin, work,
                  values + atoms->place[twin] * atoms->twin_stride);
    const elec_anchors earlier = {.count = i + 1, .list = space->anchors.list, .loose = i + 1};
    ELEC_CALL(mesh->context.simd, elec_sample_double,
              (elec_stencil_job){&mesh->spline, atoms, &earlier, values, NULL, 0, 1},
              &(elec_samples){.value = space->rows[i], .stride = 1});
    if (omp_get_thread_num() == 0) elec_report(progress, (double)i * i / count / count);
  }
  return ELEC_OK;
}

/* Compares rough counts of vector operations for each pair. One step wins where atoms lie in large
   layers, as in a crystal, or are few beside the mesh. */
static elec_matrix_route cheaper_route(const workspace *space, int order) {
  const double atoms = space->anchors.count, span = 2 * order - 1;
  const double layer = atoms / space->all.count;
  const double by_plane = span * (double)elec_rectangle_area(space->differences) / 8;
  const double one = 60 + 2 * span + fmin(by_plane / (layer * layer), 2 * span * span + 60);
  const double nodes = (double)elec_brick_values(&space->atoms);
  const double two = 40 + 1.5 * order * order + 6 * nodes / atoms;
  return one <= two ? ELEC_ONE_STEP : ELEC_TWO_STEPS;
}

elec_status elec_mesh_matrix(elec_mesh *mesh, elec_points atoms, elec_matrix_route route,
                             elec_matrix *matrix, elec_progress progress) {
  workspace space = {0};
  elec_status status = prepare(mesh, atoms, matrix, &space);
  const elec_mesh_pairs pairs = {mesh->shape.order, mesh->shape.size[2], space.stencils,
                                 &space.atoms,      space.differences,   space.green};
  if (status == ELEC_OK && route == ELEC_CHEAPER_ROUTE) route = cheaper_route(&space, pairs.order);
  if (status == ELEC_OK)
    status = (route == ELEC_TWO_STEPS ? two_steps : one_step)(mesh, &space, &pairs, progress);
  elec_path_release(&space.whole);
  ELEC_RELEASE_ALL(&space.anchors.storage, &space.atoms.storage, &space.columns.storage);
  void *arrays[] = {space.green_values, space.green,      space.stencils,  space.rows,
                    space.scratch,      space.first_user, space.own.atoms, space.own.layers,
                    space.all.atoms,    space.all.layers};
  for (size_t n = 0; n < sizeof arrays / sizeof(void *); n++) free(arrays[n]);
  return status;
}
