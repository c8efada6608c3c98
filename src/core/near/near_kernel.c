#include "core/near/near_lanes.h"

/* Each sum first packs the pairs that are in range, then runs its polynomials on those alone. */
enum { BATCH = 64, PACKED = BATCH * ELEC_LEAF + TOGETHER * LANES };

#if LANES == 8
ELEC_INLINE void pack(double *to, vec_mask mask, vec value) {
  vec_store(to, _mm512_mask_compress_pd(value, mask, value));
}
ELEC_INLINE int packed_count(vec_mask mask) {
  return __builtin_popcount(mask);
}
#else
/* Without a compress instruction whole vectors are kept, with zeros for the pairs out of range. */
ELEC_INLINE void pack(double *to, vec_mask mask, vec value) {
  vec_store(to, vec_keep(mask, value));
}
ELEC_INLINE int packed_count(vec_mask mask) {
  return vec_any(mask) * LANES;
}
#endif

/* Runs `step(first, size)` over `count` clusters, GROUP at a time. Where a result is stored depends
   on the results before it, and a load may have to wait for such a store (it always does under the
   mitigation of speculative store bypass). So a step loads for all its clusters before it stores.
 */
enum { GROUP = LANES / 2 };
#define IN_GROUPS(count, step)                                                                     \
  do {                                                                                             \
    int first_of_group = 0;                                                                        \
    for (; first_of_group + GROUP <= (count); first_of_group += GROUP)                             \
      step(first_of_group, GROUP);                                                                 \
    for (; first_of_group < (count); first_of_group++) step(first_of_group, 1);                    \
  } while (0)

ELEC_INLINE int keep_within(const elec_cluster *clusters, const int *candidates, int size,
                            const double x[3], vec radius2, int *kept) {
  int candidate[GROUP], within[GROUP] = {0}, found = 0;
  for (int v = 0; v < size * PER_CLUSTER; v++) {
    const int c = v / PER_CLUSTER;
    vec d[3];
    candidate[c] = candidates[c];
    within[c] |= vec_any(
        vec_less(separate(x, &clusters[candidate[c]], v % PER_CLUSTER * LANES, d), radius2));
  }
  for (int c = 0; c < size; c++) {
    kept[found] = candidate[c];
    found += within[c];
  }
  return found;
}

int ELEC_KERNEL(elec_clusters_within)(const elec_cluster *clusters, const int *candidates,
                                      int count, const double x[3], double radius, int *kept) {
  const double at[3] = {x[0], x[1], x[2]};
  int found = 0;
#define KEEP(c, size)                                                                              \
  found += keep_within(clusters, candidates + (c), size, at, vec_set(radius * radius), kept + found)
  IN_GROUPS(count, KEEP);
  return found;
}

ELEC_INLINE size_t pack_screened(const elec_cluster *clusters, const int *list, int size,
                                 const double x[3], vec reach2, double *r2, double *q) {
  vec distance2[GROUP * PER_CLUSTER], charge[GROUP * PER_CLUSTER];
  for (int v = 0; v < size * PER_CLUSTER; v++) {
    const elec_cluster *cluster = &clusters[list[v / PER_CLUSTER]];
    vec d[3];
    distance2[v] = separate(x, cluster, v % PER_CLUSTER * LANES, d);
    charge[v] = vec_load(&cluster->q[v % PER_CLUSTER * LANES]);
  }
  size_t count = 0;
  for (int v = 0; v < size * PER_CLUSTER; v++) {
    const vec_mask inside = vec_less(distance2[v], reach2);
    pack(r2 + count, inside, distance2[v]);
    pack(q + count, inside, charge[v]);
    count += packed_count(inside);
  }
  return count;
}

ELEC_INLINE double screened_shift(const elec_screening *screening) {
  return screening->shifted ? erfc(screening->g * screening->cutoff) / screening->cutoff : 0;
}

ELEC_INLINE double screened_reach2(const elec_near_job *job) {
  const double g = job->screening.g, cutoff2 = job->screening.cutoff * job->screening.cutoff;
  return g > 0 ? fmin(cutoff2, job->screened_series.limit / (g * g)) : cutoff2;
}

