/* How the electrodes follow a change of other atoms' charges. The energy is quadratic in the
   charges, so one solve gives its change exactly. */
#ifndef ELEC_GAP_H
#define ELEC_GAP_H

#include "core/electrode/capacitor.h"

ELEC_BEGIN_C

/* Arrays are by slot, but for the working point. */
typedef struct {
  const elec_context *context;
  elec_unknowns unknowns;
  elec_capacitor *capacitor;
  elec_wiring wiring;
  elec_working_point point;
  const double *charges, *phi, *electronegativity;
  const double *added; /* the potential of the change */
  /* Before they relax, all atoms of the electrodes take up this much. Unless it is zero, `of_ones`
     is the potential of a unit charge on each of them. */
  double uptake;
  const double *of_ones;
} elec_gap_problem;

/* Gives the new `charges` and `point`, and the change of the electrostatic energy beyond that with
   frozen electrodes. `work` has room for two vectors. Collective. */
elec_status elec_gap_relax(const elec_gap_problem *problem, double *charges,
                           elec_working_point point, double *energy, double *work);

/* The share of an applied finite field that is left behind the empty electrodes. `heights` is as in
   elec_situation, and `strength` is the field that a volt makes, times the cell's volume over its
   height. Collective. */
double elec_gap_leak(const elec_context *context, int count, const elec_parts *parts,
                     const double *heights, double strength);

ELEC_END_C
#endif
