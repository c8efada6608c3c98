#include "core/boundary/dipole.h"

#include <math.h>
#include <stdlib.h>

double elec_dipole_strength(elec_dipole_term term, const elec_green *green) {
  const int open = term.open[0] + term.open[1] + term.open[2];
  return open ? 4 * M_PI / (open * green->cell.volume) : 0;
}

static elec_moments moments_of(elec_charges charges, int begin, int end, bool second) {
  elec_moments sum = {0};
  for (int i = begin; i < end; i++) {
    const double q = charges.q[i], *x = &charges.x[3 * i];
    sum.charge += q;
    sum.squared_charges += q * q;
    for (int d = 0; d < 3; d++) sum.dipole[d] += q * x[d];
    for (int c = 0; second && c < 6; c++)
      sum.second[c] += q * x[ELEC_FIRST_AXIS[c]] * x[ELEC_SECOND_AXIS[c]];
  }
  return sum;
}

elec_moment_sums elec_moments_of(const elec_context *context, elec_charges charges, bool second) {
  const int parts = context->threads;
  elec_moment_sums all = {0}, shares[parts];
#pragma omp taskloop grainsize(1) shared(shares)
  for (int part = 0; part < parts; part++)
    shares[part].named = moments_of(charges, elec_share(charges.count, part, parts),
                                    elec_share(charges.count, part + 1, parts), second);
  for (int part = 0; part < parts; part++)
    for (int n = 0; n < ELEC_MOMENTS; n++) all.values[n] += shares[part].values[n];
  return all;
}

elec_moments elec_moments_sum(const elec_context *context, elec_charges charges, bool second) {
  elec_moment_sums all = elec_moments_of(context, charges, second);
  elec_sum(context, all.values, ELEC_MOMENTS);
  return all.named;
}

void elec_dipole_potential(elec_dipole_term term, const elec_green *green,
                           const elec_moments *sources, elec_points targets, double *potential) {
  for (int d = 0; d < 3; d++) {
    const double slope = elec_dipole_strength(term, green) * sources->dipole[d];
    for (int i = 0; term.open[d] && i < targets.count; i++)
      potential[i] += slope * targets.x[3 * i + d];
  }
}

elec_status elec_dipole_matrix(elec_dipole_term term, const elec_green *green, elec_points atoms,
                               elec_matrix *matrix) {
  double *coordinate = malloc(atoms.count * sizeof *coordinate);
  if (!coordinate) return ELEC_NO_MEMORY;
  for (int d = 0; d < 3; d++) {
    if (!term.open[d]) continue;
    for (int i = 0; i < atoms.count; i++) coordinate[i] = atoms.x[3 * i + d];
    elec_matrix_add_outer(matrix, elec_dipole_strength(term, green), coordinate);
  }
  free(coordinate);
  return ELEC_OK;
}

/* Potential and stress felt by charges with the moments `target`, summed over them. The pair
   potential is background - strength/2 (separation^2 + length^2 / 6) in each open direction. */
static double interact(elec_dipole_term term, const elec_green *green, const elec_moments *source,
                       const elec_moments *target, double stress[6]) {
  const double charges = source->charge * target->charge;
  double potential =
      green->truncated ? 0 : -M_PI * charges / (green->g * green->g * green->cell.volume);
  double tensor[6] = {0};
  for (int c = 0; c < 6; c++) {
    const int a = ELEC_FIRST_AXIS[c], b = ELEC_SECOND_AXIS[c];
    if (!term.open[a] || !term.open[b]) continue;
    double extent2 = 0;
    for (int e = 0; e < 3; e++)
      if (term.open[e]) extent2 += green->cell.edge[e][a] * green->cell.edge[e][b];
    tensor[c] = elec_dipole_strength(term, green) / 2 *
                (target->dipole[a] * source->dipole[b] + target->dipole[b] * source->dipole[a] -
                 target->charge * source->second[c] - source->charge * target->second[c] -
                 charges * extent2 / 6);
    if (c < 3) potential += tensor[c];
  }
  for (int c = 0; c < 6; c++) stress[c] = (c < 3 ? potential : 0) - 2 * tensor[c];
  return potential;
}

void elec_dipole_field(elec_dipole_term term, const elec_context *context, const elec_green *green,
                       const elec_moments *sources, elec_points targets, elec_field field) {
  double stress[6];
  if (field.wanted & ELEC_VIRIAL && context->rank == 0) {
    interact(term, green, sources, sources, stress);
    for (int c = 0; c < 6; c++) field.virial[c] += stress[c] / 2;
  }
  for (int d = 0; field.wanted & ELEC_GRADIENT && d < 3; d++) {
    const double factor = elec_dipole_strength(term, green);
    for (int i = 0; term.open[d] && i < targets.count; i++)
      field.gradient[3 * i + d] +=
          factor * (sources->dipole[d] - sources->charge * targets.x[3 * i + d]);
  }
  for (int i = 0; field.wanted & (ELEC_POTENTIAL | ELEC_STRESS) && i < targets.count; i++) {
    const double *x = &targets.x[3 * i];
    elec_moments probe = {.charge = 1, .dipole = {x[0], x[1], x[2]}};
    for (int c = 0; c < 6; c++) probe.second[c] = x[ELEC_FIRST_AXIS[c]] * x[ELEC_SECOND_AXIS[c]];
    const double potential = interact(term, green, sources, &probe, stress);
    if (field.wanted & ELEC_POTENTIAL) field.potential[i] += potential;
    for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++) field.stress[6 * i + c] += stress[c];
  }
}

double elec_dipole_excess(elec_dipole_term term, const elec_green *green,
                          const elec_moments *charges) {
  double stress[6], twice = interact(term, green, charges, charges, stress);
  for (int d = 0; d < 3; d++)
    if (term.open[d])
      twice -= elec_dipole_strength(term, green) * charges->dipole[d] * charges->dipole[d];
  return twice / 2;
}