void ELEC_KERNEL(elec_screened_sum)(const elec_near_job *job, elec_records records,
                                    double *potential) {
  const elec_erf_series *series = &job->screened_series;
  const elec_cluster *clusters = job->clusters;
  const double g = job->screening.g, shift = screened_shift(&job->screening);
  const vec reach2 = vec_set(screened_reach2(job));
  _Alignas(64) double r2[PACKED], q[PACKED];

  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    const double *position = &job->atoms.x[3 * (size_t)job->target_index[record[0]]];
    const double x[3] = {position[0], position[1], position[2]};
    vec sum = vec_set(0);
    for (int first = 0; first < record[1]; first += BATCH) {
      const int *list = record + 2 + first,
                length = record[1] - first < BATCH ? record[1] - first : BATCH;
      size_t count = 0;
#define PACK_SCREENED(c, size)                                                                     \
  count += pack_screened(clusters, list + (c), size, x, reach2, r2 + count, q + count)
      IN_GROUPS(length, PACK_SCREENED);
      for (int v = 0; v < TOGETHER; v++) {
        vec_store(r2 + count + v * LANES, vec_set(0));
        vec_store(q + count + v * LANES, vec_set(0));
      }
      for (size_t i = 0; i < count; i += TOGETHER * LANES) {
        vec smooth[TOGETHER];
        for (int v = 0; v < TOGETHER; v++) smooth[v] = g * g * vec_load(r2 + i + v * LANES);
        evaluate(series, series->value, TOGETHER, smooth);
        for (int v = 0; v < TOGETHER; v++)
          sum += vec_load(q + i + v * LANES) *
                 (inverse_root_or_zero(vec_load(r2 + i + v * LANES)) - (g * smooth[v] + shift));
      }
    }
    potential[record[0]] += vec_sum(sum);
  }
}

typedef struct {
  vec potential, gradient[3], stress[6];
} gaussian_sums;

/* What the Wolf sum takes off: the Gaussian term at the cutoff. */
ELEC_INLINE vec gaussian_at_cutoff(const elec_near_job *job, vec eta) {
  const double cutoff = job->screening.cutoff;
  vec smooth = eta * eta * (cutoff * cutoff);
  const vec_mask reaches = vec_less(smooth, vec_set(job->gaussian_series.limit));
  if (!vec_any(reaches)) return vec_set(0);
  evaluate(&job->gaussian_series, job->gaussian_series.value, 1, &smooth);
  return vec_keep(reaches, eta * smooth - 1 / cutoff);
}

ELEC_INLINE void add_gaussians(const elec_near_job *job, int wanted, const vec d[3], vec q,
                               vec width2, gaussian_sums *sums) {
  const elec_erf_series *series = &job->gaussian_series;
  const vec r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
  const vec eta = inverse_root_or_zero(width2), inverse = inverse_root_or_zero(r2);
  vec value = r2 * eta * eta, slope = value;
  evaluate(series, series->value, 1, &value);
  sums->potential += q * (eta * value - inverse);
  if (job->screening.shifted) sums->potential -= q * gaussian_at_cutoff(job, eta);
  if (!(wanted & ELEC_GRADIENT)) return;
  evaluate(series, series->slope, 1, &slope);
  /* The charge goes in early, to keep the powers of a length in metres within range. */
  const vec radial = q * inverse * inverse * inverse - q * eta * eta * eta * slope;
  for (int a = 0; a < 3; a++) sums->gradient[a] += radial * d[a];
  for (int c = 0; wanted & ELEC_STRESS && c < 6; c++)
    sums->stress[c] -= radial * d[ELEC_FIRST_AXIS[c]] * d[ELEC_SECOND_AXIS[c]];
}

enum { Q = 3, WIDTH2, COLUMNS }; /* after the three of the separation */

typedef struct {
  double x[3], width2, limit, cutoff2;
} gaussian_target;

