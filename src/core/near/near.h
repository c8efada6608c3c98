/* The short-range part of the potential between two sets of atoms.

   A pair at distance r gives [erfc(g r) - erfc(eta r)] / r: the screened term and the Gaussian
   term, with 1 / eta^2 the sum of the two atoms' squared widths. At r = 0 both leave out their
   1 / r, so that an atom among its own sources gets exactly its self terms.

   ReaxFF's charges are shielded instead. With its taper T, a pair gives T / (r^3 + c^3)^(1/3), and
   unless g is zero also [1 - T - erf(g r)] / r, which then takes the place of the Gaussian term. An
   atom has the width of the Gaussian with the same self term, 1 / c, and a pair has the geometric
   mean of their c.

   Listing, freezing and the two sums make tasks, and do not communicate. */
#ifndef ELEC_NEAR_H
#define ELEC_NEAR_H

#include "core/base/cell.h"
#include "core/base/field.h"
#include "core/matrix/matrix.h"

ELEC_BEGIN_C

typedef struct {
  double g, cutoff;
  bool shifted;     /* Wolf's sum: each term is lowered by its value at the cutoff */
  double tolerance; /* on erfc, which decides how far the Gaussian term reaches */
  bool shielded;    /* ReaxFF's terms, whose taper ends at the cutoff */
} elec_screening;

/* Local and ghost atoms. `width2` is 1 / eta^2, and zero for a point charge. */
typedef struct {
  const double *x, *q, *width2;
} elec_atoms;

typedef struct {
  int count;
  const int *index;
} elec_subset;

typedef struct elec_near elec_near;

/* With `gaussian_only` the plan serves elec_near_gaussian alone. NULL without memory. */
elec_near *elec_near_create(const elec_context *context, const elec_screening *screening,
                            bool gaussian_only);
void elec_near_destroy(elec_near *near);

/* Lets the rough sums over later lists be in single precision, if that moves no atom by more than
   `distance`. Without `in_potential` that holds for elec_near_gaussian alone. Not for Wolf's sum.
 */
void elec_near_allow_rounding(elec_near *near, double distance, bool in_potential);

/* Lists the pairs, which hold until a width changes or an atom has moved by half the `skin`.
   Results come in the order of `targets`, whose indices must outlive the lists. */
elec_status elec_near_list(elec_near *near, elec_atoms atoms, elec_subset targets,
                           elec_subset sources, double skin);

/* Stores the terms of every listed pair, if there is room, which makes the sums
   several times faster. No atom may then move until the pairs are listed again. */
void elec_near_freeze(elec_near *near);

/* The same for atoms that rest only until this is called again: the next elec_near_potential stores
   what it can for the later ones. */
void elec_near_pause(elec_near *near);

/* Adds both terms. */
void elec_near_potential(elec_near *near, elec_atoms atoms, bool rough, double *potential);

/* Adds the Gaussian term alone. */
void elec_near_gaussian(elec_near *near, elec_atoms atoms, bool rough, elec_field field);

/* A target and a source; `width` is 1 / eta. */
typedef struct {
  int i, j;
  double delta[3], distance, width;
} elec_gaussian_pair;
typedef void elec_pair_visitor(void *visitor, const elec_gaussian_pair *pair);

/* Visits, one by one, at least all pairs that have a Gaussian term, and an atom with itself. */
void elec_near_visit_gaussians(const elec_near *near, elec_atoms atoms, elec_pair_visitor *visit,
                               void *visitor);

elec_gaussian_pair elec_gaussian_pair_of(elec_atoms atoms, int i, int j);

/* For unit charges: the energy, and the repulsion over the distance. */
typedef struct {
  double energy, push;
} elec_radial_term;

elec_radial_term elec_gaussian_term(const elec_gaussian_pair *pair);

/* The whole Coulomb term of the pair, erf(eta r) / r. */
elec_radial_term elec_bare_term(const elec_gaussian_pair *pair);

/* Adds a term, for a source with this `charge`, to entry `target` of a field. */
void elec_add_term(const elec_gaussian_pair *pair, elec_radial_term term, double charge,
                   elec_field field, size_t target);

/* The potential at atom i of atom j itself, erf(eta r) / r, if they are within the cutoff: what a
   special-bond factor scales. */
double elec_near_bare(const elec_screening *screening, elec_atoms atoms, int i, int j);

/* Adds both terms, over all periodic images, for each pair of the matrix's atoms. Not for shielded
 * charges. */
void elec_near_matrix(const elec_screening *screening, const elec_cell *cell, elec_atoms atoms,
                      elec_matrix *matrix);

ELEC_END_C
#endif
