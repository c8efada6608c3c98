/* The pair potential: a short-range term of one form, plus screened Coulomb between point or
   Gaussian charges. Unlike the rest of the core it works in the host's units, because epsilon is an
   energy. The functions here are the plain reference for the kernels' formulas. */
#ifndef ELEC_PAIR_MODEL_H
#define ELEC_PAIR_MODEL_H

#include "core/base/accuracy.h"

ELEC_BEGIN_C

/* The energy below a pair's cutoff, with the numbers of its elec_vdw. */
typedef enum {
  ELEC_LENNARD_JONES, /* repulsion / r^12 - c6 / r^6 */
  ELEC_CLASS2,        /* repulsion / r^9 - c6 / r^6 */
  ELEC_ENERGY_SWITCH, /* Lennard-Jones times CHARMM's switch, a cubic in r^2 */
  /* CHARMM's force switch as LAMMPS has it: the energy is that of Steinbach and Brooks, and the
     force is that of Lennard-Jones times the switch above. */
  ELEC_FORCE_SWITCH,
  ELEC_BORN, /* repulsion / r^8 - c6 / r^6 + amplitude exp((contact - r) decay) */
  /* coulomb q_i q_j amplitude exp(-x) P(x) / r with x = decay r, which counts as Coulomb energy. P
     is 1 + x / 2 for Thole, and for Tang and Toennies the series of exp(x) up to some order. */
  ELEC_DAMPING,
  ELEC_CURVE /* any function of r, which the host supplies */
} elec_form_kind;

enum { ELEC_THOLE = 0, ELEC_HIGHEST_DAMPING = 15 };

typedef struct {
  elec_form_kind kind;
  int damping_order; /* or ELEC_THOLE */
  double switch_start, switch_end;
} elec_form;

typedef struct {
  double repulsion, c6, amplitude, contact, decay, cut;
  uint64_t curve; /* a name for the function, which changes when it does; zero for none */
} elec_vdw;

elec_vdw elec_lennard_jones(double epsilon, double sigma, double cut);

/* The power of 1 / r that goes with `repulsion`. */
int elec_repulsion_power(elec_form_kind kind);

/* The cutoff, or zero if the term vanishes. */
double elec_vdw_reach(elec_vdw vdw);

/* P of a damping term, and the Q of its force, exp(-x) Q(x) / r^2. Returns how many terms Q has. */
int elec_damping_polynomials(int order, double p[ELEC_HIGHEST_DAMPING + 2],
                             double q[ELEC_HIGHEST_DAMPING + 2]);

/* All zeros: the two types do not interact. */
typedef struct {
  elec_vdw vdw;
  double coulomb_scale;
} elec_pair_coeff;

/* A function of the distance r, and -(1/r) times its derivative. */
typedef struct {
  double value, slope;
} elec_radial;

/* The curves of a model. They are called on the thread that calls the core. */
typedef struct {
  void *owner;
  elec_radial (*at)(void *owner, int type_i, int type_j, double r2);
  /* For a table that is even in r^2: sets its first r^2, and returns the number of its intervals up
     to the cutoff. Zero for a function that is smooth. */
  int (*knots)(void *owner, int type_i, int type_j, double *first);
} elec_curve_source;

/* How exact the forces must be. */
typedef struct {
  double force_error; /* root mean square, in energy / length; zero asks for exact forces */
  elec_load load;
} elec_pair_budget;

/* With s the special-bond factor and a the screening, the Coulomb energy below the cutoff is
     coulomb q_i q_j [s erf(eta_ij r) - erf(a r)] / r.
   The Wolf form lowers the energy and the force by their values at the cutoff for s = 1.
   Damping terms and curves have a model to themselves, without a Coulomb term. */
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
  elec_form form;
  double largest_charge; /* which decides where a damping term may end */
  elec_curve_source curves;
} elec_pair_model;

/* What two types need at run time. A term that vanishes has a cutoff of zero. */
typedef struct {
  elec_vdw vdw;
  double offset, cut_vdw2;
  double coulomb, eta, cut_coul2;   /* the scaled constant; eta_ij, 0 for two points */
  double energy_shift, force_shift; /* Wolf's, per charge^2 */
} elec_pair_terms;

elec_pair_terms elec_pair_terms_of(const elec_pair_model *model, int type_i, int type_j);

/* The short-range term of any form but a curve, without its offset or charges. */
elec_radial elec_vdw_at(const elec_form *form, elec_vdw vdw, double r2);

typedef struct {
  double vdw, coul;
  double force; /* the repulsion over the distance */
} elec_pair_value;

/* One pair at squared distance r2, with the product of its charges and its special-bond factors. In
   a damping term `factor_lj` weighs exp(-x) P(x), and `factor_coul` is taken off that. */
elec_pair_value elec_pair_single(const elec_pair_model *model, int type_i, int type_j, double r2,
                                 double qq, double factor_lj, double factor_coul);

/* The self energy of an atom of this type, over its charge squared. */
double elec_pair_self(const elec_pair_model *model, int type);

/* Energy x volume and pressure x volume^2 beyond the cutoff of a Lennard-Jones term, for `pairs` =
   N_i N_j. */
void elec_pair_tail(elec_vdw vdw, double pairs, double *energy, double *pressure);

ELEC_END_C
#endif
