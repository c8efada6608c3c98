#include "core/solve/precondition/preconditioner_kernel.h"

#include "core/base/blas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { FEWEST_WAVES = 16, ATOMS_PER_WAVE = 32, ROWS_PER_PRODUCT = 256 };

/* The split needs Gaussians that are much wider than the atoms': g times their width is below this.
 */
static const double SHARPEST_SPLIT = 0.15;

struct elec_preconditioner {
  elec_context context;
  elec_sparse_factor factor;
  int width; /* the number of functions in Z */
  elec_short_float *u;
  double *cholesky; /* of 1 + U^T U */
  double *by_row;
  double *amplitudes; /* `width` for each thread */
};

static elec_wave_rows rows_of(const elec_preconditioner *p, int part) {
  const int own = p->factor.own, parts = p->context.threads;
  return (elec_wave_rows){p->u, p->width, elec_share(own, part, parts),
                          elec_share(own, part + 1, parts)};
}

/* Returns the length of the rows of G. Where the waves run short, G must reach further. */
static int choose_waves(elec_long_waves *waves, const elec_context *context,
                        elec_far_interaction far, elec_electrode_atoms atoms) {
  *waves = (elec_long_waves){.g = far.damping};
  if (!far.green) return ELEC_SHORT_ROW;
  double total = atoms.own, widest = 0;
  for (int i = 0; i < atoms.own; i++) widest = fmax(widest, atoms.list[i].width2);
  elec_sum(context, &total, 1);
  MPI_Allreduce(MPI_IN_PLACE, &widest, 1, MPI_DOUBLE, MPI_MAX, context->comm);
  const double wanted = FEWEST_WAVES + total / ATOMS_PER_WAVE;
  elec_long_waves_choose(waves, far.green, far.dipole_term, (int)fmin(wanted, ELEC_MOST_LONG_WAVES),
                         SHARPEST_SPLIT / sqrt(2 * widest));
  return wanted > 4 * ELEC_MOST_LONG_WAVES ? ELEC_LONG_ROW : ELEC_SHORT_ROW;
}

/* Any image of an atom will do, since the waves repeat with the cell. */
static void locate_columns(const elec_sparse_factor *factor, elec_electrode_atoms atoms,
                           double (*x)[3]) {
  double *coordinate = factor->by_column;
  for (int d = 0; d < 3; d++) {
    for (int i = 0; i < atoms.own; i++) coordinate[i] = atoms.list[i].x[d];
    elec_halo_fetch(factor->halo, coordinate, NULL, coordinate + atoms.own);
    for (int column = 0; column < factor->column_count; column++) x[column][d] = coordinate[column];
  }
}

static bool fill_u(elec_preconditioner *p, const elec_long_waves *waves,
                   elec_electrode_atoms atoms) {
  const size_t columns = p->factor.column_count;
  elec_buffer storage = {0};
  float *z = elec_reserve(&storage, columns * (ELEC_BAND * sizeof(float) + 3 * sizeof(double)));
  if (!z) return false;
  double(*x)[3] = (void *)(z + columns * ELEC_BAND);
  locate_columns(&p->factor, atoms, x);
#pragma omp parallel num_threads(p->context.threads)
  for (int band = 0; band < waves->bands; band++) {
#pragma omp for
    for (size_t column = 0; column < columns; column++)
      elec_long_waves_evaluate(waves, band, x[column], z + column * ELEC_BAND);
#pragma omp for
    for (int part = 0; part < p->context.threads; part++)
      ELEC_CALL(p->context.simd, elec_wave_rows_fill, rows_of(p, part), band, &p->factor, z);
  }
  elec_release(&storage);
  return true;
}

