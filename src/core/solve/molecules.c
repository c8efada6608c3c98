#include "core/solve/molecules.h"

#include "core/base/route.h"

#include <stdlib.h>
#include <string.h>

struct elec_molecules {
  elec_context context;
  int atoms, count;
  int *first;       /* each molecule's run of atoms, and one more */
  double *softness; /* by atom, like the next: one over the diagonal */
  double *work;
  double *total_softness, *sums; /* by molecule */

  /* The molecules of all ranks, each rank's in rising order; and those that this one shares with
     others, in the order of the route's pieces. */
  int *starts;
  int64_t *ids;
  elec_route route;
  elec_buffer shared, traffic;
};

/* Lists the molecules of this rank that `rank` has too, by their number here. */
static size_t in_common(const elec_molecules *m, int rank, int *numbers) {
  const int64_t *own = m->ids + m->starts[m->context.rank], *other = m->ids + m->starts[rank];
  const int64_t *end = m->ids + m->starts[rank + 1];
  size_t found = 0;
  for (int n = 0; rank != m->context.rank && n < m->count && other < end;) {
    if (own[n] == *other && numbers) numbers[found] = n;
    found += own[n] == *other;
    if (own[n] <= *other)
      n++;
    else
      other++;
  }
  return found;
}

static size_t count_shared(const void *data, int from, int to) {
  const elec_molecules *m = data;
  return in_common(m, from == m->context.rank ? to : from, NULL);
}

static elec_status connect(elec_molecules *m, const int64_t *ids) {
  const int ranks = m->context.size;
  m->starts = calloc(2 * ranks + 1, sizeof(int));
  if (!m->starts) return ELEC_NO_MEMORY;
  int *counts = m->starts + ranks + 1;
  MPI_Allgather(&m->count, 1, MPI_INT, counts, 1, MPI_INT, m->context.comm);
  for (int rank = 0; rank < ranks; rank++) m->starts[rank + 1] = m->starts[rank] + counts[rank];
  m->ids = calloc(m->starts[ranks] + 1, sizeof *m->ids);
  if (!m->ids) return ELEC_NO_MEMORY;
  for (int n = 0; n < m->count; n++) m->ids[m->starts[m->context.rank] + n] = ids[m->first[n]];
  MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_INT64_T, m->ids, counts, m->starts, MPI_INT64_T,
                 m->context.comm);

  ELEC_TRY(elec_route_make(&m->route, &m->context, count_shared, m));
  int *shared = elec_reserve(&m->shared, m->route.length * sizeof *shared);
  if (!shared || !elec_reserve(&m->traffic, m->route.length * sizeof(double)))
    return ELEC_NO_MEMORY;
  for (int p = 0; p < m->route.out_count; p++)
    in_common(m, m->route.out[p].rank, shared + m->route.out[p].at);
  return ELEC_OK;
}

/* Leaves each molecule's sum over all ranks in `sums`. */
static void sum_up(elec_molecules *m, const double *by_atom) {
  for (int n = 0; n < m->count; n++) {
    m->sums[n] = 0;
    for (int i = m->first[n]; i < m->first[n + 1]; i++) m->sums[n] += by_atom[i];
  }
  const elec_route *route = &m->route;
  const int *shared = m->shared.data;
  double *traffic = m->traffic.data;
  for (size_t k = 0; k < route->length / 2; k++) traffic[k] = m->sums[shared[k]];
  elec_route_run(route, &m->context, ELEC_FORWARD, traffic, sizeof *traffic);
  for (size_t k = 0; k < route->length / 2; k++)
    m->sums[shared[k]] += traffic[route->length / 2 + k];
}

static elec_status build(elec_molecules *m, const int64_t *ids, const double *diagonal) {
  const size_t atoms = m->atoms;
  m->first = calloc(atoms + 1, sizeof(int));
  m->softness = calloc(4 * atoms + 1, sizeof(double));
  if (!m->first || !m->softness) return ELEC_NO_MEMORY;
  m->work = m->softness + atoms;
  m->total_softness = m->work + atoms;
  m->sums = m->total_softness + atoms;
  for (int i = 0; i < m->atoms; i++) {
    m->softness[i] = 1 / diagonal[i];
    if (i == 0 || ids[i] != ids[i - 1]) m->first[m->count++] = i;
  }
  m->first[m->count] = m->atoms;
  ELEC_TRY(connect(m, ids));
  sum_up(m, m->softness);
  memcpy(m->total_softness, m->sums, m->count * sizeof(double));
  return ELEC_OK;
}

elec_status elec_molecules_create(const elec_context *context, int count, const int64_t *ids,
                                  const double *diagonal, elec_molecules **molecules) {
  *molecules = calloc(1, sizeof **molecules);
  if (!*molecules) return ELEC_NO_MEMORY;
  (*molecules)->context = *context;
  (*molecules)->atoms = count;
  const elec_status status = build(*molecules, ids, diagonal);
  if (status == ELEC_OK) return status;
  elec_molecules_destroy(*molecules);
  *molecules = NULL;
  return status;
}

void elec_molecules_destroy(elec_molecules *molecules) {
  if (!molecules) return;
  free(molecules->first);
  free(molecules->softness);
  free(molecules->starts);
  free(molecules->ids);
  elec_route_release(&molecules->route);
  ELEC_RELEASE_ALL(&molecules->shared, &molecules->traffic);
  free(molecules);
}

void elec_molecules_yield(const elec_molecules *molecules, const double *potential,
                          double *charges) {
  for (int i = 0; i < molecules->atoms; i++) charges[i] = molecules->softness[i] * potential[i];
}

void elec_molecules_level(elec_molecules *molecules, double *potential) {
  elec_molecules *m = molecules;
  elec_molecules_yield(m, potential, m->work);
  sum_up(m, m->work);
  for (int n = 0; n < m->count; n++) {
    const double common = m->sums[n] / m->total_softness[n];
    for (int i = m->first[n]; i < m->first[n + 1]; i++) potential[i] -= common;
  }
}

void elec_molecules_meet_totals(elec_molecules *molecules, const double *like, double *charges) {
  elec_molecules *m = molecules;
  for (int i = 0; i < m->atoms; i++) m->work[i] = (like ? like[i] : 0) - charges[i];
  sum_up(m, m->work);
  for (int n = 0; n < m->count; n++) {
    const double common = m->sums[n] / m->total_softness[n];
    for (int i = m->first[n]; i < m->first[n + 1]; i++) charges[i] += common * m->softness[i];
  }
}

static int compare(const void *a, const void *b) {
  return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

int64_t elec_molecules_find_any(const elec_molecules *molecules, int count, const int64_t *ids) {
  const int *starts = molecules->starts;
  for (int i = 0; i < count; i++)
    for (int rank = 0; rank < molecules->context.size && (i == 0 || ids[i] != ids[i - 1]); rank++)
      if (bsearch(&ids[i], molecules->ids + starts[rank], starts[rank + 1] - starts[rank],
                  sizeof *ids, compare))
        return ids[i];
  return 0;
}
