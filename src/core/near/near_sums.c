/* The sums over the lists of near.c, and the terms that they store for atoms at rest. */
#include "core/near/plan.h"

/* What one rank may spend on stored terms. */
static const double MOST_FROZEN_BYTES = 512e6;

static void refresh_floats(elec_near *near, elec_atoms atoms) {
  const elec_item *items = near->sources.items;
  const int count = near->sources.count;
  const unsigned char *in_use = near->in_use.data;
  elec_float_cluster *clusters = near->float_clusters.data;
  const elec_near_job *job = &near->job;
#pragma omp taskloop num_tasks(2 * near->context.threads)
  for (int leaf = 0; leaf < near->sources.leaves; leaf++) {
    for (int lane = 0; in_use[leaf] && lane < ELEC_LEAF; lane++) {
      const bool real = leaf * ELEC_LEAF + lane < count;
      const size_t atom = items[leaf * ELEC_LEAF + (real ? lane : 0)].id;
      for (int d = 0; d < 3 && near->state != ELEC_STORED; d++)
        clusters[leaf].field[d][lane] = elec_near_coordinate(job, &atoms.x[3 * atom], d);
      clusters[leaf].field[3][lane] = real ? (float)atoms.q[atom] : 0;
    }
  }
}

typedef enum { NO_SCREENED, IN_DOUBLE, IN_SINGLE } screened_term;

/* Clang 16 crashes on this as the body of a taskloop. */
static void sum_share(elec_near *near, int part, screened_term screened, const elec_field *field) {
  const elec_simd simd = near->context.simd;
  const elec_records records = elec_near_records(near, part, ELEC_SCREENED);
  if (screened == IN_SINGLE)
    ELEC_CALL(simd, elec_screened_sum_single, &near->job, records,
              near->state == ELEC_MOVING ? NULL : near->shares[part].terms.data,
              near->state == ELEC_STORED, field->potential);
  if (screened == IN_DOUBLE)
    ELEC_CALL(simd, elec_screened_sum, &near->job, records, field->potential);
  ELEC_CALL(simd, elec_gaussian_sum, &near->job, elec_near_records(near, part, ELEC_GAUSSIAN),
            *field);
}

static void sum(elec_near *near, elec_atoms atoms, screened_term screened, elec_field field) {
  elec_near_refresh(near, atoms, (screened == IN_DOUBLE) << ELEC_SCREENED | 1 << ELEC_GAUSSIAN);
  if (screened == IN_SINGLE) refresh_floats(near, atoms);
#pragma omp taskloop grainsize(1) shared(field)
  for (int part = 0; part < near->parts; part++) sum_share(near, part, screened, &field);
  if (screened == IN_SINGLE && near->state == ELEC_PAUSED) near->state = ELEC_STORED;
}

/* The kernel finds each source's number in place of its charge. */
static void store_overlaps(elec_near *near) {
  elec_cluster *clusters = near->clusters.data;
  for (int n = 0; n < near->sources.leaves * ELEC_LEAF; n++)
    clusters[n / ELEC_LEAF].q[n % ELEC_LEAF] =
        n < near->sources.count ? near->sources.items[n].id + 1 : 0;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < near->parts; part++)
    near->shares[part].status =
        ELEC_CALL(near->context.simd, elec_store_overlaps, &near->job,
                  elec_near_records(near, part, ELEC_GAUSSIAN), &near->shares[part].overlaps);
  near->overlaps_known = true;
  for (int part = 0; part < near->parts; part++)
    near->overlaps_known &= near->shares[part].status == ELEC_OK;
}

static size_t term_bytes(const elec_near *near, int part) {
  return near->shares[part].length[ELEC_SCREENED] * ELEC_LEAF *
         (near->single ? sizeof(float) : sizeof(double));
}

bool elec_near_reserve_terms(elec_near *near) {
  bool room = elec_reserve(&near->charges, sizeof(double) * ELEC_LEAF * near->sources.leaves);
  for (int part = 0; room && part < near->parts; part++)
    room = elec_reserve(&near->shares[part].terms, term_bytes(near, part));
  return room;
}

