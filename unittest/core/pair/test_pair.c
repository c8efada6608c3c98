/* The pair core against a plain double loop over libm's erf. */
#include "check.h"
#include "core/pair/budget.h"
#include "core/pair/pair.h"

#include <complex.h>
#include <string.h>

enum { ATOMS = 420, OWNED = 300, MOST_TYPES = 20, CHAIN = 4, FIRST_GROUP = 2, SECOND_GROUP = 4 };
static const double BOX = 22, CUT = 9, SKIN = 0.45;

typedef struct {
  double screening, length; /* `length` is the unit of the numbers above */
  int types;
  bool wolf, own_cutoffs, exclusions;
  bool points, no_coulomb;
  elec_form_kind form;
  int damping_order, knots;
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
  scenario is;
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
  const double sigma = (1.5 + 0.001 * i * j) * is.length, decay = (2 + 0.1 * (i + j)) / is.length;
  if (is.form == ELEC_DAMPING)
    return (elec_vdw){.amplitude = -5 * epsilon, .decay = decay, .cut = cut};
  const elec_vdw powers = {.repulsion = epsilon * pow(sigma, is.form == ELEC_CLASS2 ? 9 : 8),
                           .c6 = epsilon * pow(sigma, 6),
                           .cut = cut};
  if (is.form == ELEC_CLASS2) return powers;
  if (is.form != ELEC_BORN && is.form != ELEC_CURVE) return elec_lennard_jones(epsilon, sigma, cut);
  const uint64_t name = is.form == ELEC_CURVE && epsilon > 0 ? i * j + 1000 * (i + j) : 0;
  return (elec_vdw){powers.repulsion, powers.c6, 3 * epsilon, sigma, decay, cut, name};
}

static double complex raised(double complex z, int power) {
  double complex product = 1;
  for (int k = 0; k < abs(power); k++) product *= z;
  return power < 0 ? 1 / product : product;
}

static double complex switch_at(const elec_form *form, double complex r) {
  const double start2 = pow(form->switch_start, 2), end2 = pow(form->switch_end, 2);
  if (creal(r * r) < start2) return 1;
  return raised(end2 - r * r, 2) * (end2 + 2 * r * r - 3 * start2) / pow(end2 - start2, 3);
}

/* Of a complex distance, so that an imaginary step gives the force. Curves are Born's form. */
static double complex plain_vdw(const elec_form *form, elec_vdw c, double complex r) {
  const double start = form->switch_start, end = form->switch_end;
  const double complex x = c.decay * r, r6 = raised(r, -6);
  double complex sum = (c.repulsion * r6 - c.c6) * r6;
  switch (form->kind) {
  case ELEC_LENNARD_JONES:
    return sum;
  case ELEC_CLASS2:
    return (c.repulsion * raised(r, -3) - c.c6) * r6;
  case ELEC_ENERGY_SWITCH:
    return sum * switch_at(form, r);
  case ELEC_FORCE_SWITCH:
    if (creal(r) < start)
      return sum - c.repulsion / pow(start * end, 6) + c.c6 / pow(start * end, 3);
    return c.repulsion * raised(r6 - pow(end, -6), 2) / (1 - pow(start / end, 6)) -
           c.c6 * raised(raised(r, -3) - pow(end, -3), 2) / (1 - pow(start / end, 3));
  case ELEC_DAMPING:
    sum = form->damping_order == ELEC_THOLE ? 1 + x / 2 : 1;
    for (int k = 1; k <= form->damping_order; k++) sum += raised(x, k) / tgamma(k + 1);
    return c.amplitude * cexp(-x) * sum / r;
  default:
    return (c.repulsion / (r * r) - c.c6) * r6 + c.amplitude * cexp(c.contact * c.decay - x);
  }
}

static double plain_vdw_force(const elec_form *form, elec_vdw c, double r) {
  if (form->kind == ELEC_FORCE_SWITCH)
    return creal(switch_at(form, r)) * (12 * c.repulsion / pow(r, 13) - 6 * c.c6 / pow(r, 7));
  return -cimag(plain_vdw(form, c, r + 1e-10 * r * I)) / (1e-10 * r);
}

static elec_radial smooth_curve(const sample *s, int i, int j, double r2) {
  const elec_vdw c = s->coeff[i * s->model.types + j].vdw;
  const double r = sqrt(r2), wall = c.amplitude * exp((c.contact - r) * c.decay);
  const double repulsion = c.repulsion / pow(r2, 4), dispersion = c.c6 / pow(r2, 3);
  return (elec_radial){repulsion - dispersion + wall,
                       (8 * repulsion - 6 * dispersion + wall * c.decay * r) / r2};
}

