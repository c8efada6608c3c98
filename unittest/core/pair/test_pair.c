/* The pair core against a plain double loop over libm's erf. */
#include "check.h"
#include "core/pair/budget.h"
#include "core/pair/pair.h"

#include <string.h>

enum { ATOMS = 420, OWNED = 300, MOST_TYPES = 20, CHAIN = 4, FIRST_GROUP = 2, SECOND_GROUP = 4 };
static const double BOX = 22, CUT = 9, SKIN = 0.45;

typedef struct {
  double screening, length; /* `length` is the unit of the numbers above */
  int types;
  bool wolf, own_cutoffs, exclusions;
  bool born, points, no_coulomb;
  double force_error, origin;
} scenario;

typedef struct {
  double x[ATOMS][3], q[ATOMS], eta[MOST_TYPES];
  int type[ATOMS], groups[ATOMS];
  int64_t id[ATOMS], molecule[ATOMS];
  uint8_t takes_part[ATOMS], has_self[MOST_TYPES];
  elec_pair_coeff coeff[MOST_TYPES * MOST_TYPES];
  elec_pair_bond bond[OWNED * CHAIN];
  elec_pair_model model;
  elec_pair_budget budget;
  elec_pair_topology topology;
} sample;

typedef struct {
  double force[ATOMS][3], energy[ATOMS], virial[ATOMS][6];
  elec_pair_result total;
} answer;

static const elec_pair_special SPECIAL = {.lj = {1, 0, 0.25, 0.5}, .coul = {1, 0, 0.6, 1}};
static const elec_pair_exclusion RULES[] = {{ELEC_EXCLUDE_ALL, FIRST_GROUP, SECOND_GROUP},
                                            {ELEC_EXCLUDE_INTRA, FIRST_GROUP, FIRST_GROUP},
                                            {ELEC_EXCLUDE_INTER, SECOND_GROUP, SECOND_GROUP}};

static elec_vdw vdw_of(int i, int j, scenario is) {
  const double cut = (is.own_cutoffs ? 5 + 2 * ((i + j) % 4) : CUT) * is.length;
  const double epsilon = i == 1 || j == 1 ? 0 : 0.1 + 0.01 * (i + j);
  const double sigma = (1.5 + 0.001 * i * j) * is.length;
  if (!is.born) return elec_lennard_jones(epsilon, sigma, cut);
  return (elec_vdw){0,
                    epsilon * pow(sigma, 8),
                    epsilon * pow(sigma, 6),
                    3 * epsilon,
                    sigma,
                    (2 + 0.1 * (i + j)) / is.length,
                    cut};
}

/* Type 1 has no Lennard-Jones term; every second type is a Gaussian, unless all are points. Then
   one pair of types has a scaled Coulomb term instead. */
static void make_model(sample *s, scenario is) {
  for (int i = 1; i < is.types; i++) {
    s->eta[i] = i % 2 || is.points ? 0 : (2.2 - 0.07 * i) / is.length;
    s->has_self[i] = i != 3;
    for (int j = 1; j < is.types; j++) {
      const elec_pair_coeff coeff = {vdw_of(i, j, is), is.points && i * j == 6 ? 0.7 : 1};
      s->coeff[i * is.types + j] = is.exclusions && i + j == 6 ? (elec_pair_coeff){0} : coeff;
    }
  }
  s->model = (elec_pair_model){is.types,
                               s->coeff,
                               s->eta,
                               s->has_self,
                               is.screening / is.length,
                               is.no_coulomb ? 0 : CUT * is.length,
                               14 * is.length,
                               is.wolf,
                               is.own_cutoffs,
                               0};
  /* The charges are uniform between -1 and 1. */
  s->budget = (elec_pair_budget){is.force_error / is.length,
                                 {ATOMS / pow(BOX * is.length, 3) / 9, 1.0 / 5}};
}

/* Chains of four on a shaken grid, in a shuffled order; the last atoms are ghosts. */
static void make_atoms(sample *s, scenario is, uint64_t *seed) {
  for (int i = 0; i < ATOMS; i++) {
    const int site = i * 101 % ATOMS, cell[3] = {site % 8, site / 8 % 8, site / 64};
    for (int d = 0; d < 3; d++)
      s->x[i][d] = ((cell[d] + 0.4 * uniform(seed)) * BOX / 8 + is.origin) * is.length;
    s->q[i] = i % 17 ? 2 * uniform(seed) - 1 : 0;
    s->type[i] = 1 + (int)(uniform(seed) * (is.types - 1));
    s->groups[i] = 1 | (i % 3 ? 0 : FIRST_GROUP) | (i % 5 ? 0 : SECOND_GROUP);
    s->id[i] = site + (INT64_C(1) << 40);
    s->molecule[i] = site / 32;
    s->takes_part[i] = i % 23 != 0;
  }
  int bonds = 0;
  for (int i = 0; i < OWNED; i++)
    for (int64_t other = s->id[i] / CHAIN * CHAIN, k = 0; k < CHAIN; other++, k++)
      if (other != s->id[i])
        s->bond[bonds++] = (elec_pair_bond){i, (int)llabs(other - s->id[i]), other};
  s->topology = (elec_pair_topology){.takes_part = s->takes_part,
                                     .bonds = bonds,
                                     .bond = s->bond,
                                     .id = s->id,
                                     .half_period = {INFINITY, INFINITY, INFINITY},
                                     .exclusions = is.exclusions ? 3 : 0,
                                     .exclusion = RULES,
                                     .groups = s->groups,
                                     .molecule = s->molecule};
}

