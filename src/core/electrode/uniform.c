#include "core/electrode/uniform.h"

#include "core/base/blas.h"

#include <string.h>

/* The storage starts with the sizes of the electrodes. Then comes the inverse of their matrix,
   which has a border for the constraint on the total. */
elec_status elec_uniform_build(elec_uniform *uniform, const elec_context *context,
                               elec_unknowns unknowns, elec_operator matrix, bool neutral) {
  const size_t size = unknowns.electrodes, wide = size + 1, count = unknowns.count;
  double *sizes =
      elec_reserve(&uniform->storage, (size + 2 * wide * wide + 2 * count) * sizeof *sizes);
  if (!sizes) return ELEC_NO_MEMORY;
  double *inverse = sizes + size, *bordered = inverse + wide * wide;
  double *charges = bordered + wide * wide, *potential = charges + count;
  elec_sizes(context, unknowns, sizes);
  for (size_t e = 0; e < size; e++) {
    for (int i = 0; i < unknowns.count; i++)
      charges[i] = i >= unknowns.first[e] && i < unknowns.first[e + 1] ? 1 / sizes[e] : 0;
    matrix.apply(matrix.owner, charges, potential);
    double *row = bordered + e * wide;
    elec_totals(context, unknowns, potential, row);
    for (size_t other = 0; other < size; other++) row[other] /= sizes[other];
    row[size] = bordered[size * wide + e] = neutral ? bordered[0] : 0;
  }
  bordered[wide * wide - 1] = neutral ? 0 : bordered[0];
  return elec_invert((int)wide, bordered, inverse);
}

void elec_uniform_solve(const elec_uniform *uniform, const elec_context *context,
                        elec_unknowns unknowns, const double *potential, double *charges) {
  const int size = unknowns.electrodes;
  const double *sizes = uniform->storage.data;
  double means[size + 1], totals[size + 1];
  elec_totals(context, unknowns, potential, means);
  for (int e = 0; e < size; e++) means[e] /= sizes[e];
  means[size] = 0;
  elec_apply_small(size + 1, sizes + size, means, totals);
  for (int e = 0; e < size; e++) totals[e] /= sizes[e];
  elec_add_by_electrode(unknowns, 1, totals, memset(charges, 0, unknowns.count * sizeof *charges));
}