ELEC_INLINE size_t pack_gaussian(const elec_cluster *clusters, const int *list, int size,
                                 const gaussian_target *target, double packed[COLUMNS][PACKED],
                                 size_t count) {
  vec column[GROUP * PER_CLUSTER][COLUMNS];
  vec_mask inside[GROUP * PER_CLUSTER];
  for (int v = 0; v < size * PER_CLUSTER; v++) {
    const elec_cluster *cluster = &clusters[list[v / PER_CLUSTER]];
    const int lane = v % PER_CLUSTER * LANES;
    const vec r2 = separate(target->x, cluster, lane, column[v]);
    column[v][Q] = vec_load(&cluster->q[lane]);
    column[v][WIDTH2] = target->width2 + vec_load(&cluster->width2[lane]);
    inside[v] =
        vec_less(r2, target->limit * column[v][WIDTH2]) & vec_less(r2, vec_set(target->cutoff2));
  }
  /* Most listed pairs are in the skin, or beyond it. */
  vec_mask any = inside[0];
  for (int v = 1; v < size * PER_CLUSTER; v++) any |= inside[v];
  if (!vec_any(any)) return count;
  for (int v = 0; v < size * PER_CLUSTER; v++) {
    for (int k = 0; k < COLUMNS; k++) pack(packed[k] + count, inside[v], column[v][k]);
    count += packed_count(inside[v]);
  }
  return count;
}

/* Packs the pairs in range from the BATCH clusters of a record from `first` on, and counts them. */
ELEC_INLINE size_t pack_record(const elec_near_job *job, const int *record, int first,
                               double packed[COLUMNS][PACKED]) {
  const size_t atom = job->target_index[record[0]];
  const double *x = &job->atoms.x[3 * atom];
  const gaussian_target own = {{x[0], x[1], x[2]},
                               job->atoms.width2[atom],
                               job->gaussian_series.limit,
                               job->screening.cutoff * job->screening.cutoff};
  const elec_cluster *clusters = job->clusters;
  const int *list = record + 2 + first,
            length = record[1] - first < BATCH ? record[1] - first : BATCH;
  size_t count = 0;
#define PACK_GAUSSIAN(c, size)                                                                     \
  count = pack_gaussian(clusters, list + (c), size, &own, packed, count)
  IN_GROUPS(length, PACK_GAUSSIAN);
  for (int k = 0; count && k < COLUMNS; k++) vec_store(packed[k] + count, vec_set(0));
  return count;
}

ELEC_INLINE void add_packed(const elec_near_job *job, int wanted, double packed[COLUMNS][PACKED],
                            size_t at, vec q, gaussian_sums *sums) {
  const vec d[3] = {vec_load(packed[0] + at), vec_load(packed[1] + at), vec_load(packed[2] + at)};
  add_gaussians(job, wanted, d, q, vec_load(packed[WIDTH2] + at), sums);
}

ELEC_INLINE void gaussian_sum(const elec_near_job *job, elec_records records, elec_field field,
                              int found) {
  _Alignas(64) double packed[COLUMNS][PACKED];
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    gaussian_sums sums = {0};
    bool any = false;
    for (int first = 0; first < record[1]; first += BATCH) {
      const size_t count = pack_record(job, record, first, packed);
      any = any || count;
      for (size_t i = 0; i < count; i += LANES)
        add_packed(job, found, packed, i, vec_load(packed[Q] + i), &sums);
    }
    if (!any) continue;
    const size_t target = record[0];
    if (field.wanted & ELEC_POTENTIAL) field.potential[target] += vec_sum(sums.potential);
    for (int a = 0; found & field.wanted & ELEC_GRADIENT && a < 3; a++)
      field.gradient[3 * target + a] += vec_sum(sums.gradient[a]);
    for (int c = 0; found & ELEC_STRESS && c < 6; c++)
      field.stress[6 * target + c] += vec_sum(sums.stress[c]);
  }
}

void ELEC_KERNEL(elec_gaussian_sum)(const elec_near_job *job, elec_records records,
                                    elec_field field) {
  if (field.wanted & ELEC_STRESS)
    gaussian_sum(job, records, field, ELEC_GRADIENT | ELEC_STRESS);
  else if (field.wanted & ELEC_GRADIENT)
    gaussian_sum(job, records, field, ELEC_GRADIENT);
  else
    gaussian_sum(job, records, field, 0);
}

typedef float overlap_term __attribute__((vector_size(4 * sizeof(float))));

