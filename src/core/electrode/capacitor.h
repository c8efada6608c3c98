/* The charges of the electrode atoms. They are those at zero volts plus a response to each
   electrode's potential. While the matrix stays, the responses are kept, and a step is one solve.
   When it changes, one solve for the given potentials and charges usually serves in their place.

   Potentials of electrodes are in the host's unit, and all else in Gaussian units. Everything here
   is collective. */
#ifndef ELEC_CAPACITOR_H
#define ELEC_CAPACITOR_H

#include "core/electrode/bands.h"
#include "core/solve/cg.h"

ELEC_BEGIN_C

typedef enum { ELEC_BY_INVERSE, ELEC_BY_ITERATION, ELEC_UNIFORM } elec_method_kind;

/* How A q = potential is solved. */
typedef struct {
  elec_method_kind kind;
  elec_operator matrix; /* the inverse for the first kind, else A */
  int64_t version;      /* from 1; rises whenever these two change */
  bool lasting;         /* it will probably serve the next evaluation too */
  elec_cg *cg;          /* this and the rest are for iteration, as in elec_cg_task */
  double tolerance, signal;
} elec_method;

/* One evaluation. The arrays must stay until the next. */
typedef struct {
  elec_method method;
  bool advance;            /* it is a new timestep */
  const double *potential; /* by slot: phi, with the electronegativity */
  const double *charges;   /* by slot: a first guess */
  /* With molecules, by slot: charges in which each has its total; and the sum of those totals,
     which neutral electrodes cancel. Else NULL and zero. */
  const double *like;
  double carried;
  /* With a finite field, by slot: z over the height of the cell, if electrode 1 is on top of
     electrode 0, else minus that. NULL without. */
  const double *heights;
  double volt;    /* the host's unit of potential */
  double natural; /* in that unit: about one volt */
  double electron;
  double volts, total; /* at least the sums of the potentials and the charges, without signs */
} elec_situation;

typedef struct elec_capacitor elec_capacitor;

/* With `neutral` the charges sum to zero. The unknowns must outlive it. NULL without memory. */
elec_capacitor *elec_capacitor_create(const elec_context *context, elec_unknowns unknowns,
                                      bool neutral, int predictor);
void elec_capacitor_destroy(elec_capacitor *capacitor);

/* Starts an evaluation. Of the wiring only the kinds count; it is NULL if the values will be chosen
   with the help of the circuit. */
elec_status elec_capacitor_begin(elec_capacitor *capacitor, const elec_situation *situation,
                                 const elec_wiring *wiring);

/* Finds the charges by slot. */
elec_status elec_capacitor_charge(elec_capacitor *capacitor, const elec_wiring *wiring,
                                  elec_working_point point, double *charges);

/* What an evaluation consists of. */
typedef struct {
  elec_circuit circuit;
  double *responses; /* by electrode and slot, per volt */
  double *at_zero_volts;
} elec_parts;

/* Those of the present evaluation. If it has found its charges without them, they are found now, in
   a way that leaves no trace in later evaluations. */
elec_status elec_capacitor_parts(elec_capacitor *capacitor, elec_parts **parts);

/* The same, but the zero-volt charges may be out of date, which can spare a solve. */
elec_status elec_capacitor_responses(elec_capacitor *capacitor, elec_parts **parts);

/* The change of the charges for a further potential at the atoms, with the electrodes' potentials
   held. It leaves no trace either. */
elec_status elec_capacitor_respond(elec_capacitor *capacitor, const double *added, double *change);

/* Adds to `driving` the potential at each atom that these potentials of the electrodes make. */
void elec_capacitor_drive(const elec_capacitor *capacitor, const double *potentials,
                          double *driving);

/* Returns what the iterations have come to since the last call. */
elec_cg_record elec_capacitor_take_record(elec_capacitor *capacitor);

ELEC_END_C
#endif
