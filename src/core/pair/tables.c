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
  return distance > 0 ? pow((distance + tables->skin) / tables->length, 2) : 0;
}

static double point_range(const elec_pair_model *model) {
  return model->coulomb_range > 0 ? fmin(model->coulomb_range, model->cut_coul) : model->cut_coul;
}

static elec_pair_terms *terms_of(const elec_pair_tables *tables, int i) {
  return (elec_pair_terms *)tables->terms.data + (size_t)i * tables->kinds;
}

static elec_status resize(elec_pair_tables *tables, int kinds) {
  const int length = (kinds + ELEC_ROW_PIECE - 1) / ELEC_ROW_PIECE * ELEC_ROW_PIECE;
  const size_t entries = (size_t)kinds * ELEC_ROWS * length;
  if (!elec_reserve(&tables->kind, sizeof(elec_pair_kind) * kinds) ||
      !elec_reserve(&tables->terms, sizeof(elec_pair_terms) * kinds * kinds) ||
      !elec_reserve(&tables->double_rows, sizeof(double) * entries) ||
      !elec_reserve(&tables->float_rows, sizeof(float) * entries))
    return ELEC_NO_MEMORY;
  memset(tables->kind.data, 0, sizeof(elec_pair_kind) * kinds);
  memset(tables->double_rows.data, 0, sizeof(double) * entries);
  memset(tables->float_rows.data, 0, sizeof(float) * entries);
  tables->kinds = kinds;
  tables->row_length = length;
  return ELEC_OK;
}

static void fit_coulomb(elec_pair_tables *tables, const elec_pair_model *model, double error) {
  const double unit = tables->length, a = model->screening * unit;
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
  elec_shells_fit(tables->exact_shell, term, exact);
  elec_shells_fit(tables->force_shell, term, error);
}

static double overlap_range(const elec_pair_tables *tables, const elec_pair_terms *terms) {
  return terms->eta > 0 ? sqrt(fmin(tables->gaussian.limit / pow(terms->eta, 2), terms->cut_coul2))
                        : 0;
}

static double range_of(const elec_pair_tables *tables, const elec_pair_model *model,
                       const elec_pair_terms *terms) {
  return fmax(fmax(terms->vdw.cut, overlap_range(tables, terms)),
              terms->cut_coul2 > 0 ? point_range(model) : 0);
}

/* Only point charges at full weight, and in single precision only gentle forces, go through the
   lists of clusters. */
static double close_radius2(const elec_pair_tables *tables, const elec_pair_model *model,
                            elec_pair_budget budget, const elec_pair_terms *terms) {
  const double range = range_of(tables, model, terms);
  if (model->cut_coul > 0 && terms->coulomb != model->coulomb) return with_skin(tables, range);
  const double rounding = FLT_EPSILON / 2 * tables->length;
  const double stiff = tables->single ? elec_pair_stiff_radius(terms, budget, rounding) : 0;
  return fmax(with_skin(tables, overlap_range(tables, terms)),
              pow(fmin(stiff, range) / tables->length, 2));
}

static void scale_terms(const elec_pair_tables *tables, const elec_pair_terms *terms,
                        double entry[ELEC_ROWS]) {
  const double length = tables->length, energy = tables->force * length;
  entry[ELEC_ROW_12] = 12 * terms->vdw.c12 / pow(length, 12) / energy;
  entry[ELEC_ROW_8] = 8 * terms->vdw.c8 / pow(length, 8) / energy;
  entry[ELEC_ROW_6] = 6 * terms->vdw.c6 / pow(length, 6) / energy;
  entry[ELEC_ROW_AMPLITUDE] = terms->vdw.amplitude / energy;
  entry[ELEC_ROW_CONTACT] = terms->vdw.contact * terms->vdw.decay;
  entry[ELEC_ROW_DECAY] = terms->vdw.decay * length;
  entry[ELEC_ROW_OFFSET] = terms->offset / energy;
  entry[ELEC_ROW_CUT_VDW2] = terms->cut_vdw2 / (length * length);
  entry[ELEC_ROW_SILENT] = terms->cut_vdw2 == 0 && terms->cut_coul2 == 0;
}

static elec_vdw_form form_of(const elec_pair_tables *tables, const elec_pair_terms *terms) {
  if (terms->cut_vdw2 == 0) return ELEC_NO_VDW;
  if (terms->vdw.c8 != 0 || terms->vdw.amplitude != 0) return ELEC_BORN;
  return terms->vdw.cut == tables->point_term.cut * tables->length ? ELEC_LJ_TO_COULOMB_CUTOFF
                                                                   : ELEC_LJ;
}

