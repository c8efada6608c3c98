#include "core/pair/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

elec_status elec_pair_create(const elec_context *context, elec_pair **created) {
  elec_pair *plan = calloc(1, sizeof *plan);
  elec_pair_part *part = calloc(context->threads, sizeof *part);
  if (!plan || !part) {
    free(plan);
    free(part);
    return ELEC_NO_MEMORY;
  }
  plan->simd = context->simd;
  plan->parts = context->threads;
  plan->part = part;
  plan->clusters.width = ELEC_CALL(plan->simd, elec_pair_width, );
  *created = plan;
  return ELEC_OK;
}

void elec_pair_destroy(elec_pair *plan) {
  if (!plan) return;
  for (elec_pair_part *part = plan->part; part < plan->part + plan->parts; part++)
    ELEC_RELEASE_ALL(&part->leaf, &part->list, &part->cluster, &part->entry, &part->close_pair,
                     &part->scratch, &part->window, &part->force, &part->tally);
  elec_release(&plan->kinds);
  elec_pair_tables_release(&plan->tables);
  elec_clusters_release(&plan->clusters);
  elec_exceptions_release(&plan->exceptions);
  free(plan->part);
  free(plan);
}

double elec_pair_count(const elec_pair *plan) {
  double pairs = 0;
  for (const elec_pair_part *part = plan->part; part < plan->part + plan->parts; part++)
    pairs += (double)(part->entries * plan->clusters.width + part->close_pairs);
  return pairs;
}

size_t elec_pair_bytes(const elec_pair *plan) {
  size_t bytes = elec_pair_tables_bytes(&plan->tables) + plan->kinds.bytes +
                 elec_clusters_bytes(&plan->clusters) + elec_exceptions_bytes(&plan->exceptions);
  for (const elec_pair_part *part = plan->part; part < plan->part + plan->parts; part++)
    bytes += part->list.bytes + part->entry.bytes + part->close_pair.bytes + part->scratch.bytes +
             part->cluster.bytes + part->window.bytes + part->force.bytes + part->tally.bytes;
  return bytes;
}

elec_status elec_pair_set_model(elec_pair *plan, const elec_pair_model *model,
                                elec_pair_budget budget, double skin) {
  return elec_pair_tables_fill(&plan->tables, model, budget, skin, &plan->stale);
}

/* Zeros, `values` for each slot. */
static elec_status clear(elec_buffer *buffer, const elec_clusters *clusters, size_t values) {
  const size_t bytes = sizeof(double) * values * clusters->count * clusters->width;
  if (!elec_reserve(buffer, bytes)) return ELEC_NO_MEMORY;
  memset(buffer->data, 0, bytes);
  return ELEC_OK;
}

void elec_pair_assign(elec_pair *plan, const elec_pair_topology *topology) {
  plan->topology = *topology;
  plan->stale.members = true;
}

/* Atoms of a type that has no term stay out of the clusters. */
static elec_status sort_atoms(elec_pair *plan, elec_pair_atoms atoms) {
  plan->stale.lists = plan->stale.members = true;
  int *kinds = elec_reserve(&plan->kinds, sizeof(int) * atoms.count);
  if (!kinds) return ELEC_NO_MEMORY;
  const int *kind_of_type = plan->tables.kind_of_type.data;
  for (int i = 0; i < atoms.count; i++) {
    const int kind = kind_of_type[plan->topology.type[i]];
    const bool interacts = elec_pair_kind_of(&plan->tables, kind)->range2 > 0;
    kinds[i] = (plan->topology.takes_part[i] & interacts) ? kind : -1;
  }
  const elec_pair_scales scales = plan->tables.scales;
  const double widest =
      plan->tables.single ? 2 * ELEC_SINGLE_RADIUS * scales.length - scales.skin : INFINITY;
  ELEC_TRY(elec_clusters_sort(&plan->clusters, atoms, kinds, plan->parts, widest));
  for (int p = 0; p < plan->parts; p++) ELEC_TRY(clear(&plan->part[p].force, &plan->clusters, 3));
  ELEC_TRY(elec_exceptions_find(&plan->exceptions, &plan->clusters, atoms, &plan->topology));
  plan->stale.members = false;
  return ELEC_OK;
}

static elec_status status_of_parts(const elec_pair *plan) {
  for (int p = 0; p < plan->parts; p++) ELEC_TRY(plan->part[p].status);
  return ELEC_OK;
}

/* No pair has come closer by more than the two largest displacements. */
static bool lists_hold(const elec_pair *plan) {
  double first = 0, second = 0;
  for (int p = 0; p < plan->parts; p++) {
    const elec_pair_part *part = &plan->part[p];
    second = fmax(fmax(second, part->moved2[1]), fmin(first, part->moved2[0]));
    first = fmax(first, part->moved2[0]);
  }
  return !plan->stale.lists && sqrt(first) + sqrt(second) <= plan->tables.scales.skin;
}

