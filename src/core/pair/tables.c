#include "core/pair/tables.h"

#include "core/pair/budget.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* Absolute error of erf(x) / x and of its slope, which are of order one, where they are exact. */
static const double TOLERANCE = 1e-12;

/* A longer skin adds pairs to every step, a shorter one makes searches more frequent. In liquids at
   the usual timesteps the sum is flat around this fraction of the cutoff. */
static const double SKIN_PER_CUTOFF = 0.06;

static double power_of_two_above(double value) {
  return value > 0 ? exp2(ceil(log2(value))) : 1;
}

/* A distance with the skin, squared and in the kernels' unit. */
static double with_skin(const elec_pair_tables *tables, double distance) {
  const double reach = (distance + tables->scales.skin) / tables->scales.length;
  return distance > 0 ? reach * reach : 0;
}

static double point_range(const elec_pair_model *model) {
  return model->coulomb_range > 0 ? fmin(model->coulomb_range, model->cut_coul) : model->cut_coul;
}

static double rounding_of(const elec_pair_tables *tables) {
  return tables->single ? FLT_EPSILON / 2 * tables->scales.length : 0;
}

/* All zeros. */
static elec_status resize(elec_pair_tables *tables, int kinds) {
  const int length = (kinds + ELEC_ROW_PIECE - 1) / ELEC_ROW_PIECE * ELEC_ROW_PIECE;
  const size_t entries = (size_t)kinds * ELEC_ROWS * length;
  elec_buffer *all[] = {&tables->kind, &tables->terms, &tables->double_rows, &tables->float_rows};
  const size_t bytes[] = {sizeof(elec_pair_kind) * kinds, sizeof(elec_pair_terms) * kinds * kinds,
                          sizeof(double) * entries, sizeof(float) * entries};
  tables->kinds = 0;
  for (int n = 0; n < 4; n++) {
    if (!elec_reserve(all[n], bytes[n])) return ELEC_NO_MEMORY;
    memset(all[n]->data, 0, bytes[n]);
  }
  tables->kinds = kinds;
  tables->row_length = length;
  tables->scales = (elec_pair_scales){0};
  return ELEC_OK;
}

static bool are_alike(const elec_pair_model *model, int a, int b) {
  const size_t types = model->types;
  return memcmp(&model->coeff[a * types + 1], &model->coeff[b * types + 1],
                sizeof *model->coeff * (types - 1)) == 0 &&
         (!model->eta || model->eta[a] == model->eta[b]) &&
         (!model->has_self || model->has_self[a] == model->has_self[b]);
}

static elec_status find_kinds(elec_pair_tables *tables, const elec_pair_model *model,
                              elec_pair_staleness *stale) {
  /* The kinds by type start with the number of types. The first type of each kind follows them. */
  const bool known = tables->kind_of_type.data && *(int *)tables->kind_of_type.data == model->types;
  int *kind_of = elec_reserve(&tables->kind_of_type, 2 * sizeof(int) * model->types);
  if (!kind_of) return ELEC_NO_MEMORY;
  int *first = kind_of + model->types, kinds = 0;
  bool same = known;
  kind_of[0] = model->types;
  for (int type = 1; type < model->types; type++) {
    int kind = 0;
    while (kind < kinds && !are_alike(model, first[kind], type)) kind++;
    if (kind == kinds) first[kinds++] = type;
    same = same && kind_of[type] == kind;
    kind_of[type] = kind;
  }
  if (same && kinds == tables->kinds) return ELEC_OK;
  stale->lists = stale->members = true;
  ELEC_TRY(resize(tables, kinds));
  for (int kind = 0; kind < kinds; kind++)
    ((elec_pair_kind *)tables->kind.data)[kind].type = first[kind];
  return ELEC_OK;
}

static const elec_pair_coeff *coeff_of(const elec_pair_tables *tables, const elec_pair_model *model,
                                       int i, int j) {
  return &model->coeff[elec_pair_kind_of(tables, i)->type * model->types +
                       elec_pair_kind_of(tables, j)->type];
}

