/* The short-range forms of model.h on vectors, for the lists of clusters and for the close pairs.
   The file that includes this first defines `row_source`, and `row_of`, which gives the lanes'
   numbers of one of the ELEC_FORM_ROWS. */
#ifndef ELEC_PAIR_FORMS_H
#define ELEC_PAIR_FORMS_H

#include "core/pair/lanes.h"

/* `inverse`, 1 / r, is set only if the form takes_root(). */
typedef struct {
  vec r2, inverse, inverse2;
} distances;

/* `push` is the repulsion over the distance. A damping term is that of unit charges. */
typedef struct {
  vec push, energy;
} form_value;

typedef struct {
  elec_form_kind kind;
  bool energy; /* whether that is wanted */
  bool wall;   /* whether Born's exponential counts */
} form_request;

ELEC_INLINE bool takes_root(form_request is) {
  return is.kind == ELEC_CLASS2 || is.kind == ELEC_DAMPING || (is.kind == ELEC_BORN && is.wall);
}

ELEC_INLINE form_value inverse_powers(const row_source *from, distances at, form_request is) {
  const vec inverse4 = at.inverse2 * at.inverse2, inverse6 = inverse4 * at.inverse2;
  const vec beyond6 = is.kind == ELEC_BORN     ? at.inverse2
                      : is.kind == ELEC_CLASS2 ? at.inverse2 * at.inverse
                                               : inverse6;
  const real share = is.kind == ELEC_BORN ? 1.0 / 8 : is.kind == ELEC_CLASS2 ? 1.0 / 9 : 1.0 / 12;
  const vec repulsion = row_of(from, ELEC_ROW_REPULSION), dispersion = row_of(from, ELEC_ROW_6);
  form_value term = {vec_fma(repulsion, beyond6, -dispersion) * (inverse4 * inverse4), {0}};
  if (is.energy)
    term.energy = vec_fma(repulsion, share * beyond6, dispersion * (real)(-1.0 / 6)) * inverse6;
  return term;
}

/* The energy of c / r^2n with its force switched off, given 1 / r^n. */
ELEC_INLINE vec force_switched(const elec_form_constants *c, int which, vec_mask beyond,
                               vec power) {
  const double start = c->start_power[which], end = c->end_power[which];
  const vec left = power - (real)end;
  return vec_choose(beyond, (real)(start / (start - end)) * left * left,
                    vec_fma(power, power, vec_set((real)(-start * end))));
}

ELEC_INLINE form_value switched(const elec_form_constants *c, const row_source *from, distances at,
                                form_request is) {
  const bool of_energy = is.kind == ELEC_ENERGY_SWITCH;
  const form_value plain = inverse_powers(from, at, (form_request){is.kind, of_energy, false});
  const vec left = vec_min(((real)c->end2 - at.r2) * (real)c->per_width, vec_set(1));
  const vec on = left * left * vec_fnma(vec_set(2), left, vec_set(3));
  if (of_energy) {
    const vec fading = (real)(12 * c->per_width) * vec_fnma(left, left, left);
    return (form_value){vec_fma(fading, plain.energy, on * plain.push), on * plain.energy};
  }
  form_value term = {on * plain.push, {0}};
  if (!is.energy) return term;
  const vec inverse3 = at.inverse2 * vec_rsqrt(at.r2);
  const vec_mask beyond = vec_less(left, vec_set(1));
  term.energy =
      vec_fma(row_of(from, ELEC_ROW_REPULSION) * (real)(1.0 / 12),
              force_switched(c, 1, beyond, inverse3 * inverse3),
              row_of(from, ELEC_ROW_6) * (real)(-1.0 / 6) * force_switched(c, 0, beyond, inverse3));
  return term;
}

ELEC_INLINE vec polynomial_at(const elec_polynomial *polynomial, vec x) {
  const real *power = powers_of(polynomial);
  vec sum = vec_set(power[polynomial->terms - 1]);
  for (int k = polynomial->terms - 2; k >= 0; k--) sum = vec_fma(sum, x, vec_set(power[k]));
  return sum;
}

ELEC_INLINE form_value damping(const elec_form_constants *c, const row_source *from, distances at,
                               form_request is) {
  const vec x = row_of(from, ELEC_ROW_DECAY) * at.r2 * at.inverse;
  const vec factor = row_of(from, ELEC_ROW_AMPLITUDE) * vec_exp(-x) * at.inverse;
  form_value term = {factor * at.inverse2 * polynomial_at(&c->damped_slope, x), {0}};
  if (is.energy) term.energy = factor * polynomial_at(&c->damped, x);
  return term;
}

/* Any form but a curve. */
ELEC_INLINE form_value form_at(const elec_form_constants *c, const row_source *from, distances at,
                               form_request is) {
  if (is.kind == ELEC_DAMPING) return damping(c, from, at, is);
  if (is.kind == ELEC_ENERGY_SWITCH || is.kind == ELEC_FORCE_SWITCH)
    return switched(c, from, at, is);
  form_value term = inverse_powers(from, at, is);
  if (is.energy) term.energy -= row_of(from, ELEC_ROW_OFFSET);
  if (is.kind != ELEC_BORN || !is.wall) return term;
  const vec decay = row_of(from, ELEC_ROW_DECAY) * at.inverse;
  const vec height = row_of(from, ELEC_ROW_AMPLITUDE) *
                     vec_exp(vec_fnma(decay, at.r2, row_of(from, ELEC_ROW_CONTACT)));
  return (form_value){vec_fma(height, decay, term.push), term.energy + height};
}

#endif
