#include "core/pair/model.h"

#include <math.h>

static elec_radial erfc_over_r(double a, double r) {
  const double value = erfc(a * r) / r;
  return (elec_radial){value, (value + M_2_SQRTPI * a * exp(-a * a * r * r)) / (r * r)};
}

static elec_radial erf_over_r(double a, double r) {
  const double s = a * a * r * r;
  if (s > 0.25) {
    const double value = erf(a * r) / r;
    return (elec_radial){value, (value - M_2_SQRTPI * a * exp(-s)) / (r * r)};
  }
  /* The closed form of the slope cancels near zero; the Taylor series does not. */
  elec_radial sum = {0, 0};
  double term = M_2_SQRTPI * a;
  for (int k = 0; k < 14; k++) {
    sum.value += term / (2 * k + 1);
    sum.slope += 2 * a * a * term / (2 * k + 3);
    term *= -s / (k + 1);
  }
  return sum;
}

static double mixed_eta(double a, double b) {
  return a > 0 && b > 0 ? a * b / hypot(a, b) : a + b;
}

static double eta_of(const elec_pair_model *model, int type) {
  return model->eta ? model->eta[type] : 0;
}

elec_vdw elec_lennard_jones(double epsilon, double sigma, double cut) {
  const double sigma3 = sigma * sigma * sigma, c6 = 4 * epsilon * sigma3 * sigma3;
  return (elec_vdw){.repulsion = c6 * sigma3 * sigma3, .c6 = c6, .cut = cut};
}

int elec_repulsion_power(elec_form_kind kind) {
  return kind == ELEC_BORN ? 8 : kind == ELEC_CLASS2 ? 9 : 12;
}

double elec_vdw_reach(elec_vdw vdw) {
  const bool any = vdw.repulsion != 0 || vdw.c6 != 0 || vdw.amplitude != 0 || vdw.curve;
  return any && vdw.cut > 0 ? vdw.cut : 0;
}

/* Q = P + x P - x P'. */
int elec_damping_polynomials(int order, double p[ELEC_HIGHEST_DAMPING + 2],
                             double q[ELEC_HIGHEST_DAMPING + 2]) {
  const int terms = order == ELEC_THOLE ? 3 : order + 2;
  ELEC_ASSUME(terms > 1 && terms <= ELEC_HIGHEST_DAMPING + 2);
  p[0] = q[0] = 1;
  for (int k = 1; k < terms; k++) {
    p[k] = k == terms - 1 ? 0 : p[k - 1] / (order == ELEC_THOLE ? 2 : k);
    q[k] = (1 - k) * p[k] + p[k - 1];
  }
  return terms;
}

static elec_radial damping_at(int order, elec_vdw vdw, double r) {
  double p[ELEC_HIGHEST_DAMPING + 2], q[ELEC_HIGHEST_DAMPING + 2];
  const double x = vdw.decay * r, factor = vdw.amplitude * exp(-x) / r;
  elec_radial sum = {0, 0};
  for (int k = elec_damping_polynomials(order, p, q) - 1; k >= 0; k--)
    sum = (elec_radial){sum.value * x + p[k], sum.slope * x + q[k]};
  return (elec_radial){factor * sum.value, factor * sum.slope / (r * r)};
}

/* The term c / r^(2 half) whose force is switched off between two distances. */
static double force_switched(const elec_form *form, double c, int half, double r) {
  const double start = pow(form->switch_start, -half), end = pow(form->switch_end, -half);
  if (r <= form->switch_start) return c * (pow(r, -2 * half) - start * end);
  return c * start / (start - end) * pow(pow(r, -half) - end, 2);
}

elec_radial elec_vdw_at(const elec_form *form, elec_vdw vdw, double r2) {
  const double r = sqrt(r2);
  if (form->kind == ELEC_DAMPING) return damping_at(form->damping_order, vdw, r);
  const int power = elec_repulsion_power(form->kind);
  const double repulsion = vdw.repulsion * __builtin_powi(1 / r, power);
  const double dispersion = vdw.c6 / (r2 * r2 * r2);
  const double wall = vdw.amplitude != 0 ? vdw.amplitude * exp((vdw.contact - r) * vdw.decay) : 0;
  const elec_radial plain = {repulsion - dispersion + wall,
                             (power * repulsion - 6 * dispersion + wall * vdw.decay * r) / r2};
  if (form->kind != ELEC_ENERGY_SWITCH && form->kind != ELEC_FORCE_SWITCH) return plain;

  const double end2 = pow(form->switch_end, 2), width = end2 - pow(form->switch_start, 2);
  const double left = fmin((end2 - r2) / width, 1), on = left * left * (3 - 2 * left);
  if (form->kind == ELEC_ENERGY_SWITCH)
    return (elec_radial){on * plain.value,
                         on * plain.slope + 12 * left * (1 - left) / width * plain.value};
  return (elec_radial){force_switched(form, vdw.repulsion, 6, r) -
                           force_switched(form, vdw.c6, 3, r),
                       on * plain.slope};
}

