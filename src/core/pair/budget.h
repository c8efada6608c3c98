/* How the pair forces spend their share of the requested accuracy. */
#ifndef ELEC_PAIR_BUDGET_H
#define ELEC_PAIR_BUDGET_H

#include "core/pair/model.h"

ELEC_BEGIN_C

/* The error that the force between two unit charges may have, in 1 / length^2. */
double elec_pair_coulomb_error(const elec_pair_model *model, elec_pair_budget budget);

/* Whether the rounding of single precision is within the budget. */
bool elec_pair_allows_single(const elec_pair_model *model, elec_pair_budget budget);

/* The distance within which a pair's force is so steep that an error of `rounding` in that distance
   would exceed the budget. */
double elec_pair_stiff_radius(const elec_pair_model *model, const elec_pair_terms *terms,
                              elec_pair_budget budget, double rounding);

/* The distance at which the short-range term of a pair that is not bonded may end. That is its
   cutoff, except that a damping term ends where it is within the budget of zero. */
double elec_pair_vdw_range(const elec_pair_model *model, elec_vdw vdw, elec_pair_budget budget);

/* What decides the time of the pair forces. `density` is that of atoms round a typical one. */
typedef struct {
  double atoms, density;
  double vdw_share, vdw_cutoff; /* of the atoms that have such a term */
} elec_pair_census;

/* Nanoseconds of a step, on the scale of elec_mesh_cost. With `apart` the Coulomb term has lists of
   its own. */
double elec_pair_cost(elec_pair_census census, double coulomb_range, bool apart, bool single);

ELEC_END_C
#endif