static void fill_kind(elec_pair_tables *tables, const elec_pair_model *model,
                      elec_pair_budget budget, int i, elec_pair_staleness *stale) {
  elec_pair_kind kind = {.self = elec_pair_self(model, i + 1)};
  double *double_rows = tables->double_rows.data;
  for (int j = 0; j < tables->kinds; j++) {
    const elec_pair_terms *terms = terms_of(tables, i) + j;
    double entry[ELEC_ROWS];
    scale_terms(tables, terms, entry);
    entry[ELEC_ROW_CLOSE2] = close_radius2(tables, model, budget, terms);
    for (int row = 0; row < ELEC_ROWS; row++) {
      const size_t at = elec_pair_row(tables, i, row) + j;
      if (row >= ELEC_ROW_CLOSE2 && double_rows[at] != entry[row]) stale->lists = true;
      double_rows[at] = entry[row];
      ((float *)tables->float_rows.data)[at] = (float)fmax(fmin(entry[row], FLT_MAX), -FLT_MAX);
    }
    const double range2 = with_skin(tables, range_of(tables, model, terms));
    kind.range2 = fmax(kind.range2, range2);
    kind.close2 = fmax(kind.close2, entry[ELEC_ROW_CLOSE2]);
    tables->gaussians = tables->gaussians || terms->eta > 0;
    kind.selective = kind.selective || (model->cut_coul > 0 && range2 == 0);
    if (form_of(tables, terms) > kind.form) kind.form = form_of(tables, terms);
  }
  kind.lenient = !tables->exact && kind.form == ELEC_NO_VDW && !kind.selective &&
                 !(model->eta && model->eta[i + 1] > 0);
  elec_pair_kind *stored = (elec_pair_kind *)tables->kind.data + i;
  stale->lists = stale->lists || kind.range2 != stored->range2 || kind.lenient != stored->lenient;
  stale->members = stale->members || (kind.range2 > 0) != (stored->range2 > 0);
  *stored = kind;
  tables->born = tables->born || kind.form == ELEC_BORN;
}

/* The distance beyond which the exponentials are too weak to matter, though an atom has several. */
static double end_of_walls(const elec_pair_tables *tables, elec_pair_budget budget) {
  const elec_pair_terms *terms = tables->terms.data;
  double end = 0;
  for (int k = 0; k < tables->kinds * tables->kinds; k++) {
    const elec_vdw vdw = terms[k].vdw;
    if (vdw.amplitude == 0) continue;
    if (!(vdw.decay > 0) || tables->exact) return INFINITY;
    const double excess = 4 * fabs(vdw.amplitude) * vdw.decay / budget.force_error;
    end = fmax(end, vdw.contact + log(excess) / vdw.decay);
  }
  return end;
}

elec_status elec_pair_tables_fill(elec_pair_tables *tables, const elec_pair_model *model,
                                  elec_pair_budget budget, double skin,
                                  elec_pair_staleness *stale) {
  const int kinds = model->types - 1;
  if (tables->kinds != kinds) {
    ELEC_TRY(resize(tables, kinds));
    stale->lists = stale->members = true;
  }
  double range = point_range(model);
  for (int i = 0; i < kinds; i++) {
    for (int j = 0; j < kinds; j++) {
      terms_of(tables, i)[j] = elec_pair_terms_of(model, i + 1, j + 1);
      range = fmax(range, terms_of(tables, i)[j].vdw.cut);
    }
  }
  const double cut = model->cut_coul > 0 ? point_range(model) : range;
  tables->length = power_of_two_above(cut);
  tables->force = power_of_two_above(budget.force_error);
  tables->charge_scale = sqrt(model->coulomb / tables->force) / tables->length;
  tables->skin = fmin(skin, SKIN_PER_CUTOFF * range);
  tables->exact = budget.force_error == 0;
  tables->single = elec_pair_allows_single(model, budget);
  if (model->cut_coul > 0)
    fit_coulomb(tables, model, elec_pair_coulomb_error(model, budget));
  else
    tables->point_term.cut = 0;

  double outer_start = ELEC_OUTER_START * tables->point_term.cut * tables->length;
  const double walls = end_of_walls(tables, budget);
  tables->wall_is_inner = walls < 0.75 * range;
  if (tables->wall_is_inner) outer_start = fmax(outer_start, walls);
  stale->lists = stale->lists || with_skin(tables, outer_start) != tables->outer_start2;
  tables->outer_start2 = with_skin(tables, outer_start);
  tables->born = tables->gaussians = false;
  for (int i = 0; i < kinds; i++) fill_kind(tables, model, budget, i, stale);
  return ELEC_OK;
}

void elec_pair_tables_release(elec_pair_tables *tables) {
  elec_release(&tables->kind);
  elec_release(&tables->terms);
  elec_release(&tables->double_rows);
  elec_release(&tables->float_rows);
}

size_t elec_pair_tables_bytes(const elec_pair_tables *tables) {
  return tables->terms.bytes + tables->double_rows.bytes + tables->float_rows.bytes;
}