static void fit_coulomb(elec_pair_tables *tables, const elec_pair_model *model, double error) {
  const double unit = tables->scales.length, a = model->screening * unit;
  if (!tables->gaussian.terms) tables->gaussian = elec_erf_series_fit(INFINITY, TOLERANCE);
  elec_screened_term term = {a, fmin(point_range(model) / unit, sqrt(tables->gaussian.limit) / a),
                             0, 0};
  const elec_pair_coeff plain = {.coulomb_scale = 1};
  elec_pair_model points = *model;
  points.coeff = &plain;
  points.eta = NULL;
  const elec_pair_terms terms = elec_pair_terms_of(&points, 0, 0);
  term.energy_shift = terms.energy_shift * unit;
  term.force_shift = terms.force_shift * unit * unit;

  const double exact = TOLERANCE / 2 * fmax(a, 1 / term.cut);
  error = fmax(error * unit * unit, exact);
  const elec_screened_term before = tables->point_term;
  if (before.a == a && before.cut == term.cut && before.force_shift == term.force_shift &&
      tables->coulomb_error == error)
    return;
  tables->point_term = term;
  tables->coulomb_error = error;
  tables->screened = elec_erf_series_fit(a * term.cut, TOLERANCE);
  elec_shells_fit(tables->exact_shell, term, exact, exact);
  /* An energy may err by the force's error over a thirtieth of the cutoff. */
  elec_shells_fit(tables->force_shell, term, fmax(error * term.cut / 30, exact), error);
}

static void set_form(elec_pair_tables *tables, const elec_form *form) {
  elec_form_constants *c = &tables->constants;
  const double start = form->switch_start / tables->scales.length;
  const double end = form->switch_end / tables->scales.length;
  tables->form = form->kind;
  if (end > start) {
    *c = (elec_form_constants){.end2 = end * end,
                               .per_width = 1 / (end * end - start * start),
                               .start_power = {pow(start, -3), pow(start, -6)},
                               .end_power = {pow(end, -3), pow(end, -6)}};
  } else if (form->kind == ELEC_DAMPING) {
    c->damped.terms = c->damped_slope.terms = elec_damping_polynomials(
        form->damping_order, c->damped.as_double, c->damped_slope.as_double);
    for (int k = 0; k < c->damped.terms; k++) {
      c->damped.as_float[k] = (float)c->damped.as_double[k];
      c->damped_slope.as_float[k] = (float)c->damped_slope.as_double[k];
    }
  }
}

static double overlap_range(const elec_pair_tables *tables, const elec_pair_terms *terms) {
  return terms->eta > 0 ? sqrt(fmin(tables->gaussian.limit / pow(terms->eta, 2), terms->cut_coul2))
                        : 0;
}

static double coulomb_reach(const elec_pair_tables *tables, const elec_pair_terms *terms) {
  return terms->cut_coul2 > 0 ? fmax(overlap_range(tables, terms), tables->scales.point_range) : 0;
}

static void scale_terms(const elec_pair_tables *tables, const elec_pair_terms *terms,
                        double entry[ELEC_ROWS]) {
  const double length = tables->scales.length, energy = tables->scales.force * length;
  const int power = elec_repulsion_power(tables->form);
  entry[ELEC_ROW_REPULSION] = power * terms->vdw.repulsion / __builtin_powi(length, power) / energy;
  entry[ELEC_ROW_6] = 6 * terms->vdw.c6 / __builtin_powi(length, 6) / energy;
  entry[ELEC_ROW_OFFSET] = terms->offset / energy;
  entry[ELEC_ROW_AMPLITUDE] = terms->vdw.amplitude / (tables->form == ELEC_DAMPING ? 1 : energy);
  entry[ELEC_ROW_CONTACT] = terms->vdw.contact * terms->vdw.decay;
  entry[ELEC_ROW_DECAY] = terms->vdw.decay * length;
  entry[ELEC_ROW_SILENT] = terms->cut_vdw2 == 0 && terms->cut_coul2 == 0;
}

/* Only point charges at full weight, and in single precision only gentle forces, go through the
   lists of clusters. Nor may a pair in them come closer than its curve was fitted for. */
