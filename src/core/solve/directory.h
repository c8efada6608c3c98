/* Finds which rank holds an ID, without any rank learning all IDs. Each ID is sent to a rank that
   follows from its number, and that rank answers. */
#ifndef ELEC_DIRECTORY_H
#define ELEC_DIRECTORY_H

#include "core/solve/halo.h"

typedef struct {
  int64_t id;
  elec_address address; /* the rank is -1 for an ID that is only asked for */
} elec_listing;

/* Gives each listing the address of the first rank that holds its ID, if one does. Collective. */
elec_status elec_directory_resolve(const elec_context *context, int count, elec_listing *listings);

#endif
