/* The Ewald and mesh operators against sums over waves that are written out here. */
#include "system.h"

#include "core/ewald/ewald.h"
#include "core/mesh/choose.h"

#include <string.h>

enum { MOST = 9, PARTS = 10 }; /* the potential, its gradient and the stress */
static const double G = 0.3;
static const elec_progress SILENT = {NULL, NULL};

typedef struct {
  test_system system;
  elec_green green;
  int parts; /* how many of `pair` are known */
  double pair[ATOMS][ATOMS][PARTS];
} problem;

static void periodic_pair(const elec_cell *cell, const double d[3], double out[PARTS]) {
  for (int w = 0; w < (2 * MOST + 1) * (2 * MOST + 1) * MOST + 2 * MOST * (MOST + 1); w++) {
    const int n[3] = {w / (2 * MOST + 1) / (2 * MOST + 1) - MOST,
                      w / (2 * MOST + 1) % (2 * MOST + 1) - MOST, w % (2 * MOST + 1) - MOST};
    double k[3];
    elec_wave_vector(cell, n, k);
    const double k2 = elec_dot(k, k);
    if (k2 > 100 * G * G) continue;
    const double weight = 8 * M_PI / cell->volume * exp(-k2 / (4 * G * G)) / k2;
    const double cosine = weight * cos(elec_dot(k, d)), sine = weight * sin(elec_dot(k, d));
    out[0] += cosine;
    for (int a = 0; a < 3; a++) out[1 + a] -= k[a] * sine;
    for (int c = 0; c < 6; c++)
      out[4 + c] += cosine * ((c < 3) - k[ELEC_FIRST_AXIS[c]] * k[ELEC_SECOND_AXIS[c]] *
                                            (2 / k2 + 0.5 / (G * G)));
  }
}

/* Parry's two-dimensional sum. */
static void slab_pair(const elec_cell *cell, const double d[3], double out[PARTS]) {
  const double area = cell->volume / cell->edge[2][2], z = d[2];
  out[0] = -2 * sqrt(M_PI) / area * (exp(-G * G * z * z) / G + sqrt(M_PI) * z * erf(G * z));
  for (int w = 0; w < 2 * MOST * (MOST + 1); w++) {
    double k[3];
    elec_wave_vector(cell, (int[3]){w / (2 * MOST + 1) - MOST, w % (2 * MOST + 1) - MOST, 0}, k);
    const double h = sqrt(elec_dot(k, k));
    out[0] += 2 * M_PI / (area * h) * cos(elec_dot(k, d)) *
              (exp(h * z) * erfc(h / (2 * G) + G * z) + exp(-h * z) * erfc(h / (2 * G) - G * z));
  }
}

static void pose(problem *p, const double shape[6], double height) {
  const bool slab = height < shape[2];
  p->system = random_system(7, shape, height);
  p->green = (elec_green){p->system.cell, G, slab};
  p->parts = slab ? 1 : PARTS;
  for (int i = 0; i < ATOMS; i++) {
    for (int j = 0; j < ATOMS; j++) {
      double d[3];
      for (int a = 0; a < 3; a++) d[a] = p->system.x[3 * i + a] - p->system.x[3 * j + a];
      (slab ? slab_pair : periodic_pair)(&p->system.cell, d, p->pair[i][j]);
    }
  }
}

typedef struct {
  double potential[ATOMS], gradient[3 * ATOMS], stress[6 * ATOMS], virial[6];
} result;

static elec_field field_of(result *r) {
  memset(r, 0, sizeof *r);
  return (elec_field){ELEC_POTENTIAL | ELEC_GRADIENT | ELEC_STRESS | ELEC_VIRIAL, r->potential,
                      r->gradient, r->stress, r->virial};
}

static double exact(const problem *p, int i, int part) {
  double sum = 0;
  for (int j = 0; j < ATOMS; j++) sum += p->system.q[j] * p->pair[i][j][part];
  return sum;
}

/* A rank's atoms, of which the first few are kept, as the electrolyte is before the electrodes. */
typedef struct {
  elec_wave_job keep, add;
  elec_points all;
} inputs;

static inputs inputs_of(const elec_context *context, const problem *p, result *r) {
  inputs in = {.all = {ATOMS, p->system.x}};
  int first = 0;
  const elec_charges own = share_of(context, &p->system, 0, ATOMS, &first);
  const int kept = own.count / 3;
  in.keep = (elec_wave_job){.role = ELEC_KEEP, .sources = {kept, own.x, own.q}};
  in.add = (elec_wave_job){.role = ELEC_WITH_KEPT,
                           .sources = {own.count - kept, own.x + 3 * kept, own.q + kept},
                           .targets = {own.count, own.x},
                           .field = field_of(r)};
  return in;
}

static void check_field(const elec_context *context, const problem *p, result *r,
                        double tolerance) {
  int first = 0;
  const int count = share_of(context, &p->system, 0, ATOMS, &first).count;
  for (int i = 0; i < count; i++)
    for (int part = 0; part < p->parts; part++)
      CHECK_NEAR(part == 0  ? r->potential[i]
                 : part < 4 ? r->gradient[3 * i + part - 1]
                            : r->stress[6 * i + part - 4],
                 exact(p, first + i, part), tolerance);
  elec_sum(context, r->virial, 6);
  for (int part = 4; part < p->parts; part++) {
    double virial = 0;
    for (int i = 0; i < ATOMS; i++) virial += p->system.q[i] * exact(p, i, part) / 2;
    CHECK_NEAR(r->virial[part - 4], virial, ATOMS * tolerance);
  }
}

