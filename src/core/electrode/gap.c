#include "core/electrode/gap.h"

#include <math.h>
#include <string.h>

/* The potentials at which the electrodes keep what the wiring holds, if they would otherwise have
   gained these charges. A lone electrode at a charge keeps what it has taken up. */
static elec_status rewire(const elec_gap_problem *problem, const elec_parts *parts,
                          const double *taken_up, const double *gained, elec_working_point point) {
  const int size = problem->unknowns.electrodes;
  const elec_working_point before = problem->point;
  elec_terminal terminals[size];
  double zero_volt[size];
  elec_apply_small(size, parts->circuit.capacitance, before.potentials, zero_volt);
  for (int e = 0; e < size; e++) {
    zero_volt[e] = before.charges[e] + taken_up[e] + gained[e] - zero_volt[e];
    terminals[e] = problem->wiring.terminals[e];
    if (terminals[e].holds_charge) terminals[e].value = before.charges[e] + (size == 1) * *taken_up;
  }
  elec_circuit circuit = parts->circuit;
  circuit.zero_volt = zero_volt;
  const elec_wiring wiring = {terminals, problem->wiring.has_total,
                              elec_local_sum(size, before.charges) + elec_local_sum(size, taken_up),
                              problem->wiring.bands};
  return elec_bands_solve(&circuit, &wiring, point);
}

elec_status elec_gap_relax(const elec_gap_problem *problem, double *charges,
                           elec_working_point point, double *energy, double *work) {
  const elec_unknowns unknowns = problem->unknowns;
  const int size = unknowns.electrodes, count = unknowns.count;
  const double uptake = problem->uptake;
  double *added = work, *change = work + count;
  *energy = 0;
  for (int i = 0; i < count; i++) {
    const double unit = uptake != 0 ? problem->of_ones[i] : 0;
    const double own = i < unknowns.first[size] ? uptake : 0;
    charges[i] = problem->charges[i] + own;
    *energy += own * (problem->phi[i] + problem->added[i]) +
               uptake * unit * (problem->charges[i] + own / 2);
    added[i] = problem->added[i] + uptake * unit;
  }

  elec_parts *parts = NULL;
  double taken_up[size], gained[size], mean[size];
  ELEC_TRY(elec_capacitor_parts(problem->capacitor, &parts));
  ELEC_TRY(elec_capacitor_respond(problem->capacitor, added, change));
  elec_sizes(problem->context, unknowns, taken_up);
  for (int e = 0; e < size; e++) taken_up[e] *= uptake;
  elec_totals(problem->context, unknowns, change, gained);
  ELEC_TRY(rewire(problem, parts, taken_up, gained, point));
  for (int e = 0; e < size; e++) {
    elec_add_scaled(count, point.potentials[e] - problem->point.potentials[e],
                    parts->responses + (size_t)e * count, change);
    mean[e] = (point.potentials[e] + problem->point.potentials[e]) / 2;
  }
  elec_add_scaled(count, 1, change, charges);

  /* The change of charge works against the mean of the first and the last potential at each atom.
     Both are known from the equations that the charges solve. */
  for (int i = 0; i < count; i++) added[i] = added[i] / 2 - problem->electronegativity[i];
  elec_capacitor_drive(problem->capacitor, mean, added);
  *energy += elec_local_dot(count, change, added);
  elec_sum(problem->context, energy, 1);
  return ELEC_OK;
}

double elec_gap_leak(const elec_context *context, int count, const elec_parts *parts,
                     const double *heights, double strength) {
  return fabs(1 +
              4 * M_PI * elec_inner_product(context, count, parts->responses, heights) / strength);
}
