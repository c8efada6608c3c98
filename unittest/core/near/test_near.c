/* The cluster kernels against a loop over all pairs. */
#include "system.h"

#include "core/near/near.h"

#include <string.h>

enum { COUNT = 700, TARGETS = 90 };
static const double SKIN = 1;

typedef struct {
  double x[3 * COUNT], q[COUNT], width2[COUNT];
  int index[COUNT];
} cloud;

static double screened(double a, double r, const elec_screening *screening) {
  const double shift = screening->shifted ? erfc(a * screening->cutoff) / screening->cutoff : 0;
  return (r > 0 ? erfc(a * r) / r : -M_2_SQRTPI * a) - shift;
}

/* The screened potential; then the Gaussian potential, gradient and stress. */
static void add_pair(const elec_screening *screening, const double d[3], double q, double width2,
                     double sums[11]) {
  const double r = sqrt(elec_dot(d, d)), eta = 1 / sqrt(width2);
  if (r >= screening->cutoff) return;
  sums[0] += q * screened(screening->g, r, screening);
  if (width2 == 0) return;
  sums[1] -= q * screened(eta, r, screening);
  const double radial =
      r > 0 ? q * (erfc(eta * r) / r + M_2_SQRTPI * eta * exp(-eta * eta * r * r)) / (r * r) : 0;
  for (int a = 0; a < 3; a++) sums[2 + a] += radial * d[a];
  for (int c = 0; c < 6; c++)
    sums[5 + c] -= radial * d[ELEC_FIRST_AXIS[c]] * d[ELEC_SECOND_AXIS[c]];
}

/* A third of the atoms sit on a lattice, where coordinates tie; a fifth are points. */
static void scatter(cloud *c, uint64_t *seed, double widest) {
  for (int i = 0; i < COUNT; i++) {
    const int site[3] = {i % 7, i / 7 % 7, i / 49};
    for (int a = 0; a < 3; a++)
      c->x[3 * i + a] = i % 3 ? uniform(seed) * (a == 2 ? 60 : 14) : 2.0 * site[a];
    c->q[i] = uniform(seed) - 0.5;
    c->width2[i] = i % 5 ? widest * (0.3 + 0.7 * uniform(seed)) : 0;
    c->index[i] = (i * 11 + 3) % COUNT;
  }
}

static void add_sources(const elec_screening *screening, const cloud *c, int target,
                        double sums[11]) {
  for (int s = 0, i = c->index[target]; s < COUNT - 3; s++) {
    const int j = c->index[s];
    const double d[3] = {c->x[3 * i] - c->x[3 * j], c->x[3 * i + 1] - c->x[3 * j + 1],
                         c->x[3 * i + 2] - c->x[3 * j + 2]};
    add_pair(screening, d, c->q[j], c->width2[i] + c->width2[j], sums);
  }
}

static void add_visited(void *visitor, const elec_gaussian_pair *pair) {
  double(*sums)[2] = visitor;
  sums[pair->i][0] += elec_gaussian_term(pair).energy * sums[pair->j][1];
}

/* Terms that were stored in single precision serve the rough sums, and only those. */
static void check_frozen_floats(elec_near *near, const elec_screening *screening, cloud *c) {
  const elec_atoms atoms = {c->x, c->q, c->width2};
  REQUIRE_OK(elec_near_list(near, atoms, (elec_subset){TARGETS, c->index},
                            (elec_subset){COUNT - 3, c->index}, 0));
  elec_near_freeze(near);
  for (int i = 0; i < COUNT; i++) c->q[i] /= -4;
  for (int rough = 0; rough < 2; rough++) {
    double both[TARGETS] = {0}, potential[TARGETS] = {0}, gradient[3 * TARGETS] = {0},
           stress[6 * TARGETS] = {0}, largest = 0;
    elec_near_potential(near, atoms, rough, both);
    elec_near_gaussian(near, atoms, rough,
                       (elec_field){ELEC_POTENTIAL | ELEC_GRADIENT | ELEC_STRESS, potential,
                                    gradient, stress, NULL});
    for (int t = 0; t < TARGETS; t++) {
      double sums[11] = {0};
      add_sources(screening, c, t, sums);
      largest = fmax(largest, fabs(both[t] - sums[0] - sums[1]));
      largest = fmax(largest, fabs(potential[t] - sums[1]));
      for (int a = 0; a < 3; a++) largest = fmax(largest, fabs(gradient[3 * t + a] - sums[2 + a]));
      for (int n = 0; n < 6; n++) CHECK_NEAR(stress[6 * t + n], sums[5 + n], 1e-9);
    }
    CHECK(rough ? largest > 1e-9 && largest < 2e-6 : largest < 1e-9);
  }
}

