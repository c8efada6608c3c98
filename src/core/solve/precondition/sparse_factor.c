#include "core/solve/precondition/sparse_factor.h"

#include "core/base/blas.h"
#include "core/solve/precondition/preconditioner_kernel.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ATOMS_KNOWN_TO_ALL = 2048, IMAGES = 8 };

/* Far below what would make the problem of a row indefinite. */
static const double SERIES_TOLERANCE = 1e-8;

/* What the build needs and then drops. */
typedef struct {
  int count;
  elec_electrode_atom *atoms; /* the candidates for a row */
  elec_buffer early, late, turns, first_turns, column_of, originals, counts;
  elec_tree tree;
} workspace;

static uint64_t turn_of(const elec_electrode_atom *atom) {
  return elec_hash((uint64_t)atom->id);
}

/* Adds the images of an atom that lie within half a cell of the cell. */
static void add_images(workspace *space, const elec_cell *cell, const elec_electrode_atom *atom) {
  for (int image = 0; image < IMAGES; image++) {
    elec_electrode_atom copy = *atom;
    bool exists = true;
    for (int a = 0; a < 3; a++) {
      if (!(image >> a & 1)) continue;
      exists = exists && cell->periodic[a];
      const double cells = elec_cell_fraction(cell, atom->x, a) < 0.5 ? 1 : -1;
      for (int d = 0; d < 3; d++) copy.x[d] += cells * cell->edge[a][d];
    }
    if (exists) space->atoms[space->count++] = copy;
  }
}

static elec_status collect_candidates(workspace *space, const elec_context *context,
                                      const elec_cell *cell, const elec_electrode_atom *atoms,
                                      int own, int count) {
  double total = own;
  elec_sum(context, &total, 1);
  const double early_share = ATOMS_KNOWN_TO_ALL / total;
  elec_electrode_atom *mine = elec_reserve(&space->late, count * sizeof *mine);
  int *bytes = elec_reserve(&space->counts, 2 * sizeof *bytes * context->size);
  if (!mine || !bytes) return ELEC_NO_MEMORY;
  int my_bytes = 0, all_bytes = 0, *at = bytes + context->size;
  for (int i = 0, n = 0; i < own; i++) {
    if (elec_hash_uniform((uint64_t)atoms[i].id) >= early_share) continue;
    mine[n++] = atoms[i];
    my_bytes += sizeof *mine;
  }
  MPI_Allgather(&my_bytes, 1, MPI_INT, bytes, 1, MPI_INT, context->comm);
  for (int rank = 0; rank < context->size; rank++) {
    at[rank] = all_bytes;
    all_bytes += bytes[rank];
  }
  elec_electrode_atom *early = elec_reserve(&space->early, all_bytes);
  if (!early) return ELEC_NO_MEMORY;
  MPI_Allgatherv(mine, my_bytes, MPI_BYTE, early, bytes, at, MPI_BYTE, context->comm);

  const size_t early_count = all_bytes / sizeof *early;
  space->atoms = elec_reserve(&space->late, (count + IMAGES * early_count) * sizeof *early);
  if (!space->atoms) return ELEC_NO_MEMORY;
  for (size_t i = 0; i < early_count; i++) add_images(space, cell, &early[i]);
  for (int i = 0; i < count; i++)
    if (elec_hash_uniform((uint64_t)atoms[i].id) >= early_share)
      space->atoms[space->count++] = atoms[i];
  return ELEC_OK;
}

/* The last row of the inverse Cholesky factor of the atoms' matrix. */
static void solve_row(elec_simd simd, const elec_row_problem *problem, float *weights) {
  const int size = problem->size;
  double factor[ELEC_LONG_ROW * (ELEC_LONG_ROW + 1)], row[ELEC_LONG_ROW] = {0};
  ELEC_CALL(simd, elec_row_interactions, problem, factor);
  const double unscreened = factor[size * size - 1] + M_2_SQRTPI * problem->g;
  if (!elec_cholesky(size, factor)) {
    weights[size - 1] = (float)(1 / sqrt(unscreened));
    return;
  }
  row[size - 1] = 1;
  for (int i = size - 1; i >= 0; i--) {
    row[i] /= factor[i * size + i];
    for (int j = 0; j < i; j++) row[j] -= factor[i * size + j] * row[i];
    weights[i] = (float)row[i];
  }
}

static void tree_position(const elec_cell *cell, const double x[3], float position[3]) {
  for (int d = 0; d < 3; d++) position[d] = (float)((x[d] - cell->origin[d]) / cell->edge[0][0]);
}

