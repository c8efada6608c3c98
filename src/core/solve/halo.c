#include "core/solve/halo.h"

#include "core/base/route.h"

#include <stdlib.h>
#include <string.h>

/* The route runs forward from the copies to their owners. An original travels once, however many
   copies of it there are. */
struct elec_halo {
  elec_context context;
  elec_route route;
  int copy_count;
  int *place;     /* of each copy's original in `values` */
  int *slots;     /* by place: what the ranks have asked of this one */
  double *values; /* the route's buffer */
};

/* Numbers the distinct originals of each owner in `place`, and counts them in `wanted`. */
static bool number_originals(elec_halo *halo, const elec_address *originals, int *wanted) {
  size_t buckets = 1;
  while (buckets < 2 * (size_t)halo->copy_count) buckets *= 2;
  int *first_copy = calloc(buckets, sizeof *first_copy); /* counted from 1 */
  if (!first_copy) return false;
  for (int i = 0; i < halo->copy_count; i++) {
    const elec_address a = originals[i];
    for (size_t at = elec_hash(a.rank) + a.slot;; at++) {
      int *first = &first_copy[at & (buckets - 1)];
      if (*first && memcmp(&originals[*first - 1], &a, sizeof a) != 0) continue;
      halo->place[i] = *first ? halo->place[*first - 1] : wanted[a.rank]++;
      if (!*first) *first = i + 1;
      break;
    }
  }
  free(first_copy);
  return true;
}

/* `wanted` is a zero for each rank. */
static bool plan(elec_halo *halo, const elec_address *originals, int *wanted) {
  const elec_context *context = &halo->context;
  elec_route *route = &halo->route;
  halo->place = calloc(halo->copy_count + 1, sizeof *halo->place);
  if (!halo->place || !number_originals(halo, originals, wanted) ||
      elec_route_announce(route, context, wanted) != ELEC_OK)
    return false;
  halo->slots = calloc(route->length + 1, sizeof *halo->slots);
  halo->values = calloc(route->length + 1, sizeof *halo->values);
  if (!halo->slots || !halo->values) return false;
  int *first_place = wanted;
  for (int n = 0; n < route->out_count; n++)
    first_place[route->out[n].rank] = (int)route->out[n].at;
  for (int i = 0; i < halo->copy_count; i++)
    halo->slots[halo->place[i] += first_place[originals[i].rank]] = originals[i].slot;
  elec_route_run(route, context, ELEC_FORWARD, halo->slots, sizeof *halo->slots);
  return true;
}

elec_halo *elec_halo_create(const elec_context *context, int count, const elec_address *originals) {
  elec_halo *halo = malloc(sizeof *halo);
  if (!halo) return NULL;
  *halo = (elec_halo){.context = *context, .copy_count = count};
  int *counts = calloc(context->size, sizeof *counts);
  const bool made = counts && plan(halo, originals, counts);
  free(counts);
  if (made) return halo;
  elec_halo_destroy(halo);
  return NULL;
}

void elec_halo_destroy(elec_halo *halo) {
  if (!halo) return;
  elec_route_release(&halo->route);
  free(halo->place);
  free(halo->slots);
  free(halo->values);
  free(halo);
}

void elec_halo_fetch(elec_halo *halo, const double *owned, const int *index, double *copies) {
  const elec_route *route = &halo->route;
  for (const elec_piece *piece = route->in; piece < route->in + route->in_count; piece++)
    for (size_t at = piece->at; at < piece->at + piece->count; at++)
      halo->values[at] = owned[halo->slots[at]];
  elec_route_run(route, &halo->context, ELEC_BACKWARD, halo->values, sizeof(double));
  for (int i = 0; i < halo->copy_count; i++)
    copies[index ? index[i] : i] = halo->values[halo->place[i]];
}

void elec_halo_add_back(elec_halo *halo, const double *copies, const int *index, double *owned) {
  const elec_route *route = &halo->route;
  memset(halo->values, 0, route->length * sizeof(double));
  for (int i = 0; i < halo->copy_count; i++)
    halo->values[halo->place[i]] += copies[index ? index[i] : i];
  elec_route_run(route, &halo->context, ELEC_FORWARD, halo->values, sizeof(double));
  for (const elec_piece *piece = route->in; piece < route->in + route->in_count; piece++)
    for (size_t at = piece->at; at < piece->at + piece->count; at++)
      owned[halo->slots[at]] += halo->values[at];
}
