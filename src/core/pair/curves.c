#include "core/pair/curves.h"

#include <float.h>
#include <math.h>
#include <string.h>

enum { FEWEST_PIECES = 64, MOST_PIECES = 4096 };

/* A smooth curve is fitted down to the first share of its cutoff at most. So few pairs are within
   the second that more pieces would not pay. */
static const double NEAREST_START = 0.125, NEAR_ENOUGH = 0.2;

/* Chebyshev's nodes on a piece from 0 to 1. */
static const double NODES[ELEC_PIECE_TERMS] = {0.038060233744356624, 0.30865828381745514,
                                               0.69134171618254486, 0.96193976625564337};

typedef double piece[2][ELEC_PIECE_TERMS];

typedef struct {
  const elec_curve_source *source;
  int type_i, type_j;
  double cut;
  elec_curve_demand demand;
} subject;

static elec_radial sample(const subject *of, double r2) {
  return of->source->at(of->source->owner, of->type_i, of->type_j, r2);
}

/* Turns the values at the nodes into powers, by Newton's divided differences. */
static void interpolate(double c[ELEC_PIECE_TERMS]) {
  for (int k = 1; k < ELEC_PIECE_TERMS; k++)
    for (int n = ELEC_PIECE_TERMS - 1; n >= k; n--)
      c[n] = (c[n] - c[n - 1]) / (NODES[n] - NODES[n - k]);
  for (int k = ELEC_PIECE_TERMS - 2; k >= 0; k--)
    for (int n = k; n < ELEC_PIECE_TERMS - 1; n++) c[n] -= NODES[k] * c[n + 1];
}

static double in_middle(const double c[ELEC_PIECE_TERMS]) {
  return c[0] + (c[1] + (c[2] + c[3] / 2) / 2) / 2;
}

/* Returns whether the piece is good enough in its middle, where it errs most. An atom has many more
   far neighbours than near ones, so those get less of the budget. */
static bool fit_piece(const subject *of, double start2, double width, piece powers) {
  for (int n = 0; n < ELEC_PIECE_TERMS; n++) {
    const elec_radial at = sample(of, start2 + NODES[n] * width);
    powers[ELEC_SLOPES][n] = at.slope;
    powers[ELEC_VALUES][n] = at.value;
  }
  interpolate(powers[ELEC_SLOPES]);
  interpolate(powers[ELEC_VALUES]);
  const double r = sqrt(start2 + width / 2);
  const elec_radial middle = sample(of, r * r);
  const double allowed = of->demand.force_error / fmax(8, 32 * r / of->cut);
  return r * fabs(in_middle(powers[ELEC_SLOPES]) - middle.slope) <= allowed &&
         fabs(in_middle(powers[ELEC_VALUES]) - middle.value) <= allowed * of->cut / 16;
}

/* Fills pieces from the last one down, and returns the lowest that holds. `finished` says that it
   has come as far as any pair in the lists can. */
static int fit_inwards(const subject *of, double first2, int count, piece *pieces, double *stiff,
                       bool *finished) {
  const double width = (of->cut * of->cut - first2) / count;
  *stiff = 0;
  *finished = false;
  int lowest = count;
  for (; lowest > 0 && !*finished; lowest--) {
    const double start2 = first2 + (lowest - 1) * width, r = sqrt(start2);
    if (!fit_piece(of, start2, width, pieces[lowest - 1])) {
      *finished = sqrt(start2 + width) <= NEAR_ENOUGH * of->cut;
      return lowest;
    }
    const double *slope = pieces[lowest - 1][ELEC_SLOPES];
    const double steepness = fabs(slope[0] + 2 * start2 * slope[1] / width);
    if (*stiff == 0 && steepness * of->demand.rounding > of->demand.force_error)
      *stiff = sqrt(start2 + width);
    *finished = r + of->demand.skin <= *stiff;
  }
  *finished = true;
  return lowest;
}

/* Appends a curve with room for its pieces. One more takes what rounding puts at the cutoff. */
static elec_status append(elec_curves *curves, elec_curve curve) {
  curve.first = curves->pieces;
  const size_t numbers = (size_t)(curve.first + curve.pieces + 1) * ELEC_PIECE_TERMS;
  if (!elec_reserve(&curves->curve, sizeof curve * (curves->count + 1))) return ELEC_NO_MEMORY;
  for (int part = 0; part < 2; part++)
    if (!elec_reserve(&curves->as_double[part], numbers * sizeof(double)) ||
        !elec_reserve(&curves->as_float[part], numbers * sizeof(float)))
      return ELEC_NO_MEMORY;
  ((elec_curve *)curves->curve.data)[curves->count++] = curve;
  curves->pieces += curve.pieces + 1;
  return ELEC_OK;
}