static int curve_knots(void *owner, int i, int j, double *first) {
  const sample *s = owner;
  if (s->is.knots) *first = (1 + 0.01 * (i + j)) * s->is.length * s->is.length;
  return s->is.knots;
}

/* With knots, the curve is straight between them. */
static elec_radial curve_at(void *owner, int i, int j, double r2) {
  const sample *s = owner;
  double first = 0;
  if (!curve_knots(owner, i, j, &first)) return smooth_curve(s, i, j, r2);
  const double step = (pow(s->coeff[i * s->model.types + j].vdw.cut, 2) - first) / s->is.knots;
  const double below = floor((r2 - first) / step), rest = (r2 - first) / step - below;
  const elec_radial low = smooth_curve(s, i, j, first + below * step);
  const elec_radial high = smooth_curve(s, i, j, first + (below + 1) * step);
  return (elec_radial){low.value + rest * (high.value - low.value),
                       low.slope + rest * (high.slope - low.slope)};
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
                               is.own_cutoffs && is.form != ELEC_DAMPING && is.form != ELEC_CURVE,
                               0,
                               {is.form, is.damping_order, 0, 0},
                               1,
                               {s, curve_at, curve_knots}};
  if (is.form == ELEC_ENERGY_SWITCH || is.form == ELEC_FORCE_SWITCH)
    s->model.form = (elec_form){is.form, 0, 0.7 * CUT * is.length, CUT * is.length};
  s->is = is;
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
                                     .type = s->type,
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

static const elec_pair_special *special_of(const sample *s) {
  static const elec_pair_special DAMPED = {.lj = {1, 0, 0.25, 0.5}, .coul = {0, 0, 0.6, 1}};
  return s->is.form == ELEC_DAMPING ? &DAMPED : &SPECIAL;
}

static elec_pair_value plain_pair(const sample *s, int i, int j, double r, int level) {
  const elec_pair_model *m = &s->model;
  const elec_pair_coeff c = s->coeff[s->type[i] * m->types + s->type[j]];
  elec_pair_value v = {0, 0, 0};
  if (r < c.vdw.cut && c.vdw.curve) {
    const elec_radial curve = curve_at((void *)s, s->type[i], s->type[j], r * r);
    return (elec_pair_value){SPECIAL.lj[level] * curve.value, 0, SPECIAL.lj[level] * curve.slope};
  }
  if (r < c.vdw.cut) {
    const double end = m->shift_vdw ? creal(plain_vdw(&m->form, c.vdw, c.vdw.cut)) : 0;
    v.vdw = SPECIAL.lj[level] * (creal(plain_vdw(&m->form, c.vdw, r)) - end);
    v.force = SPECIAL.lj[level] * plain_vdw_force(&m->form, c.vdw, r) / r;
  }
  if (r < c.vdw.cut && m->form.kind == ELEC_DAMPING) {
    const double qq = m->coulomb * s->q[i] * s->q[j];
    const double bare = -special_of(s)->coul[level] * c.vdw.amplitude / r;
    return (elec_pair_value){0, qq * (v.vdw + bare), qq * (v.force + bare / (r * r))};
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
                           SPECIAL.lj[level], special_of(s)->coul[level]);
      CHECK_NEAR(one.vdw + one.coul, v.vdw + v.coul, 1e-13 * (1 + fabs(v.vdw)));
      CHECK_NEAR(one.force * r2, v.force * r2, 1e-13 * (1 + fabs(v.force * r2)));
    }
  }
}

static elec_pair_atoms atoms_of(const sample *s) {
  return (elec_pair_atoms){OWNED, ATOMS, &s->x[0][0], s->q};
}

enum { FORCES, ROUGH_TOTALS, TOTALS, PER_ATOM };

static void compute(elec_pair *plan, const sample *s, int detail, answer *got) {
  memset(got, 0, sizeof *got);
  got->total = (elec_pair_result){.force = &got->force[0][0],
                                  .atom_energy = detail == PER_ATOM ? got->energy : NULL,
                                  .atom_virial = detail == PER_ATOM ? &got->virial[0][0] : NULL,
                                  .want_energy = detail > FORCES,
                                  .want_virial = detail > FORCES,
                                  .exact_energy = detail > ROUGH_TOTALS};
  REQUIRE_OK(elec_pair_compute(plan, atoms_of(s), special_of(s), &got->total));
}

/* Energies per atom are of order 10, and the polynomials are good to 1e-12 of the order 1. Curves
   and damping terms are never better than the budget. */
