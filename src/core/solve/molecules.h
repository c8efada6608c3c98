/* Molecules whose atoms share their charge, and each of which keeps its total. That is one more
   Lagrange multiplier for each, which is found by a local sum and never stored. A molecule may have
   atoms on several ranks. */
#ifndef ELEC_MOLECULES_H
#define ELEC_MOLECULES_H

#include "core/base/base.h"

ELEC_BEGIN_C

typedef struct elec_molecules elec_molecules;

/* For `count` atoms whose molecule `ids` do not fall, and their entries on the diagonal of A. All
   vectors below are by these atoms. Collective, like the rest but for elec_molecules_yield. */
elec_status elec_molecules_create(const elec_context *context, int count, const int64_t *ids,
                                  const double *diagonal, elec_molecules **molecules);
void elec_molecules_destroy(elec_molecules *molecules);

/* Takes out of each molecule the common potential that would change its total. */
void elec_molecules_level(elec_molecules *molecules, double *potential);

/* Roughly the charges that a levelled potential brings. They leave all totals alone. */
void elec_molecules_yield(const elec_molecules *molecules, const double *potential,
                          double *charges);

/* Gives each molecule the total that it has in `like`, or zero without that. */
void elec_molecules_meet_totals(elec_molecules *molecules, const double *like, double *charges);

/* Finds the first of this rank's `count` IDs that some rank has among the molecules, or zero. */
elec_status elec_molecules_find_any(const elec_molecules *molecules, int count, const int64_t *ids,
                                    int64_t *found);

ELEC_END_C
#endif