static void store(elec_curves *curves, int part, size_t at, const double *powers, double unit) {
  for (int k = 0; k < ELEC_PIECE_TERMS; k++) {
    const double power = powers[k] / unit;
    ((double *)curves->as_double[part].data)[at * ELEC_PIECE_TERMS + k] = power;
    ((float *)curves->as_float[part].data)[at * ELEC_PIECE_TERMS + k] =
        (float)fmax(fmin(power, FLT_MAX), -FLT_MAX);
  }
}

static elec_status add_fitted(elec_curves *curves, uint64_t name, const subject *of,
                              elec_buffer *scratch) {
  double first2 = pow(NEAREST_START * of->cut, 2), stiff = 0;
  const int knots = of->source->knots(of->source->owner, of->type_i, of->type_j, &first2);
  piece *pieces = elec_reserve(scratch, sizeof(piece) * (knots ? knots : MOST_PIECES));
  if (!pieces) return ELEC_NO_MEMORY;
  int count = knots ? knots : FEWEST_PIECES, lowest = 0;
  for (bool finished = false;; count *= 2) {
    lowest = fit_inwards(of, first2, count, pieces, &stiff, &finished);
    if (finished || knots || count == MOST_PIECES) break;
  }
  const double width = (of->cut * of->cut - first2) / count;
  const int kept = count - lowest;
  ELEC_TRY(append(curves, (elec_curve){name, first2 + lowest * width, 1 / width, stiff, 0, kept}));

  const size_t first = curves->pieces - kept - 1;
  const elec_curve_demand is = of->demand;
  for (int part = 0; part < 2; part++) {
    const double unit = part == ELEC_SLOPES ? is.force / is.length : is.force * is.length;
    for (int n = 0; n < kept; n++) store(curves, part, first + n, pieces[lowest + n][part], unit);
    const double *last = pieces[count - 1][part];
    const double after[ELEC_PIECE_TERMS] = {kept ? last[0] + last[1] + last[2] + last[3] : 0};
    store(curves, part, first + kept, after, unit);
  }
  return ELEC_OK;
}

static elec_status add_copy(elec_curves *curves, const elec_curves *from, const elec_curve *curve) {
  const size_t at = curves->pieces;
  ELEC_TRY(append(curves, *curve));
  for (int part = 0; part < 2; part++) {
    const double *powers =
        (const double *)from->as_double[part].data + (size_t)curve->first * ELEC_PIECE_TERMS;
    for (int n = 0; n <= curve->pieces; n++)
      store(curves, part, at + n, powers + n * ELEC_PIECE_TERMS, 1);
  }
  return ELEC_OK;
}

static elec_status fill(elec_curves *curves, const elec_curves *earlier,
                        const elec_pair_model *model, elec_buffer *scratch) {
  const bool reuse = elec_same_bits(&earlier->demand, &curves->demand, sizeof curves->demand);
  for (int i = 1; i < model->types; i++) {
    for (int j = i; j < model->types; j++) {
      const elec_vdw vdw = model->coeff[i * model->types + j].vdw;
      if (elec_vdw_reach(vdw) == 0 || elec_curve_named(curves, vdw.curve)) continue;
      const elec_curve *known = reuse ? elec_curve_named(earlier, vdw.curve) : NULL;
      const subject of = {&model->curves, i, j, vdw.cut, curves->demand};
      ELEC_TRY(known ? add_copy(curves, earlier, known)
                     : add_fitted(curves, vdw.curve, &of, scratch));
    }
  }
  return ELEC_OK;
}

elec_status elec_curves_update(elec_curves *curves, const elec_pair_model *model,
                               elec_curve_demand demand) {
  elec_curves earlier = *curves;
  elec_buffer scratch = {0};
  *curves = (elec_curves){.demand = demand};
  const elec_status status = fill(curves, &earlier, model, &scratch);
  elec_release(&scratch);
  elec_curves_release(&earlier);
  return status;
}

const elec_curve *elec_curve_named(const elec_curves *curves, uint64_t name) {
  const elec_curve *curve = curves->curve.data;
  for (int n = 0; n < curves->count; n++)
    if (curve[n].name == name) return &curve[n];
  return NULL;
}

void elec_curves_release(elec_curves *curves) {
  elec_release(&curves->curve);
  for (int part = 0; part < 2; part++) {
    elec_release(&curves->as_double[part]);
    elec_release(&curves->as_float[part]);
  }
}

size_t elec_curves_bytes(const elec_curves *curves) {
  return 2 * (curves->as_double[0].bytes + curves->as_float[0].bytes);
}
