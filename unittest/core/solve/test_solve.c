/* The solvers on two plates of Gaussian charges in free space, judged by their residuals. */
#include "check.h"

#include "core/electrode/capacitor.h"
#include "core/electrode/potentiostat.h"
#include "core/matrix/inverse.h"
#include "core/matrix/matrix_file.h"

#include <string.h>
#include <unistd.h>

enum { SIDE = 13, SIZE = 2 * SIDE * SIDE };
static const elec_progress SILENT = {NULL, NULL};

typedef struct {
  const elec_context *context;
  elec_electrode_atom atoms[SIZE];
  double a[SIZE][SIZE], b[SIZE];
  int first, count, products;
} plates;

/* A negative `constant` in every entry makes A indefinite, as the 2D sum does. */
static void build(plates *p, const elec_context *context, double constant) {
  uint64_t seed = 11;
  p->context = context;
  p->first = elec_share(SIZE, context->rank, context->size);
  p->count = elec_share(SIZE, context->rank + 1, context->size) - p->first;
  for (int i = 0, rank = 0; i < SIZE; i++) {
    rank += i == elec_share(SIZE, rank + 1, context->size);
    const int site[3] = {i % SIDE, i / SIDE % SIDE, i / (SIDE * SIDE)};
    p->atoms[i] = (elec_electrode_atom){
        {2.0 * site[0] + uniform(&seed), 2.0 * site[1] + uniform(&seed), 9.0 * site[2]},
        0.3,
        0,
        3 * i + 1,
        {rank, i - elec_share(SIZE, rank, context->size)}};
    p->b[i] = site[2] + 0.1 * uniform(&seed);
    for (int j = 0; j <= i; j++) {
      const double *x = p->atoms[i].x, *y = p->atoms[j].x;
      const double r = hypot(hypot(x[0] - y[0], x[1] - y[1]), x[2] - y[2]);
      p->a[i][j] = p->a[j][i] =
          constant + (i == j ? M_2_SQRTPI / sqrt(0.6) : erf(r / sqrt(0.6)) / r);
    }
  }
}

static double row_times(const plates *p, int i, const double *x) {
  double sum = 0;
  for (int j = 0; j < SIZE; j++) sum += p->a[i][j] * x[j];
  return sum;
}

static void check_solution(const plates *p, const double *x, bool neutral, double tolerance) {
  double total = 0;
  for (int i = 0; i < SIZE; i++) total += x[i];
  if (neutral) CHECK_NEAR(total, 0, 1e-10);
  const double shift = neutral ? row_times(p, 0, x) - p->b[0] : 0;
  for (int i = 0; i < SIZE; i++) CHECK_NEAR(row_times(p, i, x), p->b[i] + shift, tolerance);
}

static elec_matrix *stored(const plates *p) {
  elec_matrix *matrix = elec_matrix_create(p->context, SIZE);
  for (int i = 0; i < SIZE; i++)
    if (elec_matrix_row(matrix, i))
      memcpy(elec_matrix_row(matrix, i), p->a[i], (i + 1) * sizeof(double));
  elec_matrix_mirror(matrix);
  return matrix;
}

static void test_inverse(const plates *p, bool neutral, bool has_minimum) {
  elec_matrix *matrix = stored(p);
  bool definite = false, is_neutral = false;
  double x[SIZE];
  REQUIRE_OK(elec_matrix_invert(matrix, neutral, &definite, SILENT));
  REQUIRE_OK(elec_inverse_is_neutral(matrix, &is_neutral));
  CHECK(definite == has_minimum && is_neutral == neutral);
  for (int projected = 0; projected <= !neutral; projected++) {
    if (projected) REQUIRE_OK(elec_inverse_make_neutral(matrix));
    REQUIRE_OK(elec_matrix_apply(matrix, p->b, x));
    check_solution(p, x, neutral || projected, 1e-9);
  }
  elec_matrix_destroy(matrix);
}

static void test_compact(const plates *p) {
  elec_matrix *matrix = stored(p);
  bool definite = false;
  double exact[SIZE], rounded[SIZE];
  REQUIRE_OK(elec_matrix_invert(matrix, true, &definite, SILENT));
  REQUIRE_OK(elec_matrix_apply(matrix, p->b, exact));
  REQUIRE_OK(elec_matrix_compact(matrix, 1e-6));
  CHECK(!matrix->compact);
  REQUIRE_OK(elec_matrix_compact(matrix, 0.03));
  CHECK(matrix->compact);
  REQUIRE_OK(elec_matrix_apply(matrix, p->b, rounded));
  for (int i = 0; i < SIZE; i++) CHECK_NEAR(rounded[i], exact[i], 6e-9);
  elec_matrix_destroy(matrix);
}

static void gather(const plates *p, const double *own, double whole[SIZE]) {
  memset(whole, 0, SIZE * sizeof *whole);
  memcpy(whole + p->first, own, p->count * sizeof *whole);
  elec_sum(p->context, whole, SIZE);
}

static void multiply(void *owner, const double *x, double *product) {
  plates *p = owner;
  double whole[SIZE];
  gather(p, x, whole);
  for (int i = 0; i < p->count; i++) product[i] = row_times(p, p->first + i, whole);
  p->products++;
}