static bool interact(const sample *s, int i, int j) {
  if (!s->takes_part[i] || !s->takes_part[j]) return false;
  if (!s->topology.exclusions) return true;
  const int a = s->groups[i], b = s->groups[j];
  if ((a & FIRST_GROUP && b & SECOND_GROUP) || (b & FIRST_GROUP && a & SECOND_GROUP)) return false;
  return !(a & b & (s->molecule[i] == s->molecule[j] ? FIRST_GROUP : SECOND_GROUP));
}

/* erfc(a r) / r and its force; a = 0 stands for a point, which has no such term. */
static double tail(double a, double r) {
  return a > 0 ? erfc(a * r) / r : 0;
}
static double tail_force(double a, double r) {
  return (tail(a, r) + M_2_SQRTPI * a * exp(-a * a * r * r)) / r;
}

static double plain_vdw(elec_vdw c, double r) {
  return c.c12 / pow(r, 12) + c.c8 / pow(r, 8) - c.c6 / pow(r, 6) +
         c.amplitude * exp((c.contact - r) * c.decay);
}

static double plain_vdw_force(elec_vdw c, double r) {
  return 12 * c.c12 / pow(r, 13) + 8 * c.c8 / pow(r, 9) - 6 * c.c6 / pow(r, 7) +
         c.amplitude * c.decay * exp((c.contact - r) * c.decay);
}

static elec_pair_value plain_pair(const sample *s, int i, int j, double r, int level) {
  const elec_pair_model *m = &s->model;
  const elec_pair_coeff c = s->coeff[s->type[i] * m->types + s->type[j]];
  elec_pair_value v = {0, 0, 0};
  if (r < c.vdw.cut) {
    const double end = m->shift_vdw ? plain_vdw(c.vdw, c.vdw.cut) : 0;
    v.vdw = SPECIAL.lj[level] * (plain_vdw(c.vdw, r) - end);
    v.force = SPECIAL.lj[level] * plain_vdw_force(c.vdw, r) / r;
  }
  if (r >= m->cut_coul) return v;
  const double ei = s->eta[s->type[i]], ej = s->eta[s->type[j]], a = m->screening, rc = m->cut_coul;
  const double eta = ei == 0 ? ej : ej == 0 ? ei : 1 / sqrt(1 / (ei * ei) + 1 / (ej * ej));
  const double off = 1 - SPECIAL.coul[level], qq = c.coulomb_scale * m->coulomb * s->q[i] * s->q[j];
  double energy = tail(a, r) - tail(eta, r) - off * (1 / r - tail(eta, r));
  double force = tail_force(a, r) - tail_force(eta, r) - off * (1 / (r * r) - tail_force(eta, r));
  if (m->wolf) {
    energy -= tail(a, rc) - tail(eta, rc);
    force -= tail_force(a, rc) - tail_force(eta, rc);
  }
  v.coul = qq * energy;
  v.force += qq * force / r;
  return v;
}

static double plain_self(const sample *s, int i) {
  const elec_pair_model *m = &s->model;
  const double a = m->screening, b = s->eta[s->type[i]] / sqrt(2);
  double self = b / sqrt(M_PI);
  if (m->wolf) self += (tail(b, m->cut_coul) - tail(a, m->cut_coul)) / 2 - a / sqrt(M_PI);
  return s->takes_part[i] * s->has_self[s->type[i]] * m->coulomb * self * s->q[i] * s->q[i];
}