elec_pair_terms elec_pair_terms_of(const elec_pair_model *model, int type_i, int type_j) {
  const elec_pair_coeff coeff = model->coeff[type_i * model->types + type_j];
  const elec_vdw vdw = coeff.vdw;
  const double cut = model->cut_coul;
  elec_pair_terms terms = {0};
  if (elec_vdw_reach(vdw) > 0) {
    terms.vdw = vdw;
    terms.cut_vdw2 = vdw.cut * vdw.cut;
    if (model->shift_vdw) terms.offset = elec_vdw_at(&model->form, vdw, terms.cut_vdw2).value;
  }
  if (coeff.coulomb_scale == 0 || cut == 0) return terms;
  terms.coulomb = coeff.coulomb_scale * model->coulomb;
  terms.eta = mixed_eta(eta_of(model, type_i), eta_of(model, type_j));
  terms.cut_coul2 = cut * cut;
  if (model->wolf) {
    const elec_radial screened = erfc_over_r(model->screening, cut);
    const elec_radial gaussian = terms.eta > 0 ? erfc_over_r(terms.eta, cut) : (elec_radial){0, 0};
    terms.energy_shift = screened.value - gaussian.value;
    terms.force_shift = (screened.slope - gaussian.slope) * cut;
  }
  return terms;
}

elec_pair_value elec_pair_single(const elec_pair_model *model, int type_i, int type_j, double r2,
                                 double qq, double factor_lj, double factor_coul) {
  const elec_pair_terms terms = elec_pair_terms_of(model, type_i, type_j);
  elec_pair_value pair = {0, 0, 0};
  if (model->form.kind == ELEC_DAMPING) {
    if (r2 >= terms.cut_vdw2 || (factor_lj == 0 && factor_coul == 0)) return pair;
    const elec_radial damped = elec_vdw_at(&model->form, terms.vdw, r2);
    const double bare = -factor_coul * terms.vdw.amplitude / sqrt(r2);
    pair.coul = model->coulomb * qq * (factor_lj * damped.value + bare);
    pair.force = model->coulomb * qq * (factor_lj * damped.slope + bare / r2);
    return pair;
  }
  if (r2 < terms.cut_vdw2 && factor_lj != 0) {
    const elec_radial vdw = model->form.kind == ELEC_CURVE
                                ? model->curves.at(model->curves.owner, type_i, type_j, r2)
                                : elec_vdw_at(&model->form, terms.vdw, r2);
    pair.vdw = factor_lj * (vdw.value - terms.offset);
    pair.force = factor_lj * vdw.slope;
  }
  if (r2 < terms.cut_coul2 && qq != 0) {
    const double r = sqrt(r2), scale = terms.coulomb * qq;
    const elec_radial smooth = erf_over_r(model->screening, r);
    elec_radial bare = {0, 0};
    if (factor_coul != 0)
      bare = terms.eta > 0 ? erf_over_r(terms.eta, r) : (elec_radial){1 / r, 1 / (r * r2)};
    pair.coul = scale * (factor_coul * bare.value - smooth.value - terms.energy_shift);
    pair.force += scale * (factor_coul * bare.slope - smooth.slope);
    if (r > 0) pair.force -= scale * terms.force_shift / r;
  }
  return pair;
}

static double self_bracket(const elec_pair_model *model, double a) {
  const double cut = model->cut_coul;
  return M_2_SQRTPI / 2 * a + (model->wolf ? erfc(a * cut) / (2 * cut) : 0);
}

double elec_pair_self(const elec_pair_model *model, int type) {
  if (!model->has_self || !model->has_self[type]) return 0;
  const double eta = eta_of(model, type);
  const double gaussian = eta > 0 ? self_bracket(model, eta * M_SQRT1_2) : 0;
  /* The screening term of an Ewald sum belongs to its long-range part. */
  return model->coulomb * (gaussian - (model->wolf ? self_bracket(model, model->screening) : 0));
}

void elec_pair_tail(elec_vdw vdw, double pairs, double *energy, double *pressure) {
  *energy = *pressure = 0;
  if (vdw.cut <= 0) return;
  const double repulsion = vdw.repulsion / pow(vdw.cut, 9), dispersion = vdw.c6 / pow(vdw.cut, 3);
  *energy = 2 * M_PI * pairs * (repulsion / 9 - dispersion / 3);
  *pressure = 2 * M_PI * pairs * (4 * repulsion / 9 - 2 * dispersion / 3);
}
