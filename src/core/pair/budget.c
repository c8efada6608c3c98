#include "core/pair/budget.h"

#include <float.h>
#include <math.h>

/* The errors of an atom's pairs add in squares. */
double elec_pair_coulomb_error(const elec_pair_model *model, elec_pair_budget budget) {
  if (budget.force_error == 0) return 0;
  const double sphere =
      4 * M_PI / 3 * pow(model->coulomb_range > 0 ? model->coulomb_range : model->cut_coul, 3);
  return budget.force_error / (model->coulomb * sqrt(budget.load.pairs * sphere));
}

/* The screened force is the difference of two terms of about g^2, and inherits their rounding. */
bool elec_pair_allows_single(const elec_pair_model *model, elec_pair_budget budget) {
  if (budget.force_error == 0) return false;
  if (model->cut_coul == 0) return true;
  return elec_pair_coulomb_error(model, budget) > FLT_EPSILON * pow(model->screening, 2);
}

static double power_radius(double coefficient, int power, double steepest) {
  if (coefficient == 0) return 0;
  return pow(power * (power + 1) * fabs(coefficient) / steepest, 1.0 / (power + 2));
}

static double damped_charges(const elec_pair_model *model) {
  return model->coulomb * model->largest_charge * model->largest_charge;
}

double elec_pair_stiff_radius(const elec_pair_model *model, const elec_pair_terms *terms,
                              elec_pair_budget budget, double rounding) {
  const double steepest = budget.force_error / rounding;
  const elec_vdw vdw = terms->vdw;
  if (model->form.kind == ELEC_DAMPING)
    return power_radius(vdw.amplitude * damped_charges(model), 1, steepest);
  double radius =
      fmax(power_radius(vdw.repulsion, elec_repulsion_power(model->form.kind), steepest),
           power_radius(vdw.c6, 6, steepest));
  if (vdw.amplitude != 0 && vdw.decay > 0)
    radius =
        fmax(radius,
             vdw.contact + log(fabs(vdw.amplitude) * vdw.decay * vdw.decay / steepest) / vdw.decay);
  return fmax(radius, power_radius(terms->coulomb * sqrt(budget.load.self), 1, steepest));
}

/* In a liquid, some sixteen neighbours of an atom lie within a decay length beyond the end. */
double elec_pair_vdw_range(const elec_pair_model *model, elec_vdw vdw, elec_pair_budget budget) {
  const double cut = elec_vdw_reach(vdw), step = cut / 64;
  if (model->form.kind != ELEC_DAMPING || budget.force_error == 0) return cut;
  for (int steps = 63; steps > 8 && cut > 0; steps--) {
    const double r = steps * step;
    const double force = damped_charges(model) * r * elec_vdw_at(&model->form, vdw, r * r).slope;
    if (!(4 * fabs(force) < budget.force_error)) return r + step;
  }
  return cut / 8;
}

/* Clusters of 16 reach about 0.6 of their edge beyond the range, skin included. */
static double list_cost(double atoms, double density, double range, double per_entry) {
  if (atoms == 0) return 0;
  const double entries = 2 * M_PI / 3 * pow(range + 0.6 * cbrt(16 / density), 3) * density / 16;
  return atoms * (150 + per_entry * entries);
}

double elec_pair_cost(elec_pair_census census, double coulomb_range, bool apart, bool single) {
  const double share = census.vdw_share, per_entry = single ? 12 : 26;
  if (!apart)
    return list_cost(census.atoms, census.density, fmax(coulomb_range, census.vdw_cutoff),
                     per_entry * (1 + share / 2));
  return list_cost(census.atoms, census.density, coulomb_range, per_entry) +
         list_cost(share * census.atoms, share * census.density, census.vdw_cutoff, per_entry);
}
