/* The pair potential: repulsion and dispersion, plus screened Coulomb between point or Gaussian
   charges. Unlike the rest of the core it works in the host's units, because epsilon is an energy.
 */
#ifndef ELEC_PAIR_MODEL_H
#define ELEC_PAIR_MODEL_H

#include "core/base/accuracy.h"

ELEC_BEGIN_C

/* Lennard-Jones, Buckingham and Born in one form. Below `cut` the energy is
     c12 / r^12 + c8 / r^8 - c6 / r^6 + amplitude exp((contact - r) decay).
   A model that has c12 anywhere has neither c8 nor an amplitude. */
typedef struct {
  double c12, c8, c6, amplitude, contact, decay, cut;
} elec_vdw;

elec_vdw elec_lennard_jones(double epsilon, double sigma, double cut);

/* The cutoff, or zero if the term vanishes. */
double elec_vdw_reach(elec_vdw vdw);

/* All zeros: the two types do not interact. */
typedef struct {
  elec_vdw vdw;
  double coulomb_scale;
} elec_pair_coeff;

/* How exact the forces must be. Energies are always exact. */
typedef struct {
  double force_error; /* root mean square, in energy / length; zero asks for exact forces */
  elec_load load;
} elec_pair_budget;

/* With s the special-bond factor and a the screening, the Coulomb energy below the cutoff is
     coulomb q_i q_j [s erf(eta_ij r) - erf(a r)] / r.
   The Wolf form lowers the energy and the force by their values at the cutoff for s = 1. */
typedef struct {
  int types;                    /* atom types run from 1 to types - 1 */
  const elec_pair_coeff *coeff; /* types x types, symmetric */
  const double *eta;            /* by type, 1 / length; 0 for a point charge. NULL: all points */
  const uint8_t *has_self;      /* by type: whether its self energy counts. NULL: none does */
  double screening;             /* g_ewald, or Wolf's alpha */
  double cut_coul;              /* zero without a Coulomb term */
  double coulomb;               /* energy x length / charge^2 */
  bool wolf;
  bool shift_vdw; /* that energy vanishes at its cutoff */
  /* If above zero, where the screened term of two points may end before the cutoff. */
  double coulomb_range;
} elec_pair_model;

/* What two types need at run time. A term that vanishes has a cutoff of zero. */
typedef struct {
  elec_vdw vdw;
  double offset, cut_vdw2;
  double coulomb, eta, cut_coul2;   /* the scaled constant; eta_ij, 0 for two points */
  double energy_shift, force_shift; /* Wolf's, per charge^2 */
} elec_pair_terms;

elec_pair_terms elec_pair_terms_of(const elec_pair_model *model, int type_i, int type_j);

typedef struct {
  double vdw, coul;
  double force; /* the repulsion over the distance */
} elec_pair_value;

/* One pair at squared distance r2, with the product of its charges and its special-bond factors. */
elec_pair_value elec_pair_single(const elec_pair_model *model, int type_i, int type_j, double r2,
                                 double qq, double factor_lj, double factor_coul);

/* The self energy of an atom of this type, over its charge squared. */
double elec_pair_self(const elec_pair_model *model, int type);

/* Energy x volume and pressure x volume^2 beyond the cutoff of a Lennard-Jones term, for `pairs` =
   N_i N_j. */
void elec_pair_tail(elec_vdw vdw, double pairs, double *energy, double *pressure);

ELEC_END_C
#endif
