/* A plain list of neighbours among the atoms of some types, for a potential that the host computes
   itself. Its cost depends on those atoms alone. */
#ifndef ELEC_NEIGHBOURS_H
#define ELEC_NEIGHBOURS_H

#include "core/base/base.h"

ELEC_BEGIN_C

/* Where a pair is listed: under both its atoms; once on each rank that owns one; or only once. */
typedef enum { ELEC_BOTH_ENDS, ELEC_ONCE_A_RANK, ELEC_ONCE } elec_listing;

/* The owned atoms come first. */
typedef struct {
  int owned, count, types;
  const double *x;
  const int *type;
  const int64_t *id;
  const double *reach; /* types x types; zero for a pair that is not listed */
  elec_listing listing;
} elec_neighbour_query;

/* Gets the neighbours of an owned atom, if its type has any reach. */
typedef void elec_neighbour_visitor(void *visitor, int atom, const int *neighbours, int count);

elec_status elec_neighbours_find(const elec_neighbour_query *query, elec_neighbour_visitor *visit,
                                 void *visitor);

ELEC_END_C
#endif
