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

/* The sources come in two parts, as the electrolyte and the electrodes do. */
typedef struct {
  elec_charges kept, added;
  elec_points targets, all;
} inputs;

static inputs inputs_of(const elec_context *context, const problem *p) {
  int first = 0;
  const elec_charges own = share_of(context, &p->system, 0, ATOMS, &first);
  return (inputs){share_of(context, &p->system, 0, 13, &first),
                  share_of(context, &p->system, 13, ATOMS, &first),
                  {own.count, own.x},
                  {ATOMS, p->system.x}};
}

static void test_ewald(const elec_context *context, const problem *p) {
  const inputs in = inputs_of(context, p);
  const elec_ewald_shape shape = elec_ewald_shape_within(&p->green.cell, 10 * G);
  elec_ewald *ewald = NULL;
  REQUIRE_OK(elec_ewald_create(context, &p->green, &shape, &ewald));
  result r;
  ELEC_TEAM(context) {
    elec_ewald_set_sources(ewald, in.kept, ELEC_KEEP);
    elec_ewald_set_sources(ewald, in.added, ELEC_WITH_KEPT);
    elec_ewald_field(ewald, in.targets, field_of(&r));
  }
  check_field(context, p, &r, 1e-10);
  elec_matrix *matrix = elec_matrix_create(context, ATOMS);
  REQUIRE_OK(elec_ewald_matrix(ewald, in.all, matrix, SILENT));
  check_matrix(p, matrix, 1e-10);
  elec_ewald_destroy(ewald);
}

static void test_mesh(const elec_context *context, const problem *p, int order, bool spectral,
                      double error) {
  const inputs in = inputs_of(context, p);
  elec_mesh_demand demand = {.error = error, .atoms = ATOMS, .filled = 1};
  int first = 0;
  REQUIRE_OK(elec_load_measure(context, &p->green.cell,
                               share_of(context, &p->system, 0, ATOMS, &first), 5, &demand.load));
  elec_mesh_shape shape = {.order = order, .spectral = spectral};
  REQUIRE_OK(elec_mesh_choose(&p->green, &demand, &shape));
  elec_mesh *mesh = NULL;
  REQUIRE_OK(elec_mesh_create(context, &p->green, &shape, &mesh));
  result r;
  ELEC_TEAM(context) {
    REQUIRE_OK(elec_mesh_set_sources(mesh, in.kept, ELEC_KEEP));
    REQUIRE_OK(elec_mesh_set_sources(mesh, in.added, ELEC_WITH_KEPT));
    REQUIRE_OK(elec_mesh_field(mesh, in.targets, field_of(&r)));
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
    for (int i = 0; i < in.targets.count; i++)
      CHECK_NEAR(product[first + i], r.potential[i], 1e-12);
    check_matrix(p, matrix, 20 * error);
  }

  /* Sources that were moved in place are not mistaken for the ones before. */
  double x[3 * ATOMS], potential[ATOMS] = {0};
  const elec_charges own = share_of(context, &p->system, 0, ATOMS, &first);
  for (int pass = 0; pass < 3; pass++) {
    for (int i = 0; i < 3 * own.count; i++) x[i] = own.x[i] + (pass == 0 && i == 3 * own.count - 1);
    REQUIRE_OK(elec_mesh_set_sources(mesh, (elec_charges){own.count, x, own.q}, ELEC_ALONE));
  }
  REQUIRE_OK(elec_mesh_field(mesh, in.targets, elec_potential_only(potential)));
  for (int i = 0; i < own.count; i++) CHECK_NEAR(potential[i], r.potential[i], 1e-12);

  const double lost[3] = {NAN, 0, 0};
  ELEC_TEAM(context)
  CHECK(elec_mesh_set_sources(mesh, (elec_charges){context->rank == 0, lost, lost + 1},
                              ELEC_ALONE) == ELEC_BAD_POSITION);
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
        test_mesh(context, &problems[n], order, spectral,
                  fmax(pow(10, -order - spectral + 0.5), 1e-7));
  }
}
