#include "core/solve/unknowns.h"

#include <math.h>

double elec_local_sum(int count, const double *x) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++) sum += x[i];
  return sum;
}

double elec_local_dot(int count, const double *x, const double *y) {
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (int i = 0; i < count; i++) sum += x[i] * y[i];
  return sum;
}

void elec_local_totals(elec_unknowns unknowns, const double *values, double *totals) {
  for (int e = 0; e < unknowns.electrodes; e++) {
    const int count = unknowns.first[e + 1] - unknowns.first[e];
    totals[e] = count ? elec_local_sum(count, values + unknowns.first[e]) : 0;
  }
}

double elec_inner_product(const elec_context *context, int count, const double *x,
                          const double *y) {
  double sum = elec_local_dot(count, x, y);
  elec_sum(context, &sum, 1);
  return sum;
}

void elec_totals(const elec_context *context, elec_unknowns unknowns, const double *values,
                 double *totals) {
  elec_local_totals(unknowns, values, totals);
  elec_sum(context, totals, unknowns.electrodes);
}

void elec_sizes(const elec_context *context, elec_unknowns unknowns, double *sizes) {
  for (int e = 0; e < unknowns.electrodes; e++)
    sizes[e] = unknowns.first[e + 1] - unknowns.first[e];
  elec_sum(context, sizes, unknowns.electrodes);
}

void elec_add_scaled(int count, double factor, const double *x, double *y) {
  for (int i = 0; i < count; i++) y[i] += factor * x[i];
}

void elec_add_by_electrode(elec_unknowns unknowns, double factor, const double *by_electrode,
                           double *values) {
  for (int e = 0; e < unknowns.electrodes; e++) {
    const double added = factor * by_electrode[e];
    for (int i = unknowns.first[e]; i < unknowns.first[e + 1]; i++) values[i] += added;
  }
}

void elec_remove_mean(int count, double *x) {
  const double mean = elec_local_sum(count, x) / count;
  for (int i = 0; i < count; i++) x[i] -= mean;
}

void elec_apply_small(int size, const double *matrix, const double *x, double *y) {
  for (int i = 0; i < size; i++) {
    y[i] = 0;
    for (int j = 0; j < size; j++) y[i] += matrix[i * size + j] * x[j];
  }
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
