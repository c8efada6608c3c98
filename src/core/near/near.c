#include "core/near/plan.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* Covers the rounding of positions in the tree. */
static const double TREE_MARGIN = 1.002;

elec_near *elec_near_create(const elec_context *context, const elec_screening *screening,
                            bool gaussian_only) {
  elec_near *near = calloc(1, sizeof *near + elec_task_count(context) * sizeof(elec_near_share));
  if (!near) return NULL;
  near->context = *context;
  near->parts = elec_task_count(context);
  near->gaussian_only = gaussian_only && !screening->shielded;
  near->job.screening = *screening;
  near->job.screened_series =
      elec_erf_series_fit(fmax(screening->g * screening->cutoff, 1), screening->tolerance);
  near->job.gaussian_series = elec_erf_series_fit(INFINITY, screening->tolerance);
  return near;
}

void elec_near_destroy(elec_near *near) {
  if (!near) return;
  for (elec_near_share *share = near->shares; share < near->shares + near->parts; share++)
    ELEC_RELEASE_ALL(&share->records[0], &share->records[1], &share->terms,
                     &share->overlaps.records, &share->overlaps.terms);
  elec_tree_release(&near->targets);
  elec_tree_release(&near->sources);
  ELEC_RELEASE_ALL(&near->clusters, &near->float_clusters, &near->charges, &near->candidates,
                   &near->in_use);
  free(near);
}

void elec_near_allow_rounding(elec_near *near, double distance, bool in_potential) {
  near->rounds_gaussians = distance > 0;
  near->allowed_rounding = in_potential ? distance : 0;
  /* The series may err as much as that displacement does in a term near the cutoff. */
  const elec_screening screening = near->job.screening;
  if (near->allowed_rounding > 0)
    near->job.rough_series =
        elec_erf_series_fit(fmax(screening.g * screening.cutoff, 1), distance / screening.cutoff);
}

static double widest(elec_atoms atoms, elec_subset subset) {
  double width2 = 0;
  for (int i = 0; i < subset.count; i++)
    if (atoms.width2[subset.index[i]] > width2) width2 = atoms.width2[subset.index[i]];
  return width2;
}

/* Items are named by their atom, or with `by_number` by their place in the subset. */
static elec_status fill_tree(elec_tree *tree, elec_atoms atoms, elec_subset subset,
                             const double origin[3], double unit, bool by_number, int threads) {
  ELEC_TRY(elec_tree_reserve(tree, subset.count));
  const double scale = 1 / unit;
#pragma omp taskloop num_tasks(threads)
  for (int i = 0; i < subset.count; i++) {
    for (int d = 0; d < 3; d++)
      tree->items[i].x[d] = (float)((atoms.x[3 * (size_t)subset.index[i] + d] - origin[d]) * scale);
    tree->items[i].id = by_number ? i : subset.index[i];
  }
  return ELEC_OK;
}

void elec_near_refresh(elec_near *near, elec_atoms atoms, int kinds) {
  const elec_item *items = near->sources.items;
  const int count = near->sources.count;
  const unsigned char *in_use = near->in_use.data;
  elec_cluster *clusters = near->clusters.data;
  near->job.atoms = atoms;
#pragma omp taskloop num_tasks(2 * near->context.threads)
  for (int leaf = 0; leaf < near->sources.leaves; leaf++) {
    if (kinds && !(in_use[leaf] & kinds)) continue;
    for (int lane = 0; lane < ELEC_LEAF; lane++) {
      const bool real = leaf * ELEC_LEAF + lane < count;
      const size_t atom = items[leaf * ELEC_LEAF + (real ? lane : 0)].id;
      for (int d = 0; d < 3; d++) clusters[leaf].x[d][lane] = atoms.x[3 * atom + d];
      clusters[leaf].q[lane] = real ? atoms.q[atom] : 0;
      if (!kinds)
        clusters[leaf].width2[lane] = near->job.screening.shielded
                                          ? elec_root_of_core(atoms.width2[atom])
                                          : atoms.width2[atom];
    }
  }
}

/* Floats count from the middle of the targets. `unit` and `origin` are those of the trees. */
static elec_status choose_precision(elec_near *near, const double origin[3], double unit) {
  if (near->gaussian_only || !near->targets.leaves) return ELEC_OK;
  if (near->job.screening.shielded) {
    near->single = near->allowed_rounding > 0;
    return elec_near_reserve_terms(near) ? ELEC_OK : ELEC_NO_MEMORY;
  }
  const elec_item_box box = near->targets.boxes[0];
  double farthest = 0;
  for (int d = 0; d < 3; d++) {
    near->job.origin[d] = origin[d] + unit * (box.low[d] + box.high[d]) / 2;
    farthest = fmax(farthest, unit * ((box.high[d] - box.low[d]) / 2 + 1));
  }
  if (!(FLT_EPSILON / 2 * farthest < near->allowed_rounding)) return ELEC_OK;
  near->job.per_cutoff = 1 / near->job.screening.cutoff;
  near->job.float_clusters =
      elec_reserve(&near->float_clusters, near->sources.leaves * sizeof(elec_float_cluster));
  near->single = near->job.float_clusters != NULL;
  return near->single ? ELEC_OK : ELEC_NO_MEMORY;
}

static void mark_clusters_in_use(elec_near *near) {
  unsigned char *in_use = memset(near->in_use.data, 0, near->sources.leaves);
  for (int part = 0; part < near->parts; part++) {
    for (int kind = ELEC_SCREENED; kind <= ELEC_GAUSSIAN; kind++) {
      const elec_records records = elec_near_records(near, part, kind);
      for (const int *record = records.begin; record < records.end; record += 2 + record[1])
        for (int c = 0, count = record[1]; c < count; c++) in_use[record[2 + c]] |= 1 << kind;
    }
  }
}

