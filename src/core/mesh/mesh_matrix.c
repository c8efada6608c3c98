#include "core/mesh/mesh_matrix.h"

#include "core/mesh/plan.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>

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
  elec_brick atoms, green;
  elec_stencil *stencils;
  double **rows; /* of the matrix, or NULL on another rank */
  double *scratch;
  int *first_user; /* for each plane of the atoms' brick, the first atom that touches it */
  layering own, all;
} workspace;

/* The spectrum of a unit charge on node zero is all ones. */
static void influence_column(const void *data, int column, double complex *waves) {
  const elec_mesh *mesh = data;
  const size_t length = mesh->shape.size[2];
  const double *influence = (const double *)mesh->influence.data + column * length;
  for (size_t z = 0; z < length; z++) waves[z] = influence[z];
}

static int lower_first(const void *first, const void *second) {
  const ranked_atom *a = first, *b = second;
  if (a->height != b->height) return a->height > b->height ? 1 : -1;
  return a->atom - b->atom;
}

/* Sorts into layers all atoms, or with `rows` those whose rows this rank has. */
static elec_status find_layers(const elec_brick *atoms, double *const *rows, layering *result) {
  ranked_atom *ranks = calloc(atoms->count, sizeof *ranks);
  result->atoms = calloc(atoms->count, sizeof *result->atoms);
  result->layers = calloc(atoms->count, sizeof *result->layers);
  const bool made = ranks && result->atoms && result->layers;
  int count = result->count = 0;
  for (int i = 0; made && i < atoms->count; i++)
    if (!rows || rows[i])
      ranks[count++] = (ranked_atom){atoms->anchors[i].plane + atoms->anchors[i].fraction[2], i};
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
  ELEC_TRY(elec_brick_fit(&space->atoms, &mesh->green.cell, &mesh->shape, points, 1));
  ELEC_TRY(elec_brick_of_differences(&space->green, atoms, &mesh->shape));
  ELEC_TRY(elec_fft_connect(&mesh->fft, &space->green));
  ELEC_TEAM(&mesh->context) elec_fft_backward(&mesh->fft, influence_column, mesh, &space->green);

  space->stencils = calloc(points.count, sizeof *space->stencils);
  space->rows = calloc(points.count, sizeof *space->rows);
  if (!space->stencils || !space->rows) return ELEC_NO_MEMORY;
  for (int i = 0; i < points.count; i++) {
    const elec_anchor *anchor = &atoms->anchors[i];
    elec_stencil *stencil = &space->stencils[i];
    stencil->node[0] = anchor->at % atoms->rectangle.extent[0];
    stencil->node[1] = anchor->at / atoms->rectangle.extent[0];
    stencil->node[2] = anchor->plane;
    for (int d = 0; d < 3; d++) {
      elec_spline_weights(&mesh->spline, anchor->fraction[d], stencil->weight[d]);
      for (int n = 0; n < ELEC_MAX_ORDER; n++)
        stencil->reversed[d][2 * ELEC_MAX_ORDER - 1 - n] = stencil->weight[d][n];
    }
    space->rows[i] = elec_matrix_row(matrix, i);
  }
  return find_layers(atoms, NULL, &space->all);
}

static elec_status one_step(const elec_mesh *mesh, workspace *space, const elec_mesh_pairs *pairs,
                            elec_progress progress) {
  const size_t per_thread = elec_rectangle_area(space->green.rectangle) + 2 * ELEC_MAX_ORDER;
  space->scratch = calloc(mesh->context.threads * per_thread, sizeof(double));
  if (!space->scratch) return ELEC_NO_MEMORY;
  ELEC_TRY(find_layers(&space->atoms, space->rows, &space->own));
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
  const size_t area = elec_rectangle_area(atoms->rectangle);
  const size_t work_size =
      2 * (size_t)(atoms->rectangle.extent[1] + 8) * (atoms->rectangle.extent[0] + 16);
  const size_t per_thread = work_size + atoms->plane_count * area + ELEC_MAX_ORDER;
  space->scratch = calloc(mesh->context.threads * per_thread, sizeof(double));
  space->first_user = calloc(atoms->plane_count, sizeof *space->first_user);
  if (!space->scratch || !space->first_user) return ELEC_NO_MEMORY;
  for (int i = atoms->count - 1; i >= 0; i--)
    for (int n = 0; n < pairs->order; n++)
      space->first_user[atoms->place[atoms->anchors[i].plane + n]] = i;

#pragma omp parallel for num_threads(mesh->context.threads) schedule(dynamic)
  for (int i = 0; i < atoms->count; i++) {
    if (!space->rows[i]) continue;
    double *work = space->scratch + omp_get_thread_num() * per_thread;
    elec_brick potential = *atoms;
    potential.values = work + work_size;
    for (int z = 0; z < pairs->planes; z++)
      if (atoms->place[z] >= 0 && space->first_user[atoms->place[z]] <= i)
        ELEC_CALL(mesh->context.simd, elec_atom_on_plane, pairs, i, z, work,
                  potential.values + atoms->place[z] * area);
    const elec_sheets earlier = {.loose = i + 1};
    ELEC_CALL(mesh->context.simd, elec_sample,
              (elec_stencil_job){&mesh->spline, &potential, &earlier, 0, 1, 0},
              &(elec_samples){.value = space->rows[i], .stride = 1});
    if (omp_get_thread_num() == 0)
      elec_report(progress, (double)i * i / atoms->count / atoms->count);
  }
  return ELEC_OK;
}

/* Compares rough counts of vector operations for each pair. One step wins where atoms lie in large
   layers, as in a crystal, or are few beside the mesh. */
static elec_matrix_route cheaper_route(const workspace *space, int order) {
  const double atoms = space->atoms.count, span = 2 * order - 1;
  const double layer = atoms / space->all.count;
  const double by_plane = span * (double)elec_rectangle_area(space->green.rectangle) / 8;
  const double one = 60 + 2 * span + fmin(by_plane / (layer * layer), 2 * span * span + 60);
  const double nodes =
      space->atoms.plane_count * (double)elec_rectangle_area(space->atoms.rectangle);
  const double two = 40 + 1.5 * order * order + 6 * nodes / atoms;
  return one <= two ? ELEC_ONE_STEP : ELEC_TWO_STEPS;
}

elec_status elec_mesh_matrix(elec_mesh *mesh, elec_points atoms, elec_matrix_route route,
                             elec_matrix *matrix, elec_progress progress) {
  workspace space = {0};
  elec_status status = prepare(mesh, atoms, matrix, &space);
  const elec_mesh_pairs pairs = {mesh->shape.order, mesh->shape.size[2], space.stencils,
                                 &space.atoms, &space.green};
  if (status == ELEC_OK && route == ELEC_CHEAPER_ROUTE) route = cheaper_route(&space, pairs.order);
  if (status == ELEC_OK)
    status = (route == ELEC_TWO_STEPS ? two_steps : one_step)(mesh, &space, &pairs, progress);
  elec_brick_release(&space.atoms);
  elec_brick_release(&space.green);
  void *arrays[] = {space.stencils,  space.rows,       space.scratch,   space.first_user,
                    space.own.atoms, space.own.layers, space.all.atoms, space.all.layers};
  for (size_t n = 0; n < sizeof arrays / sizeof(void *); n++) free(arrays[n]);
  return status;
}
