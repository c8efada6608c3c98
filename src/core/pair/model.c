#include "core/pair/model.h"

#include <math.h>

/* A function of the distance r, and -(1/r) times its derivative. */
typedef struct {
  double value, slope;
} radial;

static radial erfc_over_r(double a, double r) {
  const double value = erfc(a * r) / r;
  return (radial){value, (value + M_2_SQRTPI * a * exp(-a * a * r * r)) / (r * r)};
}

static radial erf_over_r(double a, double r) {
  const double s = a * a * r * r;
  if (s > 0.25) {
    const double value = erf(a * r) / r;
    return (radial){value, (value - M_2_SQRTPI * a * exp(-s)) / (r * r)};
  }
  /* The closed form of the slope cancels near zero; the Taylor series does not. */
  radial sum = {0, 0};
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
  const double sigma6 = pow(sigma, 6);
  return (elec_vdw){.c12 = 4 * epsilon * sigma6 * sigma6, .c6 = 4 * epsilon * sigma6, .cut = cut};
}

double elec_vdw_reach(elec_vdw vdw) {
  return vdw.c12 != 0 || vdw.c8 != 0 || vdw.c6 != 0 || vdw.amplitude != 0 ? fmax(vdw.cut, 0) : 0;
}

static radial vdw_at(elec_vdw vdw, double r2) {
  const double inverse6 = 1 / (r2 * r2 * r2), r = sqrt(r2);
  const double e12 = vdw.c12 * inverse6 * inverse6, e8 = vdw.c8 * inverse6 / r2;
  const double e6 = vdw.c6 * inverse6;
  const double wall = vdw.amplitude ? vdw.amplitude * exp((vdw.contact - r) * vdw.decay) : 0;
  return (radial){e12 + e8 - e6 + wall, (12 * e12 + 8 * e8 - 6 * e6 + wall * vdw.decay * r) / r2};
}

elec_pair_terms elec_pair_terms_of(const elec_pair_model *model, int type_i, int type_j) {
  const elec_pair_coeff coeff = model->coeff[type_i * model->types + type_j];
  const elec_vdw vdw = coeff.vdw;
  const double cut = model->cut_coul;
  elec_pair_terms terms = {0};
  if (elec_vdw_reach(vdw) > 0) {
    terms.vdw = vdw;
    terms.cut_vdw2 = vdw.cut * vdw.cut;
    if (model->shift_vdw) terms.offset = vdw_at(vdw, terms.cut_vdw2).value;
  }
  if (coeff.coulomb_scale == 0 || cut == 0) return terms;
  terms.coulomb = coeff.coulomb_scale * model->coulomb;
  terms.eta = mixed_eta(eta_of(model, type_i), eta_of(model, type_j));
  terms.cut_coul2 = cut * cut;
  if (model->wolf) {
    const radial screened = erfc_over_r(model->screening, cut);
    const radial gaussian = terms.eta > 0 ? erfc_over_r(terms.eta, cut) : (radial){0, 0};
    terms.energy_shift = screened.value - gaussian.value;
    terms.force_shift = (screened.slope - gaussian.slope) * cut;
  }
  return terms;
}

elec_pair_value elec_pair_single(const elec_pair_model *model, int type_i, int type_j, double r2,
                                 double qq, double factor_lj, double factor_coul) {
  const elec_pair_terms terms = elec_pair_terms_of(model, type_i, type_j);
  elec_pair_value pair = {0, 0, 0};
  if (r2 < terms.cut_vdw2 && factor_lj != 0) {
    const radial vdw = vdw_at(terms.vdw, r2);
    pair.vdw = factor_lj * (vdw.value - terms.offset);
    pair.force = factor_lj * vdw.slope;
  }
  if (r2 < terms.cut_coul2 && qq != 0) {
    const double r = sqrt(r2), scale = terms.coulomb * qq;
    const radial smooth = erf_over_r(model->screening, r);
    radial bare = {0, 0};
    if (factor_coul != 0)
      bare = terms.eta > 0 ? erf_over_r(terms.eta, r) : (radial){1 / r, 1 / (r * r2)};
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
  const double repulsion = vdw.c12 / pow(vdw.cut, 9), dispersion = vdw.c6 / pow(vdw.cut, 3);
  *energy = 2 * M_PI * pairs * (repulsion / 9 - dispersion / 3);
  *pressure = 2 * M_PI * pairs * (4 * repulsion / 9 - 2 * dispersion / 3);
}
