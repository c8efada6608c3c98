/* The screened term in single precision. Vectors are so wide that packing the pairs does not pay.
 */
#define ELEC_SINGLE
#include "core/near/near_kernel.h"

#include "core/base/simd.h"

enum { TOGETHER = 4, CLUSTERS_AT_ONCE = TOGETHER * LANES / ELEC_LEAF };

/* Vector v of a run of clusters; fields are x, y, z and q. */
ELEC_INLINE vec load_field(const elec_float_cluster *const *cluster, int v, int field) {
#if LANES == 2 * 8
  return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_loadu_ps(cluster[2 * v]->field[field])),
                            _mm256_loadu_ps(cluster[2 * v + 1]->field[field]), 1);
#else
  return vec_load(&cluster[v * LANES / ELEC_LEAF]->field[field][v * LANES % ELEC_LEAF]);
#endif
}

typedef struct {
  int terms;
  float scale, reach2, smooth[ELEC_SERIES_TERMS];
} polynomial;

ELEC_INLINE void find_terms(const polynomial *series, const vec x[3],
                            const elec_float_cluster *const *cluster, vec term[TOGETHER]) {
  const float *smooth = series->smooth;
  vec r2[TOGETHER], t[TOGETHER];
  for (int v = 0; v < TOGETHER; v++) {
    const vec dx = x[0] - load_field(cluster, v, 0), dy = x[1] - load_field(cluster, v, 1);
    const vec dz = x[2] - load_field(cluster, v, 2);
    r2[v] = dx * dx + dy * dy + dz * dz;
    t[v] = r2[v] * series->scale - 1;
    term[v] = smooth[series->terms - 1] * t[v] + smooth[series->terms - 2];
  }
  for (int k = series->terms - 4; k >= 0; k -= 2)
    for (int v = 0; v < TOGETHER; v++)
      term[v] = (term[v] * t[v] + smooth[k + 1]) * t[v] + smooth[k];
  for (int v = 0; v < TOGETHER; v++) {
    const vec inverse = vec_keep(vec_less(vec_set(0), r2[v]), vec_rsqrt(r2[v]));
    term[v] = vec_keep(vec_less(r2[v], vec_set(series->reach2)), inverse - term[v]);
  }
}

void ELEC_KERNEL(elec_screened_sum_single)(const elec_near_job *job, elec_records records,
                                           float *stored, bool recall, double *potential) {
  static const elec_float_cluster NOTHING = {0};
  const elec_erf_series *fitted = &job->rough_series;
  const double cutoff = job->screening.cutoff, g = job->screening.g * cutoff;
  polynomial series = {
      fitted->terms, (float)(fitted->scale * g * g), (float)fmin(1, fitted->limit / (g * g)), {0}};
  for (int k = 0; k < fitted->terms; k++) series.smooth[k] = (float)(g * fitted->value[k]);

  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    const double *position = &job->atoms.x[3 * (size_t)job->target_index[record[0]]];
    vec x[3], sum = vec_set(0);
    for (int d = 0; d < 3; d++) x[d] = vec_set(elec_near_coordinate(job, position, d));
    for (int first = 0, count = record[1]; first < count; first += CLUSTERS_AT_ONCE) {
      const elec_float_cluster *cluster[CLUSTERS_AT_ONCE];
      for (int c = 0; c < CLUSTERS_AT_ONCE; c++)
        cluster[c] = first + c < count ? &job->float_clusters[record[2 + first + c]] : &NOTHING;
      vec term[TOGETHER];
      if (stored && recall)
        for (int v = 0; v < TOGETHER; v++) term[v] = vec_load(stored + v * LANES);
      else
        find_terms(&series, x, cluster, term);
      for (int v = 0; v < TOGETHER; v++) sum += load_field(cluster, v, 3) * term[v];
      if (!stored) continue;
      for (int v = 0; !recall && v < TOGETHER; v++) vec_store(stored + v * LANES, term[v]);
      stored += TOGETHER * LANES;
    }
    potential[record[0]] += vec_sum(sum) / cutoff;
  }
}