static elec_status run_leaves(const elec_pair *plan, elec_pair_part *part, elec_pair_pass pass) {
  for (size_t k = 0; k < part->leaves; k++) {
    const elec_leaf *leaf = (const elec_leaf *)part->leaf.data + k;
    if (!pass.exact && plan->tables.single && !leaf->wide)
      ELEC_TRY(ELEC_CALL(plan->simd, elec_pair_listed_single, plan, part, leaf, pass));
    else
      ELEC_TRY(ELEC_CALL(plan->simd, elec_pair_listed_double, plan, part, leaf, pass));
  }
  return ELEC_OK;
}

/* What must be more exact than the forces gets a pass of its own, so that it never changes them. */
static elec_status run_passes(const elec_pair *plan, elec_pair_part *part, elec_pair_detail detail,
                              bool exact_energy) {
  const bool energy = detail != ELEC_PAIR_FORCES, per_atom = detail == ELEC_PAIR_PER_ATOM;
  const bool exact = plan->tables.exact, apart = energy && exact_energy && !exact;
  if (per_atom || apart)
    ELEC_TRY(run_leaves(plan, part, (elec_pair_pass){detail, true, false, apart}));
  const elec_pair_detail with_forces = energy && !apart ? ELEC_PAIR_ENERGY : ELEC_PAIR_FORCES;
  return run_leaves(plan, part, (elec_pair_pass){with_forces, exact, true, !apart});
}

static elec_status run_part(elec_pair *plan, int index, bool search, elec_pair_detail detail,
                            bool exact_energy, const elec_pair_special *special) {
  if (search) ELEC_TRY(ELEC_CALL(plan->simd, elec_pair_search, plan, index));
  if (detail == ELEC_PAIR_PER_ATOM)
    ELEC_TRY(clear(&plan->part[index].tally, &plan->clusters, ELEC_TALLIES));
  /* A copy, so that the running sums of two threads share no cache line. */
  elec_pair_part part = plan->part[index];
  part.vdw = part.coul = 0;
  const elec_status status = run_passes(plan, &part, detail, exact_energy);
  if (plan->tables.form != ELEC_CURVE)
    ELEC_CALL(plan->simd, elec_pair_close, plan, &part, detail, special);
  plan->part[index] = part;
  return status;
}

static void add_self_energies(const elec_pair *plan, elec_pair_atoms atoms,
                              elec_pair_result *result) {
  const elec_pair_tables *tables = &plan->tables;
  bool any = false;
  for (int kind = 0; kind < tables->kinds; kind++)
    any |= elec_pair_kind_of(tables, kind)->self != 0;
  for (int i = 0; any && i < atoms.owned; i++) {
    if (!plan->topology.takes_part[i]) continue;
    const int kind = ((const int *)tables->kind_of_type.data)[plan->topology.type[i]];
    const double energy = elec_pair_kind_of(tables, kind)->self * atoms.q[i] * atoms.q[i];
    result->coul += energy;
    if (result->atom_energy) result->atom_energy[i] += energy;
  }
}

elec_status elec_pair_compute(elec_pair *plan, elec_pair_atoms atoms,
                              const elec_pair_special *special, elec_pair_result *result) {
  const int parts = plan->parts;
  if (plan->stale.members) ELEC_TRY(sort_atoms(plan, atoms));
#pragma omp parallel for num_threads(parts) schedule(static, 1)
  for (int p = 0; p < parts; p++) ELEC_CALL(plan->simd, elec_pair_gather, plan, p, atoms);
  ELEC_TRY(status_of_parts(plan));

  const bool search = !lists_hold(plan);
  if (search) {
    plan->stale.lists = true;
#pragma omp parallel for num_threads(parts) schedule(static, 1)
    for (int p = 0; p < parts; p++) ELEC_CALL(plan->simd, elec_pair_anchor, plan, p);
    elec_clusters_fit_tree(&plan->clusters);
  }
  const elec_pair_detail detail = result->atom_energy || result->atom_virial ? ELEC_PAIR_PER_ATOM
                                  : result->want_energy                      ? ELEC_PAIR_ENERGY
                                                                             : ELEC_PAIR_FORCES;
#pragma omp parallel for num_threads(parts) schedule(static, 1)
  for (int p = 0; p < parts; p++)
    plan->part[p].status = run_part(plan, p, search, detail, result->exact_energy, special);
  ELEC_TRY(status_of_parts(plan));
  plan->stale.lists = false;
  plan->stale.members = true; /* if the host throws, forces are left in the parts */
  for (int p = 0; plan->tables.form == ELEC_CURVE && p < parts; p++)
    ELEC_CALL(plan->simd, elec_pair_close, plan, &plan->part[p], detail, special);
  plan->stale.members = false;

#pragma omp parallel for num_threads(parts) schedule(static, 1)
  for (int p = 0; p < parts; p++) ELEC_CALL(plan->simd, elec_pair_scatter, plan, p, result);

  result->vdw = result->coul = 0;
  memset(result->virial, 0, sizeof result->virial);
  for (int p = 0; p < parts; p++) {
    result->vdw += plan->part[p].vdw;
    result->coul += plan->part[p].coul;
    for (int k = 0; k < 6; k++) result->virial[k] += plan->part[p].virial[k];
  }
  if (detail != ELEC_PAIR_FORCES) add_self_energies(plan, atoms, result);
  return ELEC_OK;
}