static void plain_sum(const sample *s, double length, answer *want) {
  static const int ROW[6] = {0, 1, 2, 0, 0, 1}, COLUMN[6] = {0, 1, 2, 1, 2, 2};
  memset(want, 0, sizeof *want);
  for (int i = 0; i < OWNED; i++) {
    want->energy[i] += plain_self(s, i);
    want->total.coul += plain_self(s, i);
    for (int j = i + 1; j < ATOMS; j++) {
      double delta[3];
      for (int d = 0; d < 3; d++) delta[d] = s->x[i][d] - s->x[j][d];
      const double r2 = delta[0] * delta[0] + delta[1] * delta[1] + delta[2] * delta[2];
      if (r2 > 144 * length * length || !interact(s, i, j)) continue;
      const int level = s->id[i] / CHAIN == s->id[j] / CHAIN ? (int)llabs(s->id[i] - s->id[j]) : 0;
      const elec_pair_value v = plain_pair(s, i, j, sqrt(r2), level);
      want->total.vdw += v.vdw;
      want->total.coul += v.coul;
      want->energy[i] += (v.vdw + v.coul) / 2;
      want->energy[j] += (v.vdw + v.coul) / 2;
      for (int d = 0; d < 3; d++) {
        want->force[i][d] += v.force * delta[d];
        want->force[j][d] -= v.force * delta[d];
      }
      for (int k = 0; k < 6; k++) {
        const double virial = v.force * delta[ROW[k]] * delta[COLUMN[k]];
        want->total.virial[k] += virial;
        want->virial[i][k] += virial / 2;
        want->virial[j][k] += virial / 2;
      }
      if (i > 8) continue;
      const elec_pair_value one =
          elec_pair_single(&s->model, s->type[i], s->type[j], r2, s->q[i] * s->q[j],
                           SPECIAL.lj[level], SPECIAL.coul[level]);
      CHECK_NEAR(one.vdw + one.coul, v.vdw + v.coul, 1e-13 * (1 + fabs(v.vdw)));
      CHECK_NEAR(one.force * r2, v.force * r2, 1e-13 * (1 + fabs(v.force * r2)));
    }
  }
}

static elec_pair_atoms atoms_of(const sample *s) {
  return (elec_pair_atoms){OWNED, ATOMS, &s->x[0][0], s->q, s->type};
}

/* detail: 0 forces, 1 with totals, 2 per atom too. */
static void compute(elec_pair *plan, const sample *s, int detail, answer *got) {
  memset(got, 0, sizeof *got);
  got->total = (elec_pair_result){.force = &got->force[0][0],
                                  .atom_energy = detail > 1 ? got->energy : NULL,
                                  .atom_virial = detail > 1 ? &got->virial[0][0] : NULL,
                                  .want_energy = detail > 0,
                                  .want_virial = detail > 0};
  REQUIRE_OK(elec_pair_compute(plan, atoms_of(s), &SPECIAL, &got->total));
}

/* Energies per atom are of order 10, and the polynomials are good to 1e-12 of the order 1. */
static void compare(elec_pair *plan, const sample *s, double length) {
  static answer want, got, forces_alone;
  plain_sum(s, length, &want);
  for (int detail = 0; detail < 3; detail++) {
    compute(plan, s, detail, &got);
    if (detail == 0) forces_alone = got;
    const bool exact = s->budget.force_error == 0;
    double squares = 0;
    for (int i = 0; i < ATOMS; i++) {
      for (int d = 0; d < 3; d++) {
        if (exact)
          CHECK_NEAR(got.force[i][d] * length, want.force[i][d] * length, 1e-10);
        else
          CHECK_NEAR(got.force[i][d], forces_alone.force[i][d], 1e-13 / length);
        squares += pow(got.force[i][d] - want.force[i][d], 2);
      }
      if (detail < 2) continue;
      CHECK_NEAR(got.energy[i], want.energy[i], 1e-10);
      for (int k = 0; k < 6; k++) CHECK_NEAR(got.virial[i][k], want.virial[i][k], 1e-9);
    }
    if (!exact) CHECK_NEAR(sqrt(squares / ATOMS), 0, s->budget.force_error);
    if (detail == 0) continue;
    CHECK_NEAR(got.total.vdw, want.total.vdw, 1e-10);
    CHECK_NEAR(got.total.coul, want.total.coul, 1e-9);
    for (int k = 0; k < 6; k++)
      CHECK_NEAR(got.total.virial[k], want.total.virial[k],
                 1e-8 + s->budget.force_error * length * BOX * sqrt(ATOMS));
  }
}

static elec_pair *start(const elec_context *context, const sample *s, double length) {
  elec_pair *plan = NULL;
  REQUIRE_OK(elec_pair_create(context, &plan));
  REQUIRE_OK(elec_pair_set_model(plan, &s->model, s->budget, SKIN * length));
  elec_pair_assign(plan, &s->topology);
  return plan;
}

