/* ReaxFF's Coulomb term, and the term that gives it a long range. */
#include "core/near/near_lanes.h"

/* TOGETHER vectors of a record's sources, as its target sees them. Beyond its end the last repeats.
 */
typedef struct {
  vec d[TOGETHER][3], r2[TOGETHER], inverse[TOGETHER], x[TOGETHER]; /* x is r over the cutoff */
  vec q[TOGETHER], root[TOGETHER];
  vec_mask inside[TOGETHER];
} sources;

ELEC_INLINE void load(const elec_near_job *job, const int *record, int first, sources *s) {
  const double *own = &job->atoms.x[3 * (size_t)job->target_index[record[0]]];
  const double cutoff = job->screening.cutoff;
  for (int v = 0, last = record[1] * PER_CLUSTER - 1; v < TOGETHER; v++) {
    const int at = first + v < last ? first + v : last, lane = at % PER_CLUSTER * LANES;
    const elec_cluster *cluster = &job->clusters[record[2 + at / PER_CLUSTER]];
    const vec r2 = separate(own, cluster, lane, s->d[v]);
    s->inside[v] = vec_less(r2, vec_set(first + v <= last ? cutoff * cutoff : 0));
    s->r2[v] = vec_keep(s->inside[v], r2);
    s->inverse[v] = inverse_root_or_zero(s->r2[v]);
    s->x[v] = s->r2[v] * s->inverse[v] * (1 / cutoff);
    s->q[v] = vec_load(&cluster->q[lane]);
    s->root[v] = vec_load(&cluster->width2[lane]);
  }
}

/* One less the taper, over x^4. */
ELEC_INLINE vec fading(vec x) {
  return 35 + x * (-84 + x * (70 - 20 * x));
}

/* erf(g r) / r, or with `slope` minus its derivative over r. */
ELEC_INLINE void smooth_part(const elec_near_job *job, const sources *s, bool slope, vec *result) {
  const elec_erf_series *series = &job->screened_series;
  const double g = job->screening.g;
  for (int v = 0; v < TOGETHER; v++) result[v] = vec_min(g * g * s->r2[v], vec_set(series->limit));
  evaluate(series, slope ? series->slope : series->value, TOGETHER, result);
  for (int v = 0; v < TOGETHER; v++)
    result[v] = vec_choose(vec_less(g * g * s->r2[v], vec_set(series->limit)),
                           (slope ? g * g * g : g) * result[v],
                           slope ? s->inverse[v] * s->inverse[v] * s->inverse[v] : s->inverse[v]);
}

/* (r^3 + c^3)^(-1/3). The first guess is within 6 %, and each round raises its error to the fourth
   power. */
ELEC_INLINE vec shielded(vec r, vec c) {
  const vec cubes = r * r * r + c * c * c;
  vec y = 1.06 * vec_rsqrt(r * r + c * c);
  for (int round = 0; round < 2; round++) {
    const vec e = 1 - cubes * y * y * y;
    y += y * e * (1.0 / 3 + e * (2.0 / 9 + e * (14.0 / 81)));
  }
  return y;
}

void ELEC_KERNEL(elec_tabulate_shielded)(const elec_near_job *job, elec_records records,
                                         bool single, void *terms) {
  const double cutoff = job->screening.cutoff;
  const bool complete = job->screening.g > 0;
  size_t at = 0;
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    const double root = elec_root_of_core(job->atoms.width2[job->target_index[record[0]]]);
    for (int first = 0, count = record[1] * PER_CLUSTER; first < count; first += TOGETHER) {
      sources s;
      vec term[TOGETHER], smooth[TOGETHER] = {{0}};
      load(job, record, first, &s);
      if (complete) smooth_part(job, &s, false, smooth);
      for (int v = 0; v < TOGETHER; v++) {
        const vec x = s.x[v], faded = x * x * x * fading(x);
        term[v] = (1 - x * faded) * shielded(x * cutoff, root * s.root[v]);
        if (complete) term[v] += faded * (1 / cutoff) - smooth[v];
      }
      for (int v = 0; v < TOGETHER && first + v < count; v++, at += LANES)
        store_term(terms, single, at, vec_keep(s.inside[v], term[v]));
    }
  }
}

void ELEC_KERNEL(elec_completion_sum)(const elec_near_job *job, elec_records records,
                                      elec_field field) {
  const int wanted = field.wanted;
  const double per_cutoff = 1 / job->screening.cutoff;
  for (const int *record = records.begin; record < records.end; record += 2 + record[1]) {
    vec potential = {0}, gradient[3] = {{0}}, stress[6] = {{0}};
    for (int first = 0; first < record[1] * PER_CLUSTER; first += TOGETHER) {
      sources s;
      vec value[TOGETHER] = {{0}}, slope[TOGETHER];
      load(job, record, first, &s);
      if (wanted & ELEC_POTENTIAL) smooth_part(job, &s, false, value);
      smooth_part(job, &s, true, slope);
      for (int v = 0; v < TOGETHER; v++) {
        /* The kspace style has each atom's term with itself. */
        const vec x = s.x[v], q = vec_keep(vec_less(vec_set(0), s.r2[v]), s.q[v]);
        if (wanted & ELEC_POTENTIAL)
          potential += q * (x * x * x * fading(x) * per_cutoff - value[v]);
        const vec rise = x * (105 + x * (-336 + x * (350 - 120 * x)));
        const vec radial = q * (rise * (per_cutoff * per_cutoff * per_cutoff) + slope[v]);
        for (int a = 0; a < 3; a++) gradient[a] += radial * s.d[v][a];
        for (int c = 0; wanted & ELEC_STRESS && c < 6; c++)
          stress[c] -= radial * s.d[v][ELEC_FIRST_AXIS[c]] * s.d[v][ELEC_SECOND_AXIS[c]];
      }
    }
    const size_t target = record[0];
    if (wanted & ELEC_POTENTIAL) field.potential[target] += vec_sum(potential);
    for (int a = 0; field.wanted & ELEC_GRADIENT && a < 3; a++)
      field.gradient[3 * target + a] += vec_sum(gradient[a]);
    for (int c = 0; wanted & ELEC_STRESS && c < 6; c++)
      field.stress[6 * target + c] += vec_sum(stress[c]);
  }
}
