/* The electrodes seen from outside: their total charges are Q = Q0 + C u for the potentials u. So
   every mode and constraint comes down to choosing these few potentials. */
#ifndef ELEC_CIRCUIT_H
#define ELEC_CIRCUIT_H

#include "core/electrode/states.h"
#include "core/solve/unknowns.h"

ELEC_BEGIN_C

/* What is held on one electrode. */
typedef struct {
  bool holds_charge;
  double value; /* that charge, or the potential */
} elec_terminal;

/* An electrode with a finite density of states. Without `states` it is a perfect metal. */
typedef struct {
  const elec_states *states;
  double charge; /* of one elementary charge on each of its atoms */
  double volt;   /* in the unit of the potentials */
} elec_band;

typedef struct {
  const elec_terminal *terminals;
  /* With this, all held potentials shift alike until the charges sum to `total`. */
  bool has_total;
  double total;
  const elec_band *bands; /* by electrode, or NULL if all are perfect metals */
} elec_wiring;

/* Arrays by electrode. The potentials are those at the atoms; a voltmeter reads them less the
   `levels`, which are the shifts of the Fermi level and are written only with bands. */
typedef struct {
  double *potentials, *charges, *levels;
} elec_working_point;

typedef struct {
  int size;
  /* Neutral electrodes keep their sum whatever u is. If all hold charges, the last value is then
     ignored, and the potentials sum to zero. */
  bool neutral;
  double *zero_volt, *capacitance; /* Q0, and C row by row */
  double *equations, *inverse;     /* the last that were solved */
  double *work;
} elec_circuit;

elec_status elec_circuit_init(elec_circuit *circuit, int size, bool neutral);
void elec_circuit_release(elec_circuit *circuit);

/* For perfect metals, whatever the bands. */
elec_status elec_circuit_solve(elec_circuit *circuit, const elec_wiring *wiring,
                               elec_working_point point);

/* The charge per volt between two electrodes, when they stay opposite and any others keep
   their charges. */
elec_status elec_circuit_pair_capacitance(elec_circuit *circuit, int first, int second,
                                          double *capacitance);

/* C and its inverse as the fix shows them. A neutral C is singular: its last row becomes copies of
   its first entry, which asks that the potentials sum to zero. A lone neutral electrode has zeros.
 */
elec_status elec_circuit_matrices(const elec_circuit *circuit, double *capacitance,
                                  double *elastance);

ELEC_END_C
#endif