/* Leaves candidates' numbers in the columns, and -1 for the row's own atom and unused entries. */
static elec_status fill_rows(elec_sparse_factor *factor, workspace *space, const elec_cell *cell,
                             const elec_electrode_atom *atoms, double g) {
  ELEC_TRY(elec_tree_reserve(&space->tree, space->count));
  uint64_t *turns = elec_reserve(&space->turns, space->count * sizeof *turns);
  uint64_t *first_turns =
      elec_reserve(&space->first_turns, 2 * (space->count / ELEC_LEAF + 1) * sizeof *turns);
  if (!turns || !first_turns) return ELEC_NO_MEMORY;
  for (int i = 0; i < space->count; i++) {
    tree_position(cell, space->atoms[i].x, space->tree.items[i].x);
    space->tree.items[i].id = i;
  }
  ELEC_TEAM(&factor->context) elec_tree_build(&space->tree);
  for (int i = 0; i < space->count; i++) turns[i] = turn_of(&space->atoms[space->tree.items[i].id]);
  const elec_ordered_tree ordered = {&space->tree, turns, first_turns};
  elec_ordered_tree_index(&ordered);
  const elec_erf_series series = elec_erf_series_fit(INFINITY, SERIES_TOLERANCE);
  const int length = factor->length;

#pragma omp parallel for num_threads(factor->context.threads) schedule(dynamic, 64)
  for (int i = 0; i < factor->own; i++) {
    int *columns = factor->columns + (size_t)i * length;
    float position[3];
    tree_position(cell, atoms[i].x, position);
    const int found =
        elec_nearest_earlier(&ordered, position, turn_of(&atoms[i]), length - 1, columns);
    elec_row_problem problem = {&series, g, found + 1, {0}};
    for (int n = 0; n < ELEC_LONG_ROW; n++)
      problem.atoms[n] = n < found ? &space->atoms[columns[n]] : &atoms[i];
    for (int n = found; n < length; n++) columns[n] = -1;
    solve_row(factor->context.simd, &problem, factor->weights + (size_t)i * length);
  }
  return ELEC_OK;
}

static elec_status number_columns(elec_sparse_factor *factor, workspace *space) {
  int *column_of = elec_reserve(&space->column_of, space->count * sizeof *column_of);
  elec_address *originals = elec_reserve(&space->originals, space->count * sizeof *originals);
  if (!column_of || !originals) return ELEC_NO_MEMORY;
  for (int i = 0; i < space->count; i++)
    column_of[i] =
        space->atoms[i].address.rank == factor->context.rank ? space->atoms[i].address.slot : -1;
  factor->column_count = factor->own;
  for (size_t at = 0; at < (size_t)factor->own * factor->length; at++) {
    const int candidate = factor->columns[at];
    if (candidate >= 0 && column_of[candidate] < 0) {
      originals[factor->column_count - factor->own] = space->atoms[candidate].address;
      column_of[candidate] = factor->column_count++;
    }
    factor->columns[at] = candidate < 0 ? (int)(at / factor->length) : column_of[candidate];
  }
  factor->halo = elec_halo_create(&factor->context, factor->column_count - factor->own, originals);
  factor->by_column = calloc(factor->column_count + 1, sizeof *factor->by_column);
  return factor->halo && factor->by_column ? ELEC_OK : ELEC_NO_MEMORY;
}

elec_status elec_sparse_factor_init(elec_sparse_factor *factor, const elec_context *context,
                                    const elec_cell *cell, elec_electrode_atoms atoms, double g,
                                    int length) {
  const size_t entries = (size_t)atoms.own * length + 1;
  *factor = (elec_sparse_factor){.context = *context,
                                 .own = atoms.own,
                                 .length = length,
                                 .columns = calloc(entries, sizeof(int)),
                                 .weights = calloc(entries, sizeof(float))};
  workspace space = {0};
  const bool made =
      factor->columns && factor->weights &&
      collect_candidates(&space, context, cell, atoms.list, atoms.own, atoms.count) == ELEC_OK &&
      fill_rows(factor, &space, cell, atoms.list, g) == ELEC_OK &&
      number_columns(factor, &space) == ELEC_OK;
  ELEC_RELEASE_ALL(&space.early, &space.late, &space.turns, &space.first_turns, &space.column_of,
                   &space.originals, &space.counts);
  elec_tree_release(&space.tree);
  return made ? ELEC_OK : ELEC_NO_MEMORY;
}

void elec_sparse_factor_release(elec_sparse_factor *factor) {
  elec_halo_destroy(factor->halo);
  free(factor->columns);
  free(factor->weights);
  free(factor->by_column);
}

void elec_sparse_factor_apply(const elec_sparse_factor *factor, const double *by_slot,
                              double *by_row) {
  double *in = factor->by_column;
  for (int i = 0; i < factor->own; i++) in[i] = by_slot[i];
  elec_halo_fetch(factor->halo, by_slot, NULL, in + factor->own);
#pragma omp taskloop num_tasks(factor->context.threads)
  for (size_t i = 0; i < (size_t)factor->own; i++) {
    const int *columns = factor->columns + i * factor->length;
    const float *weights = factor->weights + i * factor->length;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int n = 0; n < factor->length; n++) sum += weights[n] * in[columns[n]];
    by_row[i] = sum;
  }
}

void elec_sparse_factor_apply_transposed(const elec_sparse_factor *factor, const double *by_row,
                                         double *by_slot) {
  double *out = memset(factor->by_column, 0, factor->column_count * sizeof *out);
  for (size_t i = 0; i < (size_t)factor->own; i++) {
    const int *columns = factor->columns + i * factor->length;
    const float *weights = factor->weights + i * factor->length;
    const double value = by_row[i];
    for (int n = 0; n < factor->length; n++) out[columns[n]] += weights[n] * value;
  }
  for (int i = 0; i < factor->own; i++) by_slot[i] = out[i];
  elec_halo_add_back(factor->halo, out + factor->own, NULL, by_slot);
}