static void tabulate_share(elec_near *near, int part) {
  const elec_records records = elec_near_records(near, part, ELEC_SCREENED);
  void *terms = near->shares[part].terms.data;
  if (near->job.screening.shielded)
    ELEC_CALL(near->context.simd, elec_tabulate_shielded, &near->job, records, near->single, terms);
  else
    ELEC_CALL(near->context.simd, elec_tabulate_terms, &near->job, records, near->single, terms);
}

static void tabulate(elec_near *near) {
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < near->parts; part++) tabulate_share(near, part);
  near->frozen = true;
}

/* Shielded terms are dear, so they are always stored, by the first sum that needs them. */
void elec_near_freeze(elec_near *near) {
  if (near->job.screening.shielded) return;
  if (near->rounds_gaussians) store_overlaps(near);
  if (near->gaussian_only) return;
  size_t bytes = 0;
  for (int part = 0; part < near->parts; part++) bytes += term_bytes(near, part);
  if ((double)bytes <= MOST_FROZEN_BYTES && elec_near_reserve_terms(near)) tabulate(near);
}

void elec_near_pause(elec_near *near) {
  near->state = ELEC_MOVING;
  if (near->job.screening.shielded) {
    near->frozen = false;
    return;
  }
  if (!near->single || near->frozen) return;
  double total = 0;
  for (int part = 0; part < near->parts; part++) {
    const int targets = (near->targets.leaves / near->parts + 1) * ELEC_LEAF;
    const size_t clusters =
        near->shares[part].length[ELEC_SCREENED] + (size_t)ELEC_STORED_SLACK * targets;
    const size_t bytes = clusters * ELEC_LEAF * sizeof(float);
    if ((total += (double)bytes) > MOST_FROZEN_BYTES ||
        !elec_reserve(&near->shares[part].terms, bytes))
      return;
  }
  near->state = ELEC_PAUSED;
}

static void frozen_sum(elec_near *near, const double *q, double *potential) {
  const elec_item *items = near->sources.items;
  const int count = near->sources.count;
  double *charges = near->charges.data;
#pragma omp taskloop num_tasks(near->context.threads)
  for (int i = 0; i < near->sources.leaves * ELEC_LEAF; i++)
    charges[i] = i < count ? q[items[i].id] : 0;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < near->parts; part++)
    ELEC_CALL(near->context.simd, elec_tabulated_sum, elec_near_records(near, part, ELEC_SCREENED),
              near->single, near->shares[part].terms.data, charges, potential);
}

void elec_near_potential(elec_near *near, elec_atoms atoms, bool rough, double *potential) {
  const bool shielded = near->job.screening.shielded;
  if (shielded && !near->frozen) {
    elec_near_refresh(near, atoms, 1 << ELEC_SCREENED);
    tabulate(near);
  }
  if (near->frozen && (rough || shielded || !near->single))
    frozen_sum(near, atoms.q, potential);
  else
    sum(near, atoms, rough && near->single ? IN_SINGLE : IN_DOUBLE, elec_potential_only(potential));
}

static void complete_taper(elec_near *near, elec_atoms atoms, elec_field field) {
  elec_near_refresh(near, atoms, 1 << ELEC_SCREENED);
#pragma omp taskloop grainsize(1) shared(field)
  for (int part = 0; part < near->parts; part++)
    ELEC_CALL(near->context.simd, elec_completion_sum, &near->job,
              elec_near_records(near, part, ELEC_SCREENED), field);
}

void elec_near_gaussian(elec_near *near, elec_atoms atoms, bool rough, elec_field field) {
  if (near->job.screening.shielded) {
    complete_taper(near, atoms, field);
    return;
  }
  if (rough && near->overlaps_known) {
#pragma omp taskloop grainsize(1) shared(field)
    for (int part = 0; part < near->parts; part++)
      ELEC_CALL(near->context.simd, elec_overlap_sum, &near->shares[part].overlaps, atoms.q, field);
    field.wanted &= ELEC_STRESS;
  }
  if (field.wanted) sum(near, atoms, NO_SCREENED, field);
}
