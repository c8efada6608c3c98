#include "core/pair/exceptions.h"

#include <math.h>
#include <string.h>

static elec_status copy_rules(elec_exceptions *exceptions, const elec_clusters *clusters,
                              const elec_pair_topology *topology) {
  exceptions->rules = topology->exclusions;
  if (exceptions->rules == 0) return ELEC_OK;
  const int slots = clusters->count * clusters->width, *atom = clusters->atom.data;
  const size_t rule_bytes = sizeof(elec_pair_exclusion) * exceptions->rules;
  int32_t *groups = elec_reserve(&exceptions->groups, sizeof(int32_t) * slots);
  uint32_t *low = elec_reserve(&exceptions->molecule[0], sizeof(int32_t) * slots);
  uint32_t *high = elec_reserve(&exceptions->molecule[1], sizeof(int32_t) * slots);
  if (!groups || !low || !high || !elec_reserve(&exceptions->rule, rule_bytes))
    return ELEC_NO_MEMORY;
  memcpy(exceptions->rule.data, topology->exclusion, rule_bytes);
  for (int slot = 0; slot < slots; slot++) {
    const uint64_t molecule = topology->molecule ? topology->molecule[atom[slot]] : 0;
    groups[slot] = topology->groups[atom[slot]];
    low[slot] = (uint32_t)molecule;
    high[slot] = molecule >> 32;
  }
  return ELEC_OK;
}

static bool nearest_image(const double *x, size_t i, size_t j, const double *half_period) {
  for (int d = 0; d < 3; d++)
    if (fabs(x[3 * i + d] - x[3 * j + d]) > half_period[d]) return false;
  return true;
}

/* Partners have neighbouring IDs, which so share a line of the cache. */
static size_t bucket_of(int64_t id, size_t buckets) {
  return (id + (id >> 13) * 5023) & (buckets - 1);
}

static elec_status find_partners(elec_exceptions *exceptions, const elec_clusters *clusters,
                                 elec_pair_atoms atoms, const elec_pair_topology *topology) {
  const int slots = clusters->count * clusters->width, *atom = clusters->atom.data;
  /* A chained hash table from an ID to the slots of all its images. */
  size_t buckets = 1;
  while (buckets < (size_t)slots) buckets *= 2;
  int *head = elec_reserve(&exceptions->index, sizeof(int) * (buckets + slots + atoms.owned));
  if (!head) return ELEC_NO_MEMORY;
  int *next = head + buckets, *slot_of = next + slots;
  memset(head, -1, sizeof(int) * (buckets + slots + atoms.owned));
  for (int slot = 0; slot < slots; slot++) {
    if (!elec_slot_filled(clusters, slot)) continue;
    int *bucket = &head[bucket_of(topology->id[atom[slot]], buckets)];
    next[slot] = *bucket;
    *bucket = slot;
    if (atom[slot] < atoms.owned) slot_of[atom[slot]] = slot;
  }

  elec_span *span = exceptions->span.data;
  int count = 0;
  for (int b = 0; b < topology->bonds; b++) {
    const elec_pair_bond bond = topology->bond[b];
    const int i = slot_of[bond.atom];
    if (i < 0) continue;
    /* Chains run from high slots to low. */
    for (int j = head[bucket_of(bond.partner, buckets)]; j > i; j = next[j]) {
      if (topology->id[atom[j]] != bond.partner ||
          !nearest_image(atoms.x, bond.atom, atom[j], topology->half_period))
        continue;
      elec_partner *partner = elec_reserve(&exceptions->partner, sizeof *partner * (count + 1));
      if (!partner) return ELEC_NO_MEMORY;
      if (span[i].count++ == 0) span[i].first = count;
      partner[count++] = (elec_partner){j, bond.level};
    }
  }
  return ELEC_OK;
}

elec_status elec_exceptions_find(elec_exceptions *exceptions, const elec_clusters *clusters,
                                 elec_pair_atoms atoms, const elec_pair_topology *topology) {
  const size_t span_bytes = sizeof(elec_span) * clusters->owned * clusters->width;
  if (!elec_reserve(&exceptions->span, span_bytes)) return ELEC_NO_MEMORY;
  memset(exceptions->span.data, 0, span_bytes);
  if (topology->bonds > 0) ELEC_TRY(find_partners(exceptions, clusters, atoms, topology));
  return copy_rules(exceptions, clusters, topology);
}

elec_hidden_groups elec_exceptions_hidden(const elec_exceptions *exceptions, int slot) {
  elec_hidden_groups hidden = {0, 0};
  for (int k = 0; k < exceptions->rules; k++) {
    const elec_pair_exclusion rule = ((const elec_pair_exclusion *)exceptions->rule.data)[k];
    const int32_t groups = ((const int32_t *)exceptions->groups.data)[slot];
    const int32_t a = rule.group_a, b = rule.group_b;
    const int32_t others = (groups & a ? b : 0) | (groups & b ? a : 0);
    if (rule.kind != ELEC_EXCLUDE_INTER) hidden.inside |= others;
    if (rule.kind != ELEC_EXCLUDE_INTRA) hidden.outside |= others;
  }
  return hidden;
}

void elec_exceptions_release(elec_exceptions *exceptions) {
  elec_release(&exceptions->span);
  elec_release(&exceptions->partner);
  elec_release(&exceptions->rule);
  elec_release(&exceptions->groups);
  elec_release(&exceptions->molecule[0]);
  elec_release(&exceptions->molecule[1]);
  elec_release(&exceptions->index);
}

size_t elec_exceptions_bytes(const elec_exceptions *e) {
  return e->span.bytes + e->partner.bytes + e->rule.bytes + e->groups.bytes +
         2 * e->molecule[0].bytes + e->index.bytes;
}