/* The sum uses U as it is stored, so rounding cannot make the preconditioner indefinite. */
static bool factorise(elec_preconditioner *p) {
  const size_t width = p->width, square = width * width, parts = p->context.threads;
  const size_t stride = square + ROWS_PER_PRODUCT * width;
  double *shares = calloc(parts * stride, sizeof *shares);
  if (!shares) return false;
#pragma omp parallel for num_threads(parts)
  for (size_t part = 0; part < parts; part++) {
    elec_wave_rows rows = rows_of(p, (int)part);
    double *sum = shares + part * stride, *block = sum + square;
    for (const int last = rows.end; rows.begin < last; rows.begin = rows.end) {
      rows.end = last - rows.begin < ROWS_PER_PRODUCT ? last : rows.begin + ROWS_PER_PRODUCT;
      ELEC_CALL(p->context.simd, elec_wave_rows_expand, rows, block);
      elec_add_gram(rows.end - rows.begin, p->width, block, sum);
    }
  }
  for (size_t part = 0; part < parts; part++)
    for (size_t at = 0; at < square; at++) p->cholesky[at] += shares[part * stride + at];
  free(shares);
  elec_sum(&p->context, p->cholesky, (int)square);
  for (size_t j = 0; j < width; j++) p->cholesky[j * width + j] += 1;
  /* This fails only for positions that are not numbers, which the products will report. */
  if (!elec_cholesky(p->width, p->cholesky)) p->width = 0;
  return true;
}

static bool build(elec_preconditioner *p, const elec_cell *cell, elec_far_interaction far,
                  elec_electrode_atoms atoms) {
  elec_long_waves waves;
  const int length = choose_waves(&waves, &p->context, far, atoms);
  if (elec_sparse_factor_init(&p->factor, &p->context, cell, atoms, waves.g, length) != ELEC_OK)
    return false;
  const size_t width = p->width = waves.bands * ELEC_BAND;
  p->u = elec_allocate_zeros(atoms.own * width * sizeof *p->u);
  p->cholesky = calloc(width * width + 1, sizeof *p->cholesky);
  p->by_row = calloc(atoms.own + 1, sizeof *p->by_row);
  p->amplitudes = calloc(p->context.threads * width + 1, sizeof *p->amplitudes);
  return p->u && p->cholesky && p->by_row && p->amplitudes &&
         (!width || (fill_u(p, &waves, atoms) && factorise(p)));
}

elec_preconditioner *elec_preconditioner_create(const elec_context *context, const elec_cell *cell,
                                                elec_far_interaction far,
                                                elec_electrode_atoms atoms) {
  elec_preconditioner *p = calloc(1, sizeof *p);
  if (!p) return NULL;
  p->context = *context;
  if (build(p, cell, far, atoms)) return p;
  elec_preconditioner_destroy(p);
  return NULL;
}

void elec_preconditioner_destroy(elec_preconditioner *preconditioner) {
  if (!preconditioner) return;
  elec_sparse_factor_release(&preconditioner->factor);
  free(preconditioner->u);
  free(preconditioner->cholesky);
  free(preconditioner->by_row);
  free(preconditioner->amplitudes);
  free(preconditioner);
}

static void correct_long_waves(const elec_preconditioner *p) {
  const int parts = p->context.threads;
  const size_t width = p->width;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++)
    ELEC_CALL(p->context.simd, elec_wave_rows_project, rows_of(p, part), p->by_row,
              p->amplitudes + part * width);
  for (int part = 1; part < parts; part++)
    for (size_t j = 0; j < width; j++) p->amplitudes[j] += p->amplitudes[part * width + j];
  elec_sum(&p->context, p->amplitudes, p->width);
  elec_cholesky_solve(p->width, p->cholesky, p->amplitudes);
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++)
    ELEC_CALL(p->context.simd, elec_wave_rows_subtract, rows_of(p, part), p->amplitudes, p->by_row);
}

void elec_preconditioner_apply(elec_preconditioner *preconditioner, const double *potential,
                               double *charge) {
  const elec_preconditioner *p = preconditioner;
  ELEC_TEAM(&p->context) {
    elec_sparse_factor_apply(&p->factor, potential, p->by_row);
    if (p->width) correct_long_waves(p);
  }
  elec_sparse_factor_apply_transposed(&p->factor, p->by_row, charge);
}