static void test_lists(const elec_context *context, elec_screening screening, double widest) {
  static cloud c;
  uint64_t seed = 5;
  scatter(&c, &seed, widest);
  const elec_atoms atoms = {c.x, c.q, c.width2};
  elec_near *near = elec_near_create(context, &screening, false);
  REQUIRE_OK(elec_near_list(near, atoms, (elec_subset){TARGETS, c.index},
                            (elec_subset){COUNT - 3, c.index}, SKIN));
  for (int i = 0; i < 3 * COUNT; i++) c.x[i] += (uniform(&seed) - 0.5) * SKIN / sqrt(3);

  double both[TARGETS] = {0}, potential[TARGETS] = {0}, gradient[3 * TARGETS] = {0},
         stress[6 * TARGETS] = {0};
  elec_near_potential(near, atoms, false, both);
  elec_near_gaussian(near, atoms, false,
                     (elec_field){ELEC_POTENTIAL | ELEC_GRADIENT | ELEC_STRESS, potential, gradient,
                                  stress, NULL});
  for (int t = 0; t < TARGETS; t++) {
    double sums[11] = {0};
    add_sources(&screening, &c, t, sums);
    CHECK_NEAR(both[t], sums[0] + sums[1], 1e-10);
    CHECK_NEAR(potential[t], sums[1], 1e-10);
    for (int a = 0; a < 3; a++) CHECK_NEAR(gradient[3 * t + a], sums[2 + a], 1e-9);
    for (int n = 0; n < 6; n++) CHECK_NEAR(stress[6 * t + n], sums[5 + n], 1e-9);
  }

  static double visited[COUNT][2];
  for (int i = 0; i < COUNT; i++) memcpy(visited[i], (double[2]){0, c.q[i]}, sizeof visited[i]);
  elec_near_visit_gaussians(near, atoms, add_visited, visited);
  for (int t = 0; t < TARGETS && !screening.shifted; t++)
    if (c.width2[c.index[t]] > 0) CHECK_NEAR(visited[c.index[t]][0], potential[t], 1e-10);

  /* Frozen terms serve any charges, until the pairs are listed again. */
  for (int round = 0; round < 2; round++) {
    double frozen[TARGETS] = {0};
    REQUIRE_OK(elec_near_list(near, atoms, (elec_subset){TARGETS, c.index},
                              (elec_subset){COUNT - 3, c.index}, 0));
    if (round == 0) elec_near_freeze(near);
    for (int i = 0; i < COUNT; i++) c.q[i] = uniform(&seed) - 0.5;
    elec_near_potential(near, atoms, false, frozen);
    for (int t = 0; t < TARGETS; t++) {
      double sums[11] = {0};
      add_sources(&screening, &c, t, sums);
      CHECK_NEAR(frozen[t], sums[0] + sums[1], 1e-10);
    }
    for (int i = 0; i < 3 * COUNT; i++) c.x[i] += uniform(&seed);
  }

  /* Single precision is as good far from the origin. */
  if (!screening.shifted) {
    double rough[TARGETS] = {0}, largest = 0;
    scatter(&c, &seed, widest);
    for (int i = 0; i < 3 * COUNT; i++) c.x[i] += 1000;
    elec_near_allow_rounding(near, 1e-5, true);
    REQUIRE_OK(elec_near_list(near, atoms, (elec_subset){TARGETS, c.index},
                              (elec_subset){COUNT - 3, c.index}, SKIN));
    elec_near_potential(near, atoms, true, rough);
    for (int t = 0; t < TARGETS; t++) {
      double sums[11] = {0};
      add_sources(&screening, &c, t, sums);
      largest = fmax(largest, fabs(rough[t] - sums[0] - sums[1]));
    }
    CHECK(largest > 1e-9 && largest < 1e-5);

    /* Stored terms give the same bits, and serve other charges. */
    elec_near_pause(near);
    for (int round = 1; round <= 2; round++) {
      double stored[TARGETS] = {0};
      elec_near_potential(near, atoms, true, stored);
      for (int t = 0; t < TARGETS; t++) CHECK_NEAR(stored[t], round * rough[t], 0);
      for (int i = 0; i < COUNT; i++) c.q[i] *= 2;
    }
    check_frozen_floats(near, &screening, &c);
  }
  elec_near_destroy(near);
}

static void test_matrix(const elec_context *context, elec_screening screening) {
  const test_system system = random_system(3, (double[6]){5, 6, 7, 1, -2, 2}, 7);
  double width2[ATOMS];
  for (int i = 0; i < ATOMS; i++) width2[i] = 0.3 + 0.1 * i;
  elec_matrix *matrix = elec_matrix_create(context, ATOMS);
  elec_near_matrix(&screening, &system.cell, (elec_atoms){system.x, NULL, width2}, matrix);
  for (int i = 0; i < ATOMS; i += 3) {
    for (int j = 0; j <= i && elec_matrix_row(matrix, i); j++) {
      double sums[11] = {0};
      for (int image = 0; image < 9 * 9 * 9; image++) {
        const int n[3] = {image % 9 - 4, image / 9 % 9 - 4, image / 81 - 4};
        double d[3];
        for (int a = 0; a < 3; a++)
          d[a] = system.x[3 * i + a] - system.x[3 * j + a] + n[0] * system.cell.edge[0][a] +
                 n[1] * system.cell.edge[1][a] + n[2] * system.cell.edge[2][a];
        add_pair(&screening, d, 1, width2[i] + width2[j], sums);
      }
      CHECK_NEAR(entry_of(matrix, i, j), sums[0] + sums[1], 1e-10);
    }
  }
  elec_matrix_destroy(matrix);
}

static void run_tests(const elec_context *context) {
  const elec_screening ewald = {0.4, 9, false, 1e-12, false}, steep = {1.1, 9, false, 1e-12, false},
                       wolf = {0.2, 8, true, 1e-12, false};
  ELEC_TEAM(context) test_lists(context, ewald, 0.3);
  ELEC_TEAM(context) test_lists(context, steep, 1);
  ELEC_TEAM(context) test_lists(context, wolf, 4);
  test_matrix(context, ewald);
  test_matrix(context, wolf);
}