static void compare(elec_pair *plan, const sample *s, double length) {
  static answer want, got, forces_alone;
  plain_sum(s, length, &want);
  const double budget = s->budget.force_error * length;
  const double fitted = s->is.form == ELEC_CURVE || s->is.form == ELEC_DAMPING ? budget : 0;
  for (int detail = FORCES; detail <= PER_ATOM; detail++) {
    compute(plan, s, detail, &got);
    if (detail == FORCES) forces_alone = got;
    double squares = 0;
    for (int i = 0; i < ATOMS; i++) {
      for (int d = 0; d < 3; d++) {
        if (budget == 0) CHECK_NEAR(got.force[i][d] * length, want.force[i][d] * length, 1e-10);
        CHECK_NEAR(got.force[i][d], forces_alone.force[i][d], 0);
        squares += pow(got.force[i][d] - want.force[i][d], 2);
      }
      if (detail < PER_ATOM) continue;
      CHECK_NEAR(got.energy[i], want.energy[i], 1e-10 + fitted);
      for (int k = 0; k < 6; k++)
        CHECK_NEAR(got.virial[i][k], want.virial[i][k], 1e-9 + 4 * fitted);
    }
    if (budget > 0) CHECK_NEAR(sqrt(squares / ATOMS) * length, 0, budget);
    if (detail == FORCES) continue;
    const double rough = (detail == ROUGH_TOTALS ? budget : fitted) * sqrt(ATOMS);
    CHECK_NEAR(got.total.vdw, want.total.vdw, 1e-10 + rough);
    CHECK_NEAR(got.total.coul, want.total.coul, 1e-9 + rough);
    for (int k = 0; k < 6; k++)
      CHECK_NEAR(got.total.virial[k], want.total.virial[k], 1e-8 + budget * BOX * sqrt(ATOMS));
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
  elec_pair_assign(plan, &s.topology);
  compare(plan, &s, is.length);

  s.model.screening *= 1.1;
  s.model.cut_coul *= 1.2;
  s.eta[2] /= 2;
  REQUIRE_OK(elec_pair_set_model(plan, &s.model, s.budget, SKIN * is.length));
  compare(plan, &s, is.length);

  s.type[1] = 2;
  elec_pair_assign(plan, &s.topology);
  compare(plan, &s, is.length);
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
    compute(plan, &s, TOTALS, run ? &second : &first);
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
  s.topology = (elec_pair_topology){.takes_part = s.takes_part,
                                    .type = s.type,
                                    .bonds = type == 1 ? 2 : 0,
                                    .bond = bonds,
                                    .id = s.id};
  elec_pair *plan = start(context, &s, 1);
  compute(plan, &s, PER_ATOM, &got);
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
      {0.35, 1, 6, .own_cutoffs = true, .form = ELEC_BORN, .points = true},
      {0.35, 1, 5, .force_error = 1e-7},
      {0.35, 1, 5, .force_error = 2e-5, .origin = 3000},
      {0.35, 1e-10, 19, .own_cutoffs = true, .exclusions = true, .points = true,
       .force_error = 1e-4},
      {0.3, 1, 8, .form = ELEC_BORN, .points = true, .force_error = 1e-3},
      {0.3, 1, 4, .own_cutoffs = true, .points = true, .force_error = 1e-3},
      {0.3, 1, 7, .own_cutoffs = true, .points = true, .no_coulomb = true, .force_error = 1e-4},
      {0.3, 1, 5, .own_cutoffs = true, .form = ELEC_CLASS2},
      {0.3, 1, 19, .points = true, .form = ELEC_CLASS2, .force_error = 1e-3},
      {0.3, 1, 5, .form = ELEC_ENERGY_SWITCH},
      {0.3, 1e-10, 5, .points = true, .form = ELEC_ENERGY_SWITCH, .force_error = 1e-3},
      {0.3, 1, 5, .form = ELEC_FORCE_SWITCH},
      {0.3, 1, 5, .points = true, .form = ELEC_FORCE_SWITCH, .force_error = 1e-3},
      {0.3, 1, 5, .points = true, .no_coulomb = true, .form = ELEC_DAMPING, .damping_order = 4},
      {0.3, 1, 6, .points = true, .no_coulomb = true, .form = ELEC_DAMPING, .force_error = 1e-3},
      {0.3, 1e-10, 6, .own_cutoffs = true, .points = true, .no_coulomb = true, .form = ELEC_CURVE,
       .force_error = 1e-4},
      {0.3, 1, 5, .points = true, .no_coulomb = true, .form = ELEC_CURVE, .knots = 300,
       .force_error = 1e-4},
  };
  for (size_t k = 0; k < sizeof SCENARIOS / sizeof *SCENARIOS; k++)
    test_life_of_a_plan(context, SCENARIOS[k]);
  test_same_bits(context);
  test_zero_distance(context, 1, 2);
  test_zero_distance(context, 2, 100);
  test_zero_distance(context, 2, 0);
}
