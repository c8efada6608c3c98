/* Moves data between the host's atoms and the clusters. */
#include "core/pair/lanes.h"

int ELEC_KERNEL(elec_pair_width)(void) {
  return WIDTH;
}

ELEC_INLINE vec pick(const double *values, const int *index, size_t stride) {
#define AT(lane) values[stride * index[lane]]
#if LANES == 8
  return (vec){AT(0), AT(1), AT(2), AT(3), AT(4), AT(5), AT(6), AT(7)};
#elif LANES == 4
  return (vec){AT(0), AT(1), AT(2), AT(3)};
#else
  return (vec){AT(0), AT(1)};
#endif
}

/* The atoms of a cluster lie anywhere in the host's arrays, so those of a later one are fetched. */
ELEC_INLINE void fetch_ahead(const elec_clusters *clusters, size_t c, const double *by_atom) {
  enum { AHEAD = 3 };
  if (c + AHEAD >= (size_t)clusters->count) return;
  const int *atom = (const int *)clusters->atom.data + (c + AHEAD) * WIDTH;
  for (int lane = 0; lane < WIDTH; lane++) __builtin_prefetch(by_atom + 3 * (size_t)atom[lane] + 1);
}

void ELEC_KERNEL(elec_pair_gather)(elec_pair *plan, int index, elec_pair_atoms atoms) {
  const elec_clusters *clusters = &plan->clusters;
  const int end = elec_share(clusters->count, index + 1, plan->parts);
  double first = 0, second = 0;
  vec all_moved2 = {0};
  for (size_t c = elec_share(clusters->count, index, plan->parts); c < (size_t)end; c++) {
    const int *atom = (const int *)clusters->atom.data + c * WIDTH;
    const double *anchor = (const double *)clusters->anchor.data + c * 3 * WIDTH;
    double *fields = (double *)clusters->fields.data + c * ELEC_FIELDS * WIDTH;
    fetch_ahead(clusters, c, atoms.x);
    for (int at = 0; at < WIDTH; at += LANES) {
      const int *index = atom + at;
      vec moved2 = {0};
      for (int d = 0; d < 3; d++) {
        const vec x = pick(atoms.x + d, index, 3), step = x - vec_load(anchor + d * WIDTH + at);
        vec_store(fields + d * WIDTH + at, x);
        moved2 += step * step;
      }
      vec_store(fields + 3 * WIDTH + at, atoms.q ? pick(atoms.q, index, 1) : vec_set(0));
      all_moved2 += moved2;
      const unsigned lenient = ((const uint16_t *)clusters->lenient.data)[c] >> at;
      moved2 = vec_choose(vec_less_in(lenient, vec_set(0), moved2), moved2 / 4, moved2);
      if (!vec_any(vec_less(vec_set(second), moved2))) continue;
      for (int lane = 0; lane < LANES; lane++) {
        second = fmax(second, fmin(first, moved2[lane]));
        first = fmax(first, moved2[lane]);
      }
    }
  }
  elec_pair_part *part = &plan->part[index];
  part->moved2[0] = first;
  part->moved2[1] = second;
  part->status = isfinite(vec_sum(all_moved2)) ? ELEC_OK : ELEC_BAD_POSITION;
}

ELEC_INLINE double lowest(vec value) {
  double least = value[0];
  for (int lane = 1; lane < LANES; lane++) least = least < value[lane] ? least : value[lane];
  return least;
}

void ELEC_KERNEL(elec_pair_anchor)(elec_pair *plan, int index) {
  const elec_clusters *clusters = &plan->clusters;
  const int end = elec_share(clusters->count, index + 1, plan->parts);
  for (size_t c = elec_share(clusters->count, index, plan->parts); c < (size_t)end; c++) {
    const double *x = (const double *)clusters->fields.data + c * ELEC_FIELDS * WIDTH;
    memcpy((double *)clusters->anchor.data + c * 3 * WIDTH, x, sizeof(double) * 3 * WIDTH);
    const int32_t *kind = (const int32_t *)clusters->kind.data + c * WIDTH;
    unsigned lenient = 0;
    for (int lane = 0; lane < WIDTH; lane++)
      lenient |= elec_pair_kind_of(&plan->tables, kind[lane])->lenient << lane;
    ((uint16_t *)clusters->lenient.data)[c] = lenient;
    elec_box *box = (elec_box *)clusters->box.data + c;
    for (int d = 0; d < 3; d++) {
      const vec a = vec_load(x + d * WIDTH), b = vec_load(x + d * WIDTH + LANES);
      box->low[d] = lowest(vec_min(a, b));
      box->high[d] = -lowest(vec_min(-a, -b));
    }
  }
}

static void scatter_tallies(const elec_pair *plan, size_t c, int filled, elec_pair_result *result) {
  const int *atom = (const int *)plan->clusters.atom.data + c * WIDTH;
  for (int p = 0; p < plan->parts; p++) {
    const double *tally = (const double *)plan->part[p].tally.data + c * ELEC_TALLIES * WIDTH;
    for (int lane = 0; lane < filled; lane++) {
      const size_t i = atom[lane];
      if (result->atom_energy) result->atom_energy[i] += tally[lane] / 2;
      for (int k = 0; result->atom_virial && k < 6; k++)
        result->atom_virial[6 * i + k] += tally[(1 + k) * WIDTH + lane] / 2;
    }
  }
}

void ELEC_KERNEL(elec_pair_scatter)(elec_pair *plan, int index, elec_pair_result *result) {
  const elec_clusters *clusters = &plan->clusters;
  const int end = elec_share(clusters->count, index + 1, plan->parts);
  const double *fields = clusters->fields.data;
  double *restrict total = result->force;
  vec virial[6] = {{0}};
  for (size_t c = elec_share(clusters->count, index, plan->parts); c < (size_t)end; c++) {
    fetch_ahead(clusters, c, total);
    vec f[3 * PARTS] = {{0}};
    for (int p = 0; p < plan->parts; p++) {
      double *force = (double *)plan->part[p].force.data + c * 3 * WIDTH;
      for (int k = 0; k < 3 * PARTS; k++) {
        f[k] += vec_load(force + k * LANES);
        vec_store(force + k * LANES, vec_set(0));
      }
    }
    const int *atom = (const int *)clusters->atom.data + c * WIDTH;
    const int filled = __builtin_popcount(((const uint16_t *)clusters->filled.data)[c]);
    for (int lane = 0; lane < filled; lane++)
      for (int d = 0; d < 3; d++)
        total[3 * (size_t)atom[lane] + d] += ((const double *)f)[d * WIDTH + lane];
    /* These forces sum to zero, so any origin will do; a near one loses the fewest digits. */
    for (int k = 0; result->want_virial && k < 6; k++) {
      const double *x = fields + ELEC_FIRST_AXIS[k] * WIDTH;
      for (int part = 0; part < PARTS; part++)
        virial[k] += (vec_load(x + c * ELEC_FIELDS * WIDTH + part * LANES) - x[0]) *
                     f[ELEC_SECOND_AXIS[k] * PARTS + part];
    }
    if (result->atom_energy || result->atom_virial) scatter_tallies(plan, c, filled, result);
  }
  for (int k = 0; k < 6; k++) plan->part[index].virial[k] = vec_sum(virial[k]);
}
