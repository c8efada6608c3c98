/* Forces from the flat list of close pairs: all that the lists of clusters leave out. No term is
   the difference of two singular ones, so bonded atoms and Gaussians may sit at one place. */
#include "core/pair/lanes.h"

enum { CHUNK = BATCH * LANES };

/* A batch of pairs, a value per pair in each array. Repulsion and dispersion are weighted. */
typedef struct {
  double delta[3][CHUNK], qq[CHUNK], factor[CHUNK], eta[CHUNK], cut_coul2[CHUNK];
  double c12[CHUNK], c6[CHUNK], offset[CHUNK], cut_vdw2[CHUNK];
  double c8[CHUNK], amplitude[CHUNK], contact[CHUNK], decay[CHUNK];
  double energy_shift[CHUNK], force_shift[CHUNK];
  double push[CHUNK], energy[CHUNK]; /* results; push is the repulsion over the distance */
} chunk;

/* Places beyond `count` repeat the last pair, with no cutoff to be within. */
ELEC_INLINE void load_chunk(chunk *restrict to, const elec_pair *plan, const elec_close_pair *pair,
                            int count, const elec_pair_special *special, bool energy) {
  static const elec_pair_terms NOTHING = {0};
  const double *fields = plan->clusters.fields.data;
  const int32_t *kind = plan->clusters.kind.data;
  const elec_pair_terms *table = plan->tables.terms.data;
  for (int k = 0; k < CHUNK; k++) {
    const elec_close_pair one = pair[k < count ? k : count - 1];
    const double *i = fields + place_of(one.i, ELEC_FIELDS);
    const double *j = fields + place_of(one.j, ELEC_FIELDS);
    const elec_pair_terms *terms =
        k < count ? &table[kind[one.i] * plan->tables.kinds + kind[one.j]] : &NOTHING;
    for (int d = 0; d < 3; d++) to->delta[d][k] = i[d * WIDTH] - j[d * WIDTH];
    to->qq[k] = terms->coulomb * i[3 * WIDTH] * j[3 * WIDTH];
    to->factor[k] = special->coul[one.level];
    to->eta[k] = terms->eta;
    to->cut_coul2[k] = terms->cut_coul2;
    to->c12[k] = special->lj[one.level] * terms->vdw.c12;
    to->c6[k] = special->lj[one.level] * terms->vdw.c6;
    to->cut_vdw2[k] = special->lj[one.level] != 0 ? terms->cut_vdw2 : 0;
    if (plan->tables.born) {
      to->c8[k] = special->lj[one.level] * terms->vdw.c8;
      to->amplitude[k] = special->lj[one.level] * terms->vdw.amplitude;
      to->contact[k] = terms->vdw.contact;
      to->decay[k] = terms->vdw.decay;
    }
    to->force_shift[k] = terms->force_shift;
    if (!energy) continue;
    to->offset[k] = special->lj[one.level] * terms->offset;
    to->energy_shift[k] = terms->energy_shift;
  }
}

ELEC_INLINE vec_mask nonzero(vec value) {
  return vec_less(vec_set(0), value) | vec_less(value, vec_set(0));
}

