#include "core/solve/circuit.h"

#include "core/base/blas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void elec_sum_by_electrode(const elec_context *context, elec_membership atoms, const double *values,
                           double *totals) {
  memset(totals, 0, atoms.electrodes * sizeof *totals);
  for (int i = 0; i < atoms.count;) {
    const int electrode = atoms.electrode[i];
    double run = 0;
    for (; i < atoms.count && atoms.electrode[i] == electrode; i++) run += values[i];
    totals[electrode] += run;
  }
  elec_sum(context, totals, atoms.electrodes);
}

void elec_add_scaled(int count, double factor, const double *x, double *y) {
  for (int i = 0; i < count; i++) y[i] += factor * x[i];
}

double elec_inner_product(const elec_context *context, int count, const double *x,
                          const double *y) {
  double sum = 0;
  for (int i = 0; i < count; i++) sum += x[i] * y[i];
  elec_sum(context, &sum, 1);
  return sum;
}

void elec_remove_mean(int count, double *x) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++) sum += x[i];
  for (int i = 0; i < count; i++) x[i] -= sum / count;
}

void elec_apply_small(int size, const double *matrix, const double *x, double *y) {
  for (int i = 0; i < size; i++) {
    y[i] = 0;
    for (int j = 0; j < size; j++) y[i] += matrix[i * size + j] * x[j];
  }
}

elec_status elec_elastance(int size, bool neutral, double *capacitance, double *elastance) {
  if (neutral && size == 1) {
    *capacitance = *elastance = 0;
    return ELEC_OK;
  }
  for (int j = 0; neutral && j < size; j++) capacitance[(size - 1) * size + j] = capacitance[0];
  double *copy = malloc((size_t)size * size * sizeof *copy);
  if (!copy) return ELEC_NO_MEMORY;
  memcpy(copy, capacitance, (size_t)size * size * sizeof *copy);
  const elec_status status = elec_invert(size, copy, elastance);
  free(copy);
  return status;
}

elec_status elec_capacitance(int size, bool neutral, double *matrix) {
  /* The constraint borders the matrix, scaled like its other entries. */
  const int wide = size + neutral;
  double *bordered = calloc(2 * (size_t)wide * wide, sizeof *bordered);
  if (!bordered) return ELEC_NO_MEMORY;
  double *inverse = bordered + wide * wide;
  for (int i = 0; i < wide; i++)
    for (int j = 0; j < wide; j++)
      bordered[i * wide + j] = i < size && j < size ? matrix[i * size + j] : i == j ? 0 : matrix[0];
  const elec_status status = elec_invert(wide, bordered, inverse);
  for (int i = 0; i < size; i++)
    memcpy(matrix + i * size, inverse + i * wide, size * sizeof *matrix);
  free(bordered);
  return status;
}

double elec_mismatch(const elec_context *context, int count, const double *got,
                     const double *want) {
  double sums[2] = {0, count}, largest[2] = {0, 0};
  for (int i = 0; i < count; i++) sums[0] += got[i] - want[i];
  elec_sum(context, sums, 2);
  for (int i = 0; i < count; i++) {
    largest[0] = fmax(largest[0], fabs(got[i] - want[i] - sums[0] / sums[1]));
    largest[1] = fmax(largest[1], fabs(want[i]));
  }
  MPI_Allreduce(MPI_IN_PLACE, largest, 2, MPI_DOUBLE, MPI_MAX, context->comm);
  if (!isfinite(sums[0])) return INFINITY;
  return largest[0] > 0 ? largest[0] / largest[1] : 0;
}

double elec_potentiostat_step(const elec_potentiostat *potentiostat, uint64_t step, double excess) {
  const uint64_t counter = elec_hash(potentiostat->seed) + 2 * step;
  const double normal =
      sqrt(-2 * log(elec_hash_uniform(counter))) * cos(2 * M_PI * elec_hash_uniform(counter + 1));
  const double fraction = 1 / potentiostat->steps_per_tau;
  const double variance = potentiostat->thermal_energy * potentiostat->capacitance;
  return potentiostat->capacitance * excess * expm1(-fraction) +
         normal * sqrt(-variance * expm1(-2 * fraction));
}