static void find_entries(const elec_pair_tables *tables, const elec_pair_model *model,
                         const elec_pair_terms *terms, double entry[ELEC_ROWS]) {
  const double length = tables->scales.length;
  const double vdw_range = elec_pair_vdw_range(model, terms->vdw, tables->scales.budget);
  const double range = fmax(vdw_range, coulomb_reach(tables, terms));
  scale_terms(tables, terms, entry);
  entry[ELEC_ROW_RANGE2] = pow(vdw_range / length, 2);

  double stiff = 0, excluded = overlap_range(tables, terms);
  if (terms->vdw.curve) {
    const elec_curve *curve = elec_curve_named(&tables->curves, terms->vdw.curve);
    entry[ELEC_ROW_START2] = curve->start2 / (length * length);
    entry[ELEC_ROW_PER_R2] = curve->per_r2 * length * length;
    entry[ELEC_ROW_FIRST_PIECE] = curve->first;
    stiff = curve->stiff;
    excluded = sqrt(curve->start2);
  } else if (tables->single) {
    stiff = elec_pair_stiff_radius(model, terms, tables->scales.budget, rounding_of(tables));
  }
  if (model->cut_coul > 0 && terms->coulomb != model->coulomb) excluded = range;
  entry[ELEC_ROW_CLOSE2] = fmax(with_skin(tables, excluded), pow(fmin(stiff, range) / length, 2));
}

static void fill_pair(elec_pair_tables *tables, const elec_pair_model *model, int i, int j,
                      bool anew, elec_pair_staleness *stale) {
  const elec_pair_terms terms = elec_pair_terms_of(model, elec_pair_kind_of(tables, i)->type,
                                                   elec_pair_kind_of(tables, j)->type);
  if (!anew && elec_same_bits(&terms, elec_pair_terms_between(tables, i, j), sizeof terms)) return;
  double entry[ELEC_ROWS], *double_rows = tables->double_rows.data;
  find_entries(tables, model, &terms, entry);
  for (int side = 0; side < 2; side++) {
    const int own = side ? j : i, other = side ? i : j;
    ((elec_pair_terms *)tables->terms.data)[(size_t)own * tables->kinds + other] = terms;
    for (int row = 0; row < ELEC_ROWS; row++) {
      const size_t at = elec_pair_row(tables, own, row) + other;
      if (row >= ELEC_ROW_CLOSE2 && double_rows[at] != entry[row]) stale->lists = true;
      double_rows[at] = entry[row];
      ((float *)tables->float_rows.data)[at] = (float)fmax(fmin(entry[row], FLT_MAX), -FLT_MAX);
    }
  }
}

static double larger(double a, double b) {
  return a > b ? a : b;
}

static bool interacts(const elec_pair_tables *tables, int kind) {
  const double *silent =
      (const double *)tables->double_rows.data + elec_pair_row(tables, kind, ELEC_ROW_SILENT);
  for (int other = 0; other < tables->kinds; other++)
    if (silent[other] == 0) return true;
  return false;
}

static void fill_kind(elec_pair_tables *tables, const elec_pair_model *model, int i,
                      elec_pair_staleness *stale) {
  elec_pair_kind *stored = (elec_pair_kind *)tables->kind.data + i;
  elec_pair_kind kind = {.type = stored->type, .self = elec_pair_self(model, stored->type)};
  const double *rows = tables->double_rows.data;
  double vdw_range2 = 0, coulomb_range = 0;
  for (int j = 0; j < tables->kinds; j++) {
    const elec_pair_terms *terms = elec_pair_terms_between(tables, i, j);
    const bool silent = rows[elec_pair_row(tables, i, ELEC_ROW_SILENT) + j] != 0;
    vdw_range2 = larger(vdw_range2, rows[elec_pair_row(tables, i, ELEC_ROW_RANGE2) + j]);
    coulomb_range = larger(coulomb_range, coulomb_reach(tables, terms));
    kind.close2 = larger(kind.close2, rows[elec_pair_row(tables, i, ELEC_ROW_CLOSE2) + j]);
    kind.partners |= silent ? 0 : elec_kind_bit(j);
    kind.selective = kind.selective || (model->cut_coul > 0 && silent && interacts(tables, j));
    tables->gaussians = tables->gaussians || terms->eta > 0;
    if (terms->cut_vdw2 > 0 && kind.vdw != ELEC_BY_PAIR)
      kind.vdw = terms->vdw.cut == tables->scales.point_cut ? ELEC_WITH_COULOMB : ELEC_BY_PAIR;
  }
  kind.range2 = with_skin(tables, fmax(sqrt(vdw_range2) * tables->scales.length, coulomb_range));
  kind.lenient = !tables->exact && kind.vdw == ELEC_NO_VDW && !kind.selective &&
                 !(model->eta && model->eta[kind.type] > 0);
  stale->lists = stale->lists || kind.range2 != stored->range2 || kind.lenient != stored->lenient;
  stale->members = stale->members || (kind.range2 > 0) != (stored->range2 > 0);
  *stored = kind;
}

