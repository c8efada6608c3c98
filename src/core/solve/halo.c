#include "core/solve/halo.h"

#include "core/base/route.h"

#include <stdlib.h>
#include <string.h>

/* The route runs forward from the copies to their owners. An original travels once, however many
   copies of it there are. */
struct elec_halo {
  elec_context context;
  elec_route route;
  int copy_count, original_count, request_count;
  int *place; /* of each copy's original, among those sorted by owner */
  int *slots; /* what the ranks have asked of this one */
  double *sorted, *requested;
};

/* Lists the slots of the distinct originals in `sorted`, through a table with a run of entries for
   each owner. */
static bool sort_originals(elec_halo *halo, const elec_address *originals) {
  const int ranks = halo->context.size;
  size_t *run = calloc(ranks + 1, sizeof *run);
  if (!run) return false;
  for (const elec_address *a = originals; a < originals + halo->copy_count; a++)
    if ((size_t)a->slot >= run[a->rank + 1]) run[a->rank + 1] = a->slot + 1;
  for (int rank = 0; rank < ranks; rank++) run[rank + 1] += run[rank];
  int *table = calloc(run[ranks] + 1, sizeof *table);
  if (!table) {
    free(run);
    return false;
  }
  for (int i = 0; i < halo->copy_count; i++) table[run[originals[i].rank] + originals[i].slot] = 1;
  for (int rank = 0; rank < ranks; rank++) {
    halo->route.out_at[rank] = halo->original_count;
    for (size_t entry = run[rank]; entry < run[rank + 1]; entry++) {
      if (!table[entry]) continue;
      halo->sorted[halo->original_count] = (double)(entry - run[rank]);
      table[entry] = halo->original_count++;
    }
    halo->route.out_count[rank] = halo->original_count - halo->route.out_at[rank];
  }
  for (int i = 0; i < halo->copy_count; i++)
    halo->place[i] = table[run[originals[i].rank] + originals[i].slot];
  free(table);
  free(run);
  return true;
}

static bool plan(elec_halo *halo, const elec_context *context, const elec_address *originals) {
  elec_route *route = &halo->route;
  halo->place = calloc(halo->copy_count + 1, sizeof *halo->place);
  halo->sorted = calloc(halo->copy_count + 1, sizeof *halo->sorted);
  if (!halo->place || !halo->sorted || elec_route_clear(route, context) != ELEC_OK ||
      !sort_originals(halo, originals))
    return false;
  MPI_Alltoall(route->out_count, 1, MPI_INT, route->in_count, 1, MPI_INT, context->comm);
  for (int rank = 0; rank < context->size; rank++) {
    route->in_at[rank] = halo->request_count;
    halo->request_count += route->in_count[rank];
  }

  halo->slots = calloc(halo->request_count + 1, sizeof *halo->slots);
  halo->requested = calloc(halo->request_count + 1, sizeof *halo->requested);
  if (!halo->slots || !halo->requested) return false;
  elec_route_forward(route, context, halo->sorted, halo->requested);
  for (int i = 0; i < halo->request_count; i++) halo->slots[i] = (int)halo->requested[i];
  return true;
}

elec_halo *elec_halo_create(const elec_context *context, int count, const elec_address *originals) {
  elec_halo *halo = malloc(sizeof *halo);
  if (!halo) return NULL;
  *halo = (elec_halo){.context = *context, .copy_count = count};
  if (plan(halo, context, originals)) return halo;
  elec_halo_destroy(halo);
  return NULL;
}

void elec_halo_destroy(elec_halo *halo) {
  if (!halo) return;
  elec_release(&halo->route.storage);
  free(halo->place);
  free(halo->slots);
  free(halo->sorted);
  free(halo->requested);
  free(halo);
}

void elec_halo_fetch(elec_halo *halo, const double *owned, const int *index, double *copies) {
  for (int i = 0; i < halo->request_count; i++) halo->requested[i] = owned[halo->slots[i]];
  elec_route_backward(&halo->route, &halo->context, halo->requested, halo->sorted);
  for (int i = 0; i < halo->copy_count; i++)
    copies[index ? index[i] : i] = halo->sorted[halo->place[i]];
}

void elec_halo_add_back(elec_halo *halo, const double *copies, double *owned) {
  memset(halo->sorted, 0, halo->original_count * sizeof *halo->sorted);
  for (int i = 0; i < halo->copy_count; i++) halo->sorted[halo->place[i]] += copies[i];
  elec_route_forward(&halo->route, &halo->context, halo->sorted, halo->requested);
  for (int i = 0; i < halo->request_count; i++) owned[halo->slots[i]] += halo->requested[i];
}