/* Plate 0 is at a potential, and plate 1 at a potential or a charge. */
static void check_plates(const plates *p, const double *x, const elec_wiring *wiring,
                         elec_working_point point, bool neutral) {
  double totals[2] = {0, 0};
  const double shift = neutral ? row_times(p, 0, x) + p->b[0] - point.potentials[0] : 0;
  for (int i = 0; i < SIZE; i++) {
    const int e = i >= SIZE / 2;
    totals[e] += x[i];
    CHECK_NEAR(row_times(p, i, x) + p->b[i], point.potentials[e] + shift, 5e-9);
  }
  for (int e = 0; e < 2; e++) {
    const elec_terminal terminal = wiring->terminals[e];
    CHECK_NEAR(totals[e], point.charges[e], 1e-10);
    CHECK_NEAR(terminal.holds_charge ? totals[e] : point.potentials[e], terminal.value, 1e-10);
  }
  if (neutral) CHECK_NEAR(totals[0] + totals[1], 0, 1e-10);
}

static void test_capacitor(plates *p, bool neutral, bool lasting, bool holds_charge) {
  const elec_cell cell = elec_cell_make((double[3]){0}, (double[6]){30, 30, 30}, (bool[3]){false});
  elec_preconditioner *preconditioner =
      elec_preconditioner_create(p->context, &cell, (elec_far_interaction){0},
                                 (elec_electrode_atoms){p->atoms + p->first, p->count, p->count});
  const int first[3] = {0, (int)fmin(fmax(SIZE / 2.0 - p->first, 0), p->count), p->count};
  const elec_unknowns unknowns = {p->count, 2, first};
  elec_cg *cg = elec_cg_create(p->context, unknowns, preconditioner, NULL);
  elec_capacitor *capacitor = elec_capacitor_create(p->context, unknowns, neutral, 1);
  const elec_wiring wiring = {(elec_terminal[]){{false, 0.3}, {holds_charge, -0.2}}, false, 0,
                              NULL};

  /* A potential that changes linearly is predicted exactly from the third step on. */
  double own[SIZE] = {0}, x[SIZE], potentials[2], charges[2];
  for (int step = 0; step < 3; step++) {
    for (int i = 0; i < SIZE; i++) p->b[i] += 0.01 * sin(i);
    const elec_method method = {
        ELEC_BY_ITERATION, {multiply, p}, 1, lasting, cg, step < 2 ? 1e-20 : 1e-18, 0};
    const elec_situation situation = {.method = method,
                                      .advance = true,
                                      .potential = p->b + p->first,
                                      .charges = own,
                                      .volt = 1,
                                      .natural = 1,
                                      .electron = 1};
    const elec_working_point point = {potentials, charges, NULL};
    p->products = 0;
    REQUIRE_OK(elec_capacitor_begin(capacitor, &situation, &wiring));
    REQUIRE_OK(elec_capacitor_charge(capacitor, &wiring, point, own));
    const elec_cg_record record = elec_capacitor_take_record(capacitor);
    CHECK(!record.unconverged && !record.indefinite && (step < 2 || record.iterations == 0));
    CHECK(!lasting || step < 2 || p->products == 0);
    gather(p, own, x);
    check_plates(p, x, &wiring, point, neutral);
  }
  elec_capacitor_destroy(capacitor);
  elec_cg_destroy(cg);
  elec_preconditioner_destroy(preconditioner);
}

/* The reader is given the atoms in the opposite order. */
static void test_file(const plates *p) {
  int64_t ids[SIZE], reversed[SIZE];
  for (int i = 0; i < SIZE; i++) reversed[SIZE - 1 - i] = ids[i] = p->atoms[i].id;
  char path[64];
  snprintf(path, sizeof path, "matrix_%ld.txt", (long)getpid());
  elec_matrix *matrix = stored(p), *read = elec_matrix_create(p->context, SIZE);
  REQUIRE_OK(elec_matrix_write(matrix, &(elec_file){.path = path, .ids = ids}));
  elec_file file = {.path = path, .ids = reversed};
  REQUIRE_OK(elec_matrix_read(read, &file));
  for (int i = 0; i < SIZE; i += 7)
    for (int j = 0; j <= i && elec_matrix_row(read, i); j++)
      CHECK_NEAR(elec_matrix_row(read, i)[j], p->a[SIZE - 1 - i][SIZE - 1 - j], 1e-11);
  if (p->context->rank == 0) CHECK(truncate(path, 20 * SIZE * 3 + 500) == 0);
  CHECK(elec_matrix_read(read, &file) == ELEC_BAD_FILE && strstr(file.problem, "line 4"));
  if (p->context->rank == 0) remove(path);
  elec_matrix_destroy(matrix);
  elec_matrix_destroy(read);
}

/* An Ornstein-Uhlenbeck process: variance k T C, and correlation exp(-1) after tau. */
static void test_potentiostat(void) {
  enum { STEPS = 200000, TAU = 4 };
  const elec_potentiostat potentiostat = {0.5, 3, TAU, 42};
  double past[TAU] = {0}, charge = 0, variance = 0, correlation = 0;
  for (int step = 0; step < STEPS; step++) {
    charge += elec_potentiostat_step(&potentiostat, step, charge / 3);
    variance += charge * charge / STEPS;
    correlation += charge * past[step % TAU] / STEPS;
    past[step % TAU] = charge;
  }
  CHECK_NEAR(variance, 1.5, 0.03);
  CHECK_NEAR(correlation / variance, exp(-1), 0.012);
}

static void run_tests(const elec_context *context) {
  static plates p;
  for (int indefinite = 0; indefinite < 2; indefinite++) {
    build(&p, context, -indefinite);
    for (int neutral = 0; neutral < 2; neutral++) {
      test_inverse(&p, neutral, true);
      for (int kind = 0; kind < 4; kind++) test_capacitor(&p, neutral, kind / 2, kind % 2);
    }
  }
  test_compact(&p);
  test_file(&p);
  p.a[200][200] = -3;
  test_inverse(&p, true, false);
  test_potentiostat();
}