/* The distance beyond which the exponentials are too weak to matter, though an atom has several. */
static double end_of_walls(const elec_pair_tables *tables) {
  const elec_pair_terms *terms = tables->terms.data;
  double end = 0;
  for (int k = 0; tables->form == ELEC_BORN && k < tables->kinds * tables->kinds; k++) {
    const elec_vdw vdw = terms[k].vdw;
    if (vdw.amplitude == 0) continue;
    if (!(vdw.decay > 0) || tables->exact) return INFINITY;
    const double excess = 4 * fabs(vdw.amplitude) * vdw.decay / tables->scales.budget.force_error;
    end = fmax(end, vdw.contact + log(excess) / vdw.decay);
  }
  return end;
}

elec_status elec_pair_tables_fill(elec_pair_tables *tables, const elec_pair_model *model,
                                  elec_pair_budget budget, double skin,
                                  elec_pair_staleness *stale) {
  ELEC_TRY(find_kinds(tables, model, stale));
  const int kinds = tables->kinds;
  double range = point_range(model);
  for (int i = 0; i < kinds; i++)
    for (int j = i; j < kinds; j++)
      range = larger(range, elec_vdw_reach(coeff_of(tables, model, i, j)->vdw));
  const elec_pair_scales before = tables->scales;
  tables->exact = budget.force_error == 0;
  tables->single = elec_pair_allows_single(model, budget);
  elec_pair_scales *scales = &tables->scales;
  *scales = (elec_pair_scales){
      .budget = budget,
      .length = power_of_two_above(model->cut_coul > 0 ? point_range(model) : range),
      .force = power_of_two_above(budget.force_error),
      .skin = fmin(skin, SKIN_PER_CUTOFF * range),
      .point_range = point_range(model),
      .coulomb = model->coulomb,
      .largest_charge = model->largest_charge,
      .single = tables->single,
      .form = model->form.kind,
      .damping_order = model->form.damping_order};
  tables->charge_scale = sqrt(model->coulomb / scales->force) / scales->length;
  if (model->cut_coul > 0)
    fit_coulomb(tables, model, elec_pair_coulomb_error(model, budget));
  else
    tables->point_term.cut = 0;
  scales->point_cut = tables->point_term.cut * scales->length;
  set_form(tables, &model->form);
  tables->source = model->curves;
  if (tables->form == ELEC_CURVE)
    ELEC_TRY(elec_curves_update(&tables->curves, model,
                                (elec_curve_demand){budget.force_error, rounding_of(tables),
                                                    scales->skin, scales->length, scales->force}));

  const bool anew = tables->form == ELEC_CURVE || !elec_same_bits(&before, scales, sizeof before);
  for (int i = 0; i < kinds; i++)
    for (int j = i; j < kinds; j++) fill_pair(tables, model, i, j, anew, stale);
  tables->gaussians = false;
  for (int i = 0; i < kinds; i++) fill_kind(tables, model, i, stale);

  double outer_start = ELEC_OUTER_START * scales->point_cut;
  const double walls = end_of_walls(tables);
  tables->wall_is_inner = walls < 0.75 * range;
  if (tables->wall_is_inner) outer_start = fmax(outer_start, walls);
  stale->lists = stale->lists || with_skin(tables, outer_start) != tables->outer_start2;
  tables->outer_start2 = with_skin(tables, outer_start);
  return ELEC_OK;
}

void elec_pair_tables_release(elec_pair_tables *tables) {
  elec_release(&tables->kind_of_type);
  elec_release(&tables->kind);
  elec_release(&tables->terms);
  elec_release(&tables->double_rows);
  elec_release(&tables->float_rows);
  elec_curves_release(&tables->curves);
}

size_t elec_pair_tables_bytes(const elec_pair_tables *tables) {
  return tables->terms.bytes + tables->double_rows.bytes + tables->float_rows.bytes +
         elec_curves_bytes(&tables->curves);
}
