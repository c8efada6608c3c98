/* The pairs that do not follow the plain rule, by slot: bonded partners and exclusions. */
#ifndef ELEC_PAIR_EXCEPTIONS_H
#define ELEC_PAIR_EXCEPTIONS_H

#include "core/pair/clusters.h"

typedef struct {
  int slot, level;
} elec_partner;

typedef struct {
  int first, count;
} elec_span;

typedef struct {
  elec_buffer span;    /* elec_span by owned slot: its part of `partner` */
  elec_buffer partner; /* elec_partner; a pair is listed under its lower slot */
  int rules;
  elec_buffer rule;                /* elec_pair_exclusion */
  elec_buffer groups, molecule[2]; /* int32_t by slot, if there are rules; an ID's two halves */
  elec_buffer index;
} elec_exceptions;

elec_status elec_exceptions_find(elec_exceptions *exceptions, const elec_clusters *clusters,
                                 elec_pair_atoms atoms, const elec_pair_topology *topology);

/* The groups that an atom does not see: within its molecule, and outside it. */
typedef struct {
  int32_t inside, outside;
} elec_hidden_groups;

elec_hidden_groups elec_exceptions_hidden(const elec_exceptions *exceptions, int slot);

void elec_exceptions_release(elec_exceptions *exceptions);
size_t elec_exceptions_bytes(const elec_exceptions *exceptions);

#endif
