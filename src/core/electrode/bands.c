#include "core/electrode/bands.h"

#include "core/base/blas.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 400, MOST_HALVINGS = 40 };

/* In volts. The third is per eV and atom: within a gap, Newton's method needs some slope. */
static const double LONGEST_STEP = 0.5, SETTLED = 1e-13, LEAST_DENSITY = 1e-9;

/* Near some level, a band's level is offset - softness Q. */
typedef struct {
  double charge, offset, softness;
} tangent;

static tangent tangent_at(elec_band band, double level) {
  if (!band.states) return (tangent){0, 0, 0};
  const elec_filling filling = elec_states_fill(band.states, level / band.volt);
  const double charge = -band.charge * filling.electrons;
  const double softness = band.volt / (band.charge * fmax(filling.density, LEAST_DENSITY));
  return (tangent){charge, level + softness * charge, softness};
}

double elec_band_energy(elec_band band, double level) {
  if (!band.states) return 0;
  return band.charge * band.volt * elec_states_fill(band.states, level / band.volt).energy;
}

/* Q = Q0 + C (V + offset - softness Q). */
static elec_status put_in_series(const elec_circuit *circuit, const tangent *tangents,
                                 elec_circuit *outer) {
  const int size = circuit->size;
  ELEC_ASSUME(size > 0);
  double matrix[size][size], inverse[size][size], charges[size];
  for (int e = 0; e < size; e++) {
    charges[e] = circuit->zero_volt[e];
    for (int f = 0; f < size; f++) {
      matrix[e][f] = (e == f) + circuit->capacitance[e * size + f] * tangents[f].softness;
      charges[e] += circuit->capacitance[e * size + f] * tangents[f].offset;
    }
  }
  ELEC_TRY(elec_invert(size, *matrix, *inverse));
  elec_apply_small(size, *inverse, charges, outer->zero_volt);
  memset(outer->capacitance, 0, sizeof matrix);
  for (int e = 0; e < size; e++)
    for (int f = 0; f < size; f++)
      elec_add_scaled(size, inverse[e][f], circuit->capacitance + f * size,
                      outer->capacitance + e * size);
  return ELEC_OK;
}

elec_status elec_bands_linearise(const elec_circuit *circuit, const elec_band *bands,
                                 const double *levels, elec_circuit *outer) {
  tangent tangents[circuit->size];
  for (int e = 0; e < circuit->size; e++)
    tangents[e] = bands ? tangent_at(bands[e], levels[e]) : (tangent){0, 0, 0};
  return put_in_series(circuit, tangents, outer);
}

/* Solves the circuit for the point's levels. `mismatch` is the sum of the squares of the charges
   that the bands then lack. */
static elec_status try_levels(elec_circuit *circuit, const elec_wiring *wiring,
                              elec_working_point point, tangent *tangents, double *mismatch) {
  const int size = circuit->size;
  ELEC_ASSUME(size > 0);
  elec_terminal terminals[size];
  for (int e = 0; e < size; e++) {
    terminals[e] = wiring->terminals[e];
    if (!terminals[e].holds_charge) terminals[e].value += point.levels[e];
  }
  ELEC_TRY(elec_circuit_solve(
      circuit, &(elec_wiring){terminals, wiring->has_total, wiring->total, NULL}, point));
  *mismatch = 0;
  for (int e = 0; e < size; e++) {
    tangents[e] = tangent_at(wiring->bands[e], point.levels[e]);
    if (wiring->bands[e].states) *mismatch += pow(point.charges[e] - tangents[e].charge, 2);
  }
  return ELEC_OK;
}

/* It always starts from neutral electrodes, so that the result depends on no earlier step. */
static elec_status follow_newton(elec_circuit *circuit, const elec_wiring *wiring,
                                 elec_working_point point, elec_circuit *outer) {
  const int size = circuit->size;
  tangent tangents[size];
  double start[size], change[size], unused[size], mismatch = 0;
  memset(point.levels, 0, sizeof start);
  memset(tangents, 0, sizeof tangents);
  memset(change, 0, sizeof change);
  ELEC_TRY(try_levels(circuit, wiring, point, tangents, &mismatch));
  for (int step = 0; step < MOST_STEPS; step++) {
    ELEC_TRY(put_in_series(circuit, tangents, outer));
    ELEC_TRY(elec_circuit_solve(outer, wiring, (elec_working_point){unused, change, NULL}));
    double longest = 0;
    for (int e = 0; e < size; e++) {
      start[e] = point.levels[e];
      change[e] = tangents[e].softness * (tangents[e].charge - change[e]);
      if (change[e] != 0) longest = fmax(longest, fabs(change[e]) / wiring->bands[e].volt);
    }
    if (!(longest > SETTLED)) break;
    const double before = mismatch;
    int halvings = 0;
    do {
      const double share = ldexp(fmin(1, LONGEST_STEP / longest), -halvings);
      for (int e = 0; e < size; e++) point.levels[e] = start[e] + share * change[e];
      ELEC_TRY(try_levels(circuit, wiring, point, tangents, &mismatch));
    } while (mismatch > before * (1 + 1e-9) && ++halvings < MOST_HALVINGS);
    /* Only rounding is left if a short step brings nothing. */
    if (halvings == MOST_HALVINGS || (longest < sqrt(SETTLED) && mismatch > before / 4)) break;
  }
  return ELEC_OK;
}

elec_status elec_bands_solve(elec_circuit *circuit, const elec_wiring *wiring,
                             elec_working_point point) {
  if (!wiring->bands) return elec_circuit_solve(circuit, wiring, point);
  elec_circuit outer;
  ELEC_TRY(elec_circuit_init(&outer, circuit->size, circuit->neutral));
  const elec_status status = follow_newton(circuit, wiring, point, &outer);
  elec_circuit_release(&outer);
  return status;
}