elec_status ELEC_KERNEL(elec_store_overlaps)(const elec_near_job *job, elec_records records,
                                             elec_overlaps *overlaps) {
  _Alignas(64) double packed[COLUMNS][PACKED];
  size_t terms = overlaps->length = 0;
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    const size_t most = (size_t)record[1] * ELEC_LEAF;
    int *made = elec_reserve(&overlaps->records, (overlaps->length + 2 + most) * sizeof *made);
    overlap_term *term = elec_reserve(&overlaps->terms, (terms + most) * sizeof *term);
    if (!made || !term) return ELEC_NO_MEMORY;
    made += overlaps->length;
    made[0] = record[0];
    made[1] = 0;
    for (int first = 0; first < record[1]; first += BATCH) {
      for (size_t i = 0, count = pack_record(job, record, first, packed); i < count; i += LANES) {
        gaussian_sums one = {0};
        add_packed(job, ELEC_GRADIENT, packed, i, vec_set(1), &one);
        for (int lane = 0; lane < LANES; lane++) {
          if (packed[Q][i + lane] == 0) continue;
          made[2 + made[1]++] = (int)packed[Q][i + lane] - 1;
          term[terms++] = (overlap_term){(float)one.gradient[0][lane], (float)one.gradient[1][lane],
                                         (float)one.gradient[2][lane], (float)one.potential[lane]};
        }
      }
    }
    overlaps->length += 2 + made[1];
  }
  return ELEC_OK;
}

void ELEC_KERNEL(elec_overlap_sum)(const elec_overlaps *overlaps, const double *q,
                                   elec_field field) {
  const overlap_term *term = overlaps->terms.data;
  const int *records = overlaps->records.data;
  for (size_t at = 0; at < overlaps->length; at += 2 + records[at + 1]) {
    overlap_term sum = {0};
    for (int n = 0; n < records[at + 1]; n++) sum += *term++ * (float)q[records[at + 2 + n]];
    const size_t target = records[at];
    if (field.wanted & ELEC_POTENTIAL) field.potential[target] += sum[3];
    for (int a = 0; field.wanted & ELEC_GRADIENT && a < 3; a++)
      field.gradient[3 * target + a] += sum[a];
  }
}

void ELEC_KERNEL(elec_tabulate_terms)(const elec_near_job *job, elec_records records, bool single,
                                      void *terms) {
  size_t at = 0;
  const double g = job->screening.g, shift = screened_shift(&job->screening);
  const vec reach2 = vec_set(screened_reach2(job));
  const vec cutoff2 = vec_set(job->screening.cutoff * job->screening.cutoff);
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    const size_t atom = job->target_index[record[0]];
    for (int v = 0; v < record[1] * PER_CLUSTER; v++, at += LANES) {
      const elec_cluster *cluster = &job->clusters[record[2 + v / PER_CLUSTER]];
      const int lane = v % PER_CLUSTER * LANES;
      vec d[3];
      const vec r2 = separate(&job->atoms.x[3 * atom], cluster, lane, d);
      const vec width2 = job->atoms.width2[atom] + vec_load(&cluster->width2[lane]);
      const vec_mask overlaps =
          vec_less(r2, job->gaussian_series.limit * width2) & vec_less(r2, cutoff2);
      gaussian_sums sums = {0};
      if (vec_any(overlaps)) {
        for (int a = 0; a < 3; a++) d[a] = vec_keep(overlaps, d[a]);
        add_gaussians(job, 0, d, vec_keep(overlaps, vec_set(1)), vec_keep(overlaps, width2), &sums);
      }
      const vec_mask inside = vec_less(r2, reach2);
      vec smooth = g * g * vec_keep(inside, r2);
      evaluate(&job->screened_series, job->screened_series.value, 1, &smooth);
      const vec term =
          sums.potential + vec_keep(inside, inverse_root_or_zero(r2) - (g * smooth + shift));
      store_term(terms, single, at, term);
    }
  }
}

void ELEC_KERNEL(elec_tabulated_sum)(elec_records records, bool single, const void *stored,
                                     const double *charges, double *potential) {
  enum { BYTES_AHEAD = 2048 };
  const size_t bytes = single ? sizeof(float) : sizeof(double);
  const char *terms = stored;
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    vec sum = vec_set(0);
    for (int c = 0; c < record[1]; c++, terms += ELEC_LEAF * bytes) {
      const double *q = charges + (size_t)record[2 + c] * ELEC_LEAF;
      __builtin_prefetch(terms + BYTES_AHEAD, 0, 2);
      for (int lane = 0; lane < ELEC_LEAF; lane += LANES)
        sum += (single ? (vec)load_floats((const float *)terms + lane)
                       : vec_load((const double *)terms + lane)) *
               vec_load(q + lane);
    }
    potential[record[0]] += vec_sum(sum);
  }
}