static elec_status list_leaf(const elec_near *near, elec_near_share *lists, int kind, int leaf,
                             double radius, double unit) {
  const elec_item *items = near->targets.items + leaf * ELEC_LEAF;
  const int count = elec_node_end(&near->targets, (elec_node){0, leaf, 1}) - leaf * ELEC_LEAF;
  const elec_item_box box = elec_box_round(items, count);
  int *candidates =
      (int *)near->candidates.data + (size_t)omp_get_thread_num() * near->sources.leaves;
  const int found =
      elec_tree_leaves_near(&near->sources, &box, (float)(TREE_MARGIN * radius / unit), candidates);
  const size_t most = lists->length[kind] + (size_t)count * (found + 2);
  int *records = elec_reserve(&lists->records[kind], most * sizeof *records);
  if (!records) return ELEC_NO_MEMORY;
  for (int i = 0; i < count; i++) {
    int *record = records + lists->length[kind];
    record[0] = items[i].id;
    record[1] = ELEC_CALL(
        near->context.simd, elec_clusters_within, near->job.clusters, candidates, found,
        &near->job.atoms.x[3 * (size_t)near->job.target_index[items[i].id]], radius, record + 2);
    if (record[1]) lists->length[kind] += 2 + record[1];
  }
  return ELEC_OK;
}

static elec_status list_share(elec_near *near, int part, const double radius[2], double unit) {
  elec_near_share *lists = &near->shares[part];
  const int leaves = near->targets.leaves, end = elec_share(leaves, part + 1, near->parts);
  const int last = near->job.screening.shielded ? ELEC_SCREENED : ELEC_GAUSSIAN;
  for (int kind = near->gaussian_only ? ELEC_GAUSSIAN : ELEC_SCREENED; kind <= last; kind++)
    for (int leaf = elec_share(leaves, part, near->parts); leaf < end; leaf++)
      ELEC_TRY(list_leaf(near, lists, kind, leaf, radius[kind], unit));
  return ELEC_OK;
}

elec_status elec_near_list(elec_near *near, elec_atoms atoms, elec_subset targets,
                           elec_subset sources, double skin) {
  const int parts = near->parts, threads = near->context.threads;
  for (int part = 0; part < parts; part++)
    near->shares[part].length[ELEC_SCREENED] = near->shares[part].length[ELEC_GAUSSIAN] = 0;
  near->sources.count = near->sources.leaves = 0;
  near->frozen = near->overlaps_known = near->single = false;
  near->state = ELEC_MOVING;
  if (!targets.count) return ELEC_OK;

  const double cutoff = near->job.screening.cutoff;
  const double width2 = widest(atoms, targets) + widest(atoms, sources);
  /* The reach is the trees' unit of length, so it must not vanish for very narrow Gaussians. */
  const double reach = fmax(sqrt(near->job.gaussian_series.limit * width2), cutoff / 100);
  const double screened_reach = near->job.screening.shielded
                                    ? cutoff
                                    : sqrt(near->job.screened_series.limit) / near->job.screening.g;
  const double radius[2] = {fmin(cutoff, fmax(screened_reach, reach)) + skin,
                            fmin(reach, cutoff) + skin};
  const double unit = TREE_MARGIN * radius[near->gaussian_only ? ELEC_GAUSSIAN : ELEC_SCREENED];
  const double *origin = &atoms.x[3 * (size_t)targets.index[0]];
  ELEC_TRY(fill_tree(&near->targets, atoms, targets, origin, unit, true, threads));
  ELEC_TRY(fill_tree(&near->sources, atoms, sources, origin, unit, false, threads));
  ELEC_TRY(elec_tree_drop_far(&near->sources, &near->targets, threads));
  ELEC_TRY(elec_tree_drop_far(&near->targets, &near->sources, threads));
  elec_tree_build(&near->targets);
  elec_tree_build(&near->sources);

  near->job.target_index = targets.index;
  near->job.clusters = elec_reserve(&near->clusters, near->sources.leaves * sizeof(elec_cluster));
  if (!near->job.clusters || !elec_reserve(&near->in_use, near->sources.leaves) ||
      !elec_reserve(&near->candidates, sizeof(int) * threads * near->sources.leaves))
    return ELEC_NO_MEMORY;
  elec_near_refresh(near, atoms, 0);
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++)
    near->shares[part].status = list_share(near, part, radius, unit);
  for (int part = 0; part < parts; part++) ELEC_TRY(near->shares[part].status);
  mark_clusters_in_use(near);
  return choose_precision(near, origin, unit);
}

void elec_near_visit_gaussians(const elec_near *near, elec_atoms atoms, elec_pair_visitor *visit,
                               void *visitor) {
  const double cutoff = near->job.screening.cutoff;
  for (int part = 0; part < near->parts; part++) {
    const elec_records records = elec_near_records(near, part, ELEC_GAUSSIAN);
    for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
      for (int n = 0; n < record[1] * ELEC_LEAF; n++) {
        const int item = record[2 + n / ELEC_LEAF] * ELEC_LEAF + n % ELEC_LEAF;
        if (item >= near->sources.count) continue;
        const elec_gaussian_pair pair = elec_gaussian_pair_of(
            atoms, near->job.target_index[record[0]], near->sources.items[item].id);
        if (pair.distance < cutoff) visit(visitor, &pair);
      }
    }
  }
}
