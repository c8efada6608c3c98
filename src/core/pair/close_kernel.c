/* Forces from the flat list of close pairs: all that the lists of clusters leave out. No term is
   the difference of two singular ones, so bonded atoms and Gaussians may sit at one place. */
#include "core/pair/lanes.h"

enum { CHUNK = BATCH * LANES };

/* A batch of pairs, a value per pair in each array. */
typedef struct {
  double delta[3][CHUNK], qq[CHUNK], factor_lj[CHUNK], factor_coul[CHUNK];
  double scale[CHUNK], eta[CHUNK], cut_coul2[CHUNK], energy_shift[CHUNK], force_shift[CHUNK];
  double cut_vdw2[CHUNK], row[ELEC_FORM_ROWS][CHUNK];
  double push[CHUNK], energy[CHUNK]; /* results in the host's units; push is force over distance */
} chunk;

typedef struct {
  const chunk *pairs;
  int at;
} row_source;

ELEC_INLINE vec row_of(const row_source *from, int row) {
  return vec_load(from->pairs->row[row] + from->at);
}

#include "core/pair/forms.h"

/* Places beyond `count` repeat the last pair, with no cutoff to be within. */
ELEC_INLINE void load_chunk(chunk *restrict to, const elec_pair *plan, const elec_close_pair *pair,
                            int count, const elec_pair_special *special) {
  static const elec_pair_terms NOTHING = {0};
  const elec_pair_tables *tables = &plan->tables;
  const double *fields = plan->clusters.fields.data;
  const int32_t *kind = plan->clusters.kind.data;
  const bool bare = tables->form == ELEC_DAMPING, walls = bare || tables->form == ELEC_BORN;
  for (int k = 0; k < CHUNK; k++) {
    const elec_close_pair one = pair[k < count ? k : count - 1];
    const double *i = fields + place_of(one.i, ELEC_FIELDS);
    const double *j = fields + place_of(one.j, ELEC_FIELDS);
    const elec_pair_terms *terms =
        k < count ? elec_pair_terms_between(tables, kind[one.i], kind[one.j]) : &NOTHING;
    for (int d = 0; d < 3; d++) to->delta[d][k] = i[d * WIDTH] - j[d * WIDTH];
    to->qq[k] = i[3 * WIDTH] * j[3 * WIDTH];
    to->factor_lj[k] = special->lj[one.level];
    to->factor_coul[k] = special->coul[one.level];
    to->scale[k] = terms->coulomb;
    to->eta[k] = terms->eta;
    to->cut_coul2[k] = terms->cut_coul2;
    to->energy_shift[k] = terms->energy_shift;
    to->force_shift[k] = terms->force_shift;
    const bool counts = to->factor_lj[k] != 0 || (bare && to->factor_coul[k] != 0);
    to->cut_vdw2[k] = counts ? terms->cut_vdw2 : 0;
    if (!counts) continue;
    const double *row =
        (const double *)tables->double_rows.data + elec_pair_row(tables, kind[one.i], 0);
    for (int n = 0; n < ELEC_FORM_ROWS && (walls || n < ELEC_ROW_AMPLITUDE); n++)
      to->row[n][k] = row[n * tables->row_length + kind[one.j]];
  }
}

ELEC_INLINE vec_mask nonzero(vec value) {
  return vec_less(vec_set(0), value) | vec_less(value, vec_set(0));
}

static void store_sum(chunk *p, int at, form_value term, bool energy, double *total) {
  vec_store(p->push + at, vec_load(p->push + at) + term.push);
  if (!energy) return;
  vec_store(p->energy + at, vec_load(p->energy + at) + term.energy);
  *total += vec_sum(term.energy);
}

ELEC_INLINE void add_coulomb(chunk *p, const elec_pair_tables *tables, const vec r2[BATCH],
                             bool energy, elec_pair_part *part) {
  const elec_erf_series *screened = &tables->screened, *gaussian = &tables->gaussian;
  const double a = tables->point_term.a / tables->scales.length;
  const double smooth_cut = tables->scales.point_cut;
  vec t_smooth[BATCH], t_bare[BATCH];
  vec smooth_slope[BATCH], bare_slope[BATCH], smooth[BATCH], bare[BATCH];
  EACH_OF_BATCH {
    const vec eta = vec_load(p->eta + b * LANES);
    t_smooth[b] = screened->scale * a * a * r2[b] - 1;
    t_bare[b] = gaussian->scale * eta * eta * r2[b] - 1;
    bare_slope[b] = smooth[b] = bare[b] = vec_set(0);
  }
  batch_polynomial(screened->slope, screened->terms, t_smooth, smooth_slope);
  if (energy) batch_polynomial(screened->value, screened->terms, t_smooth, smooth);
  if (tables->gaussians) {
    batch_polynomial(gaussian->slope, gaussian->terms, t_bare, bare_slope);
    if (energy) batch_polynomial(gaussian->value, gaussian->terms, t_bare, bare);
  }

  for (int b = 0; b < BATCH; b++) {
    const int at = b * LANES;
    const vec eta = vec_load(p->eta + at), factor = vec_load(p->factor_coul + at);
    const vec qq = vec_load(p->scale + at) * vec_load(p->qq + at);
    const vec inverse = vec_rsqrt(r2[b]), inverse3 = inverse * inverse * inverse;
    /* Beyond its series, erf is one. */
    const vec_mask smoothed = vec_less(r2[b], vec_set(smooth_cut * smooth_cut));
    const vec_mask overlap = nonzero(eta) & vec_less(t_bare[b], vec_set(1));
    const vec_mask within = vec_less(r2[b], vec_load(p->cut_coul2 + at)) & nonzero(qq);

    const vec whole_slope = vec_choose(overlap, eta * eta * eta * bare_slope[b], inverse3);
    const vec slope = vec_keep(nonzero(factor), factor * whole_slope) -
                      vec_choose(smoothed, a * a * a * smooth_slope[b], inverse3) -
                      vec_keep(nonzero(r2[b]), vec_load(p->force_shift + at) * inverse);
    const vec whole = vec_choose(overlap, eta * bare[b], inverse);
    const vec value = vec_keep(nonzero(factor), factor * whole) -
                      vec_choose(smoothed, a * smooth[b], inverse) - vec_load(p->energy_shift + at);
    store_sum(p, at, (form_value){vec_keep(within, qq * slope), vec_keep(within, qq * value)},
              energy, &part->coul);
  }
}