static void test_life_of_a_plan(const elec_context *context, scenario is) {
  static sample s;
  uint64_t seed = is.types;
  make_model(&s, is);
  make_atoms(&s, is, &seed);
  CHECK(elec_pair_allows_single(&s.model, s.budget) == (is.force_error > 1e-5));
  elec_pair *plan = start(context, &s, is.length);
  compare(plan, &s, is.length);

  /* The two halves of the box close in: within the skin, then beyond it. */
  for (int round = 0; round < 2; round++) {
    for (int i = 0; i < ATOMS; i++) {
      s.x[i][1] += (s.id[i] / 8 % 8 < 4 ? 0.22 : -0.22) * is.length;
      s.q[i] *= 0.5 + uniform(&seed) / 2;
    }
    compare(plan, &s, is.length);
  }
  for (int i = 0; i < ATOMS; i += 7) s.type[i] = 1 + s.type[i] % (is.types - 1);
  compare(plan, &s, is.length);

  s.model.screening *= 1.1;
  s.model.cut_coul *= 1.2;
  s.eta[2] /= 2;
  REQUIRE_OK(elec_pair_set_model(plan, &s.model, s.budget, SKIN * is.length));
  compare(plan, &s, is.length);

  s.type[1] = 2;
  s.x[1][2] = NAN;
  elec_pair_result unused = {0};
  CHECK(elec_pair_compute(plan, atoms_of(&s), &SPECIAL, &unused) == ELEC_BAD_POSITION);
  elec_pair_assign(plan, &s.topology);
  CHECK(elec_pair_compute(plan, atoms_of(&s), &SPECIAL, &unused) == ELEC_BAD_POSITION);
  elec_pair_destroy(plan);
}

static void test_same_bits(const elec_context *context) {
  static sample s;
  static answer first, second;
  const scenario is = {.screening = 0.35, .length = 1, .types = 5};
  uint64_t seed = 1;
  make_model(&s, is);
  make_atoms(&s, is, &seed);
  for (int run = 0; run < 2; run++) {
    elec_pair *plan = start(context, &s, 1);
    compute(plan, &s, 1, run ? &second : &first);
    elec_pair_destroy(plan);
  }
  for (int i = 0; i < ATOMS; i++) CHECK_NEAR(first.force[i][0], second.force[i][0], 0);
  CHECK_NEAR(first.total.coul, second.total.coul, 0);
}

/* Atoms all at one place: bonded points (Drude particles), and Gaussians that are not bonded. */
static void test_zero_distance(const elec_context *context, int type, int count) {
  static sample s;
  static answer got;
  make_model(&s, (scenario){.screening = 0.3, .length = 1, .types = 3});
  s.coeff[2 * 3 + 2].vdw = (elec_vdw){0};
  for (int i = 0; i < ATOMS; i++) {
    s.type[i] = type;
    s.q[i] = 1;
    s.id[i] = i;
    s.takes_part[i] = i < count;
  }
  const elec_pair_bond bonds[2] = {{0, 1, 1}, {1, 1, 0}};
  s.topology = (elec_pair_topology){
      .takes_part = s.takes_part, .bonds = type == 1 ? 2 : 0, .bond = bonds, .id = s.id};
  elec_pair *plan = start(context, &s, 1);
  compute(plan, &s, 2, &got);
  const double eta = s.eta[type] / sqrt(2), pair = 14 * M_2_SQRTPI * (eta - 0.3);
  const double want = count * (count - 1) / 2.0 * pair + count * 14 * eta / sqrt(M_PI);
  CHECK_NEAR(got.total.coul, want, 1e-11 * fabs(want));
  CHECK_NEAR(got.force[0][0], 0, 0);
  CHECK_NEAR(elec_pair_single(&s.model, type, type, 0, 1, 0, type - 1).coul, pair, 1e-13);
  elec_pair_destroy(plan);
}

static void run_tests(const elec_context *context) {
  static const scenario SCENARIOS[] = {
      {0.35, 1, 5, .wolf = false},
      {0.2, 1, 17, .wolf = true, .exclusions = true},
      {0.8, 1, 16, .own_cutoffs = true, .exclusions = true}, /* erfc dies before the cutoff */
      {0.01, 1e-10, 12, .wolf = true, .own_cutoffs = true},
      {0.35, 1, 6, .own_cutoffs = true, .born = true, .points = true},
      {0.35, 1, 5, .force_error = 1e-7},
      {0.35, 1, 5, .force_error = 2e-5, .origin = 3000},
      {0.35, 1e-10, 19, .own_cutoffs = true, .exclusions = true, .points = true,
       .force_error = 1e-4},
      {0.3, 1, 8, .born = true, .points = true, .force_error = 1e-3},
      {0.3, 1, 4, .own_cutoffs = true, .points = true, .force_error = 1e-3},
      {0.3, 1, 7, .own_cutoffs = true, .points = true, .no_coulomb = true, .force_error = 1e-4},
  };
  for (size_t k = 0; k < sizeof SCENARIOS / sizeof *SCENARIOS; k++)
    test_life_of_a_plan(context, SCENARIOS[k]);
  test_same_bits(context);
  test_zero_distance(context, 1, 2);
  test_zero_distance(context, 2, 100);
  test_zero_distance(context, 2, 0);
}