static void check_matrix(const problem *p, elec_matrix *matrix, double tolerance) {
  for (int i = 0; i < ATOMS; i++)
    for (int j = 0; j <= i && elec_matrix_row(matrix, i); j++)
      CHECK_NEAR(entry_of(matrix, i, j), p->pair[i][j][0], tolerance);
  elec_matrix_destroy(matrix);
}

static void test_ewald(const elec_context *context, const problem *p) {
  result r;
  const inputs in = inputs_of(context, p, &r);
  const elec_ewald_shape shape = elec_ewald_shape_within(&p->green.cell, 10 * G);
  elec_ewald *ewald = NULL;
  REQUIRE_OK(elec_ewald_create(context, &p->green, &shape, &ewald));
  ELEC_TEAM(context) {
    elec_ewald_apply(ewald, &in.keep);
    elec_ewald_apply(ewald, &in.add);
  }
  check_field(context, p, &r, 1e-10);
  elec_matrix *matrix = elec_matrix_create(context, ATOMS);
  REQUIRE_OK(elec_ewald_matrix(ewald, in.all, matrix, SILENT));
  check_matrix(p, matrix, 1e-10);
  elec_ewald_destroy(ewald);
}

/* Sources that were moved in place are not mistaken for the ones before, and the routes follow
   them, however the bricks grow or shrink. */
static void check_moves(const elec_context *context, elec_mesh *mesh, const problem *p,
                        const double *expected) {
  int first = 0;
  const elec_charges own = share_of(context, &p->system, 0, ATOMS, &first);
  double x[3 * ATOMS], potential[ATOMS], sum = 0;
  for (int pass = 0; pass < 6; pass++) {
    const int count = pass == 2 ? own.count > 0 : own.count;
    for (int i = 0; i < 3 * own.count; i++)
      x[i] = own.x[i] + (pass == 0) * (i == 3 * own.count - 1) + (pass == 3) * 7 * context->rank;
    memset(potential, 0, sizeof potential);
    sum = 1;
    REQUIRE_OK(elec_mesh_apply(mesh, &(elec_wave_job){.role = ELEC_ALONE,
                                                      .single = pass == 5,
                                                      .sources = {count, x, own.q},
                                                      .field = elec_potential_only(potential),
                                                      .sums = &sum,
                                                      .sum_count = 1}));
    CHECK(sum == context->size);
    for (int i = 0; (pass == 1 || pass >= 4) && i < own.count; i++)
      CHECK_NEAR(potential[i], expected[i], pass == 5 ? 1e-6 : 1e-12);
  }
  const double lost[3] = {NAN, 0, 0};
  const elec_wave_job job = {.role = ELEC_ALONE, .sources = {context->rank == 0, lost, lost + 1}};
  ELEC_TEAM(context) CHECK(elec_mesh_apply(mesh, &job) == ELEC_BAD_POSITION);
}

static void test_mesh(const elec_context *context, const problem *p, elec_mesh_shape shape,
                      double error) {
  result r;
  const inputs in = inputs_of(context, p, &r);
  elec_mesh_demand demand = {.error = error, .atoms = ATOMS};
  int first = 0;
  REQUIRE_OK(elec_load_measure(context, &p->green.cell,
                               share_of(context, &p->system, 0, ATOMS, &first), 5, &demand.load));
  REQUIRE_OK(elec_mesh_choose(&p->green, &demand, &shape));
  elec_mesh *mesh = NULL;
  REQUIRE_OK(elec_mesh_create(context, &p->green, &shape, &mesh));
  ELEC_TEAM(context) {
    REQUIRE_OK(elec_mesh_apply(mesh, &in.keep));
    REQUIRE_OK(elec_mesh_apply(mesh, &in.add));
  }
  /* The largest error of any part, where `error` is the root mean square of the forces. */
  check_field(context, p, &r, 20 * error);

  /* Both routes give the very operator that the field applies. */
  for (elec_matrix_route route = ELEC_CHEAPER_ROUTE; route <= ELEC_TWO_STEPS; route++) {
    elec_matrix *matrix = elec_matrix_create(context, ATOMS);
    double product[ATOMS];
    REQUIRE_OK(elec_mesh_matrix(mesh, in.all, route, matrix, SILENT));
    elec_matrix_mirror(matrix);
    REQUIRE_OK(elec_matrix_apply(matrix, p->system.q, product));
    for (int i = 0; i < in.add.targets.count; i++)
      CHECK_NEAR(product[first + i], r.potential[i], 1e-12);
    check_matrix(p, matrix, 20 * error);
  }
  check_moves(context, mesh, p, r.potential);
  elec_mesh_destroy(mesh);
}

static void run_tests(const elec_context *context) {
  static problem problems[2];
  if (!problems[0].parts) {
    pose(&problems[0], (double[6]){9, 11, 13, 2.5, -1.5, 3}, 13);
    pose(&problems[1], (double[6]){9, 11, 56, 0, 0, -2}, 12);
  }
  for (int n = 0; n < 2; n++) {
    test_ewald(context, &problems[n]);
    for (int order = 2; order <= ELEC_MAX_ORDER; order++)
      for (int spectral = 0; spectral < 2; spectral++)
        test_mesh(context, &problems[n],
                  (elec_mesh_shape){.order = order, .spectral = spectral, .filled = 1},
                  fmax(pow(10, -order - spectral + 0.5), 1e-7));
  }
  /* Planes so large that the ranks share each, and an odd number of them. */
  test_mesh(context, &problems[0], (elec_mesh_shape){{135, 128, 21}, 6, false, 0, 1}, 1e-7);
}