ELEC_INLINE void add_form(chunk *p, const elec_pair_tables *tables, const vec r2[BATCH],
                          bool energy, elec_pair_part *part) {
  const double length = tables->scales.length, unit = tables->scales.force * length;
  for (int b = 0; b < BATCH; b++) {
    const int at = b * LANES;
    const vec_mask within = vec_less(r2[b], vec_load(p->cut_vdw2 + at));
    if (!vec_any(within)) continue;
    const row_source rows = {p, at};
    const vec scaled2 = r2[b] / (length * length), inverse = vec_rsqrt(scaled2);
    const distances apart = {scaled2, inverse, inverse * inverse};
    form_value term =
        form_at(&tables->constants, &rows, apart, (form_request){tables->form, energy, true});
    vec weight = unit * vec_load(p->factor_lj + at);
    term = (form_value){weight * term.push, weight * term.energy};
    if (tables->form == ELEC_DAMPING) {
      const vec bare =
          unit * vec_load(p->factor_coul + at) * row_of(&rows, ELEC_ROW_AMPLITUDE) * inverse;
      weight = tables->charge_scale * tables->charge_scale * vec_load(p->qq + at);
      term =
          (form_value){weight * (term.push - bare * apart.inverse2), weight * (term.energy - bare)};
    }
    term = (form_value){vec_keep(within, term.push / (length * length)),
                        vec_keep(within, term.energy)};
    store_sum(p, at, term, energy, tables->form == ELEC_DAMPING ? &part->coul : &part->vdw);
  }
}

/* The host's own values, which also lets it refuse a pair that is too close for its table. */
static void add_curves(chunk *p, const elec_pair *plan, const elec_close_pair *pair, int count,
                       const double *r2, elec_pair_part *part) {
  const elec_pair_tables *tables = &plan->tables;
  const int32_t *kind = plan->clusters.kind.data;
  for (int k = 0; k < count; k++) {
    if (!(r2[k] < p->cut_vdw2[k])) continue;
    const elec_radial term =
        tables->source.at(tables->source.owner, elec_pair_kind_of(tables, kind[pair[k].i])->type,
                          elec_pair_kind_of(tables, kind[pair[k].j])->type, r2[k]);
    p->push[k] = p->factor_lj[k] * term.slope;
    part->vdw += p->energy[k] = p->factor_lj[k] * term.value;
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

void ELEC_KERNEL(elec_pair_close)(const elec_pair *plan, elec_pair_part *part,
                                  elec_pair_detail detail, const elec_pair_special *special) {
  const elec_pair_tables *tables = &plan->tables;
  const bool energy = detail != ELEC_PAIR_FORCES;
  _Alignas(64) chunk p;
  memset(p.row, 0, sizeof p.row);
  for (size_t first = 0; first < part->close_pairs; first += CHUNK) {
    const elec_close_pair *pair = (const elec_close_pair *)part->close_pair.data + first;
    const int count = part->close_pairs - first < CHUNK ? (int)(part->close_pairs - first) : CHUNK;
    load_chunk(&p, plan, pair, count, special);
    vec r2[BATCH];
    EACH_OF_BATCH {
      r2[b] = vec_set(0);
      vec_store(p.push + b * LANES, r2[b]);
      vec_store(p.energy + b * LANES, r2[b]);
      for (int d = 0; d < 3; d++)
        r2[b] += vec_load(p.delta[d] + b * LANES) * vec_load(p.delta[d] + b * LANES);
    }
    if (tables->point_term.cut > 0) add_coulomb(&p, tables, r2, energy, part);
    if (tables->form == ELEC_CURVE)
      add_curves(&p, plan, pair, count, (const double *)r2, part);
    else
      add_form(&p, tables, r2, energy, part);
    add_forces(&p, pair, count, part->force.data);
    if (detail == ELEC_PAIR_PER_ATOM) add_tallies(&p, pair, count, part->tally.data);
  }
}