ELEC_INLINE void solve_chunk(chunk *p, const elec_pair_tables *tables, elec_pair_part *part,
                             bool energy) {
  const elec_erf_series *screened = &tables->screened, *gaussian = &tables->gaussian;
  const double a = tables->point_term.a / tables->length;
  const double smooth_cut = tables->point_term.cut * tables->length;
  vec r2[BATCH], t_smooth[BATCH], t_bare[BATCH];
  EACH_OF_BATCH {
    const vec eta = vec_load(p->eta + b * LANES);
    r2[b] = vec_set(0);
    for (int d = 0; d < 3; d++)
      r2[b] += vec_load(p->delta[d] + b * LANES) * vec_load(p->delta[d] + b * LANES);
    t_smooth[b] = screened->scale * a * a * r2[b] - 1;
    t_bare[b] = gaussian->scale * eta * eta * r2[b] - 1;
  }
  vec smooth_slope[BATCH], bare_slope[BATCH], smooth[BATCH], bare[BATCH];
  EACH_OF_BATCH smooth_slope[b] = bare_slope[b] = smooth[b] = bare[b] = vec_set(0);
  if (smooth_cut > 0) {
    batch_polynomial(screened->slope, screened->terms, t_smooth, smooth_slope);
    if (energy) batch_polynomial(screened->value, screened->terms, t_smooth, smooth);
  }
  if (tables->gaussians) {
    batch_polynomial(gaussian->slope, gaussian->terms, t_bare, bare_slope);
    if (energy) batch_polynomial(gaussian->value, gaussian->terms, t_bare, bare);
  }

  EACH_OF_BATCH {
    const int at = b * LANES;
    const vec eta = vec_load(p->eta + at), factor = vec_load(p->factor + at);
    const vec qq = vec_load(p->qq + at);
    const vec c12 = vec_load(p->c12 + at), c6 = vec_load(p->c6 + at);
    const vec inverse = vec_rsqrt(r2[b]), inverse2 = inverse * inverse;
    const vec inverse3 = inverse2 * inverse, inverse6 = inverse3 * inverse3;
    /* Beyond its series, erf is one. */
    const vec_mask smoothed = vec_less(r2[b], vec_set(smooth_cut * smooth_cut));
    const vec_mask overlap = nonzero(eta) & vec_less(t_bare[b], vec_set(1));
    const vec_mask in_coul = vec_less(r2[b], vec_load(p->cut_coul2 + at)) & nonzero(qq);
    const vec_mask in_vdw = vec_less(r2[b], vec_load(p->cut_vdw2 + at));

    const vec whole_slope = vec_choose(overlap, eta * eta * eta * bare_slope[b], inverse3);
    const vec slope = vec_keep(nonzero(factor), factor * whole_slope) -
                      vec_choose(smoothed, a * a * a * smooth_slope[b], inverse3) -
                      vec_keep(nonzero(r2[b]), vec_load(p->force_shift + at) * inverse);
    vec vdw = (c12 * inverse6 - c6) * inverse6;
    vec vdw_push = (12 * c12 * inverse6 - 6 * c6) * inverse6 * inverse2;
    if (tables->born) {
      const vec decay = vec_load(p->decay + at), e8 = vec_load(p->c8 + at) * inverse6 * inverse2;
      const vec wall = vec_load(p->amplitude + at) *
                       vec_exp((vec_load(p->contact + at) - r2[b] * inverse) * decay);
      vdw += e8 + wall;
      vdw_push += 8 * e8 * inverse2 + wall * decay * inverse;
    }
    vec_store(p->push + at, vec_keep(in_coul, qq * slope) + vec_keep(in_vdw, vdw_push));
    if (!energy) continue;

    const vec whole = vec_choose(overlap, eta * bare[b], inverse);
    const vec value = vec_keep(nonzero(factor), factor * whole) -
                      vec_choose(smoothed, a * smooth[b], inverse) - vec_load(p->energy_shift + at);
    const vec coul = vec_keep(in_coul, qq * value);
    vdw = vec_keep(in_vdw, vdw - vec_load(p->offset + at));
    vec_store(p->energy + at, coul + vdw);
    part->coul += vec_sum(coul);
    part->vdw += vec_sum(vdw);
  }
}

ELEC_INLINE void add_forces(const chunk *restrict p, const elec_close_pair *pair, int count,
                            double *force) {
  for (int k = 0; k < count; k++) {
    double *i = force + place_of(pair[k].i, 3), *j = force + place_of(pair[k].j, 3);
    for (int d = 0; d < 3; d++) {
      i[d * WIDTH] += p->push[k] * p->delta[d][k];
      j[d * WIDTH] -= p->push[k] * p->delta[d][k];
    }
  }
}

static void add_tallies(const chunk *p, const elec_close_pair *pair, int count, double *tally) {
  for (int k = 0; k < count; k++) {
    for (int n = 0; n < ELEC_TALLIES; n++) {
      const double share = n == 0 ? p->energy[k]
                                  : p->push[k] * p->delta[ELEC_FIRST_AXIS[n - 1]][k] *
                                        p->delta[ELEC_SECOND_AXIS[n - 1]][k];
      tally[place_of(pair[k].i, ELEC_TALLIES) + n * WIDTH] += share;
      tally[place_of(pair[k].j, ELEC_TALLIES) + n * WIDTH] += share;
    }
  }
}

ELEC_INLINE void run_chunk(const elec_pair *plan, elec_pair_part *part, const elec_close_pair *pair,
                           int count, const elec_pair_special *special, elec_pair_detail detail) {
  _Alignas(64) chunk p;
  load_chunk(&p, plan, pair, count, special, detail != ELEC_PAIR_FORCES);
  solve_chunk(&p, &plan->tables, part, detail != ELEC_PAIR_FORCES);
  add_forces(&p, pair, count, part->force.data);
  if (detail == ELEC_PAIR_PER_ATOM) add_tallies(&p, pair, count, part->tally.data);
}

void ELEC_KERNEL(elec_pair_close)(const elec_pair *plan, elec_pair_part *part,
                                  elec_pair_detail detail, const elec_pair_special *special) {
  const elec_close_pair *pair = part->close_pair.data;
  for (size_t k = 0; k < part->close_pairs; k += CHUNK) {
    const size_t left = part->close_pairs - k;
    const int count = left < CHUNK ? (int)left : CHUNK;
    if (detail != ELEC_PAIR_FORCES)
      run_chunk(plan, part, pair + k, count, special, detail);
    else
      run_chunk(plan, part, pair + k, count, special, ELEC_PAIR_FORCES);
  }
}
