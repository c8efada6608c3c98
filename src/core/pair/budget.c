#include "core/pair/budget.h"

#include <float.h>
#include <math.h>

/* The errors of an atom's pairs add in squares. */
double elec_pair_coulomb_error(const elec_pair_model *model, elec_pair_budget budget) {
  if (budget.force_error == 0) return 0;
  const double sphere = 4 * M_PI / 3 * pow(model->cut_coul, 3);
  return budget.force_error / (model->coulomb * sqrt(budget.load.pairs * sphere));
}

/* The screened force is the difference of two terms of about g^2, and inherits their rounding. */
bool elec_pair_allows_single(const elec_pair_model *model, elec_pair_budget budget) {
  if (budget.force_error == 0) return false;
  if (model->cut_coul == 0) return true;
  return elec_pair_coulomb_error(model, budget) > FLT_EPSILON * pow(model->screening, 2);
}

static double power_radius(double coefficient, int power, double steepest) {
  return pow(power * (power + 1) * fabs(coefficient) / steepest, 1.0 / (power + 2));
}

double elec_pair_stiff_radius(const elec_pair_terms *terms, elec_pair_budget budget,
                              double rounding) {
  const double steepest = budget.force_error / rounding;
  const elec_vdw vdw = terms->vdw;
  double radius = fmax(power_radius(vdw.c12, 12, steepest),
                       fmax(power_radius(vdw.c8, 8, steepest), power_radius(vdw.c6, 6, steepest)));
  if (vdw.amplitude != 0 && vdw.decay > 0)
    radius = fmax(radius, vdw.contact + log(fabs(vdw.amplitude) * vdw.decay * vdw.decay / steepest) /
                                            vdw.decay);
  return fmax(radius, power_radius(terms->coulomb * sqrt(budget.load.self), 1, steepest));
}
