#include "core/solve/molecules.h"

#include "core/solve/directory.h"

#include <stdlib.h>
#include <string.h>

struct elec_molecules {
  elec_context context;
  int atoms, count;
  int *first;       /* each molecule's run of atoms, and one more */
  double *softness; /* by atom, like the next: one over the diagonal */
  double *work;
  double *total_softness, *sums; /* by molecule */
  int64_t *ids;                  /* likewise */

  /* The first rank that has a molecule adds up its sums. The others have copies. */
  elec_halo *halo;
  int *copies;
};

/* Resolves this rank's molecules, and after them `count` more IDs. NULL without memory. */
static elec_listing *look_up(const elec_molecules *m, int count, const int64_t *ids) {
  elec_listing *listings = calloc((size_t)m->count + count + 1, sizeof *listings);
  if (!listings) return NULL;
  for (int n = 0; n < m->count; n++) listings[n] = (elec_listing){m->ids[n], {m->context.rank, n}};
  for (int i = 0; i < count; i++) listings[m->count + i] = (elec_listing){ids[i], {-1, 0}};
  if (elec_directory_resolve(&m->context, m->count + count, listings) == ELEC_OK) return listings;
  free(listings);
  return NULL;
}

static elec_status connect(elec_molecules *m) {
  elec_listing *listings = look_up(m, 0, NULL);
  elec_address *originals = calloc(m->count + 1, sizeof *originals);
  m->copies = calloc(m->count + 1, sizeof *m->copies);
  if (listings && originals && m->copies) {
    int count = 0;
    for (int n = 0; n < m->count; n++) {
      if (listings[n].address.rank == m->context.rank) continue;
      originals[count] = listings[n].address;
      m->copies[count++] = n;
    }
    m->halo = elec_halo_create(&m->context, count, originals);
  }
  free(listings);
  free(originals);
  return m->halo ? ELEC_OK : ELEC_NO_MEMORY;
}

/* Leaves each molecule's sum over all ranks in `sums`. */
static void sum_up(elec_molecules *m, const double *by_atom) {
  for (int n = 0; n < m->count; n++) {
    m->sums[n] = 0;
    for (int i = m->first[n]; i < m->first[n + 1]; i++) m->sums[n] += by_atom[i];
  }
  elec_halo_add_back(m->halo, m->sums, m->copies, m->sums);
  elec_halo_fetch(m->halo, m->sums, m->copies, m->sums);
}

static elec_status build(elec_molecules *m, const int64_t *ids, const double *diagonal) {
  const size_t atoms = m->atoms;
  m->first = calloc(atoms + 1, sizeof(int));
  m->softness = calloc(4 * atoms + 1, sizeof(double));
  m->ids = calloc(atoms + 1, sizeof *m->ids);
  if (!m->first || !m->softness || !m->ids) return ELEC_NO_MEMORY;
  m->work = m->softness + atoms;
  m->total_softness = m->work + atoms;
  m->sums = m->total_softness + atoms;
  for (int i = 0; i < m->atoms; i++) {
    m->softness[i] = 1 / diagonal[i];
    if (i > 0 && ids[i] == ids[i - 1]) continue;
    m->ids[m->count] = ids[i];
    m->first[m->count++] = i;
  }
  m->first[m->count] = m->atoms;
  ELEC_TRY(connect(m));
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
  free(molecules->ids);
  free(molecules->copies);
  elec_halo_destroy(molecules->halo);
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

elec_status elec_molecules_find_any(const elec_molecules *molecules, int count, const int64_t *ids,
                                    int64_t *found) {
  elec_listing *listings = look_up(molecules, count, ids);
  if (!listings) return ELEC_NO_MEMORY;
  *found = 0;
  for (int i = 0; i < count && !*found; i++)
    if (listings[molecules->count + i].address.rank >= 0) *found = ids[i];
  free(listings);
  return ELEC_OK;
}
