#include "core/solve/directory.h"

#include "core/base/route.h"

#include <stdlib.h>

/* A rank's IDs tend to come in runs, and these make for fewer messages if they stay together. */
enum { IDS_IN_A_RUN = 64 };

static int keeper_of(int64_t id, int ranks) {
  return (int)((uint64_t)id / IDS_IN_A_RUN % ranks);
}

/* The place in a hash table that has this ID, or else the free one where it belongs. */
static const elec_listing **place_of(int64_t id, const elec_listing **table, size_t buckets) {
  size_t at = elec_hash(id) & (buckets - 1);
  while (table[at] && table[at]->id != id) at = (at + 1) & (buckets - 1);
  return &table[at];
}

/* Enters the first holder of each ID in the table, and gives its address to the listings after it.
 */
static void pass_on_holders(const elec_route *route, elec_listing *mail, const elec_listing **table,
                            size_t buckets) {
  for (const elec_piece *piece = route->in; piece < route->in + route->in_count; piece++) {
    for (elec_listing *one = mail + piece->at; one < mail + piece->at + piece->count; one++) {
      const elec_listing **holder = place_of(one->id, table, buckets);
      if (*holder)
        one->address = (*holder)->address;
      else if (one->address.rank >= 0)
        *holder = one;
    }
  }
}

static bool answer(const elec_route *route, elec_listing *mail) {
  size_t buckets = 1;
  while (buckets <= 2 * route->length) buckets *= 2;
  const elec_listing **table = calloc(buckets, sizeof(const elec_listing *));
  if (!table) return false;
  pass_on_holders(route, mail, table, buckets);
  pass_on_holders(route, mail, table, buckets); /* for questions that came before their holder */
  free(table);
  return true;
}

/* Between the listings and the pieces that go out. `next` has room for a number for each rank. */
static void sort_mail(const elec_route *route, int ranks, int *next, int count,
                      elec_listing *listings, elec_listing *mail, elec_direction direction) {
  for (int n = 0; n < route->out_count; n++) next[route->out[n].rank] = (int)route->out[n].at;
  for (int i = 0; i < count; i++) {
    elec_listing *letter = &mail[next[keeper_of(listings[i].id, ranks)]++];
    if (direction == ELEC_FORWARD)
      *letter = listings[i];
    else
      listings[i] = *letter;
  }
}

elec_status elec_directory_resolve(const elec_context *context, int count, elec_listing *listings) {
  const int ranks = context->size;
  int *by_rank = calloc(ranks, sizeof *by_rank);
  if (!by_rank) return ELEC_NO_MEMORY;
  for (int i = 0; i < count; i++) by_rank[keeper_of(listings[i].id, ranks)]++;
  elec_route route = {0};
  elec_listing *mail = elec_route_announce(&route, context, by_rank) == ELEC_OK
                           ? calloc(route.length + 1, sizeof *mail)
                           : NULL;
  if (mail) {
    sort_mail(&route, ranks, by_rank, count, listings, mail, ELEC_FORWARD);
    elec_route_run(&route, context, ELEC_FORWARD, mail, sizeof *mail);
  }
  const bool answered = mail && answer(&route, mail);
  if (answered) {
    elec_route_run(&route, context, ELEC_BACKWARD, mail, sizeof *mail);
    sort_mail(&route, ranks, by_rank, count, listings, mail, ELEC_BACKWARD);
  }
  elec_route_release(&route);
  free(mail);
  free(by_rank);
  return answered ? ELEC_OK : ELEC_NO_MEMORY;
}
