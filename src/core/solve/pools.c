#include "core/solve/pools.h"

#include "core/base/blas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static int conductor_count(const elec_pools *pools) {
  return pools->unknowns.first[pools->unknowns.electrodes];
}

elec_status elec_pools_init(elec_pools *pools, const elec_context *context, elec_unknowns unknowns,
                            elec_preconditioner *preconditioner) {
  const size_t size = unknowns.electrodes, count = unknowns.first[size];
  *pools =
      (elec_pools){.context = *context,
                   .unknowns = unknowns,
                   .preconditioner = preconditioner,
                   .sizes = calloc(size + 4 * size * size + (size + 1) * count, sizeof(double)),
                   .leader = calloc(size, sizeof(int))};
  if (!pools->sizes || !pools->leader) return ELEC_NO_MEMORY;
  pools->gram = pools->sizes + size;
  pools->inverse = pools->gram + size * size;
  pools->work = pools->inverse + size * size;
  pools->of_ones = pools->work + 2 * size * size;
  elec_sizes(context, unknowns, pools->sizes);
  double *ones = pools->of_ones + size * count;
  for (size_t e = 0; e < size; e++) {
    for (int i = 0; i < (int)count; i++)
      ones[i] = i >= unknowns.first[e] && i < unknowns.first[e + 1];
    elec_preconditioner_apply(preconditioner, ones, pools->of_ones + e * count);
    elec_local_totals(unknowns, pools->of_ones + e * count, pools->gram + e * size);
  }
  elec_sum(context, pools->gram, (int)(size * size));
  pools->leader[0] = -1;
  return ELEC_OK;
}

void elec_pools_release(elec_pools *pools) {
  free(pools->sizes);
  free(pools->leader);
}

elec_status elec_pools_choose(elec_pools *pools, const int *leader) {
  const int size = pools->unknowns.electrodes;
  bool same = true;
  for (int e = 0; e < size; e++) {
    same = same && pools->leader[e] == (leader ? leader[e] : 0);
    pools->leader[e] = leader ? leader[e] : 0;
  }
  if (same) return ELEC_OK;
  /* Electrodes that lead no pool keep a row of their own, which nothing reads. */
  const int *of = pools->leader;
  double *pooled = memset(pools->work, 0, sizeof(double) * size * size);
  double *inverse = pooled + size * size;
  for (int n = 0; n < size * size; n++)
    pooled[of[n / size] * size + of[n % size]] += pools->gram[n];
  for (int e = 0; e < size; e++)
    if (of[e] != e) pooled[e * size + e] = pools->gram[0];
  const elec_status status = elec_invert(size, pooled, inverse);
  for (int n = 0; n < size * size; n++)
    pools->inverse[n] = inverse[of[n / size] * size + of[n % size]];
  if (status != ELEC_OK) pools->leader[0] = -1;
  return status;
}

void elec_pools_average(const elec_pools *pools, double *sums) {
  const int size = pools->unknowns.electrodes;
  double *atoms = memcpy(pools->work, pools->sizes, size * sizeof *atoms);
  for (int e = 0; e < size; e++) {
    if (pools->leader[e] == e) continue;
    sums[pools->leader[e]] += sums[e];
    atoms[pools->leader[e]] += atoms[e];
  }
  for (int e = 0; e < size; e++)
    sums[e] = pools->leader[e] == e ? sums[e] / atoms[e] : sums[pools->leader[e]];
}

void elec_pools_shift(const elec_pools *pools, double sign, const double *offsets, double *x) {
  const int count = conductor_count(pools);
  for (int e = 0; e < pools->unknowns.electrodes; e++)
    elec_add_scaled(count, sign * offsets[e], pools->of_ones + (size_t)e * count, x);
}

void elec_pools_offsets(const elec_pools *pools, const double *charges, double *offsets) {
  elec_apply_small(pools->unknowns.electrodes, pools->inverse, charges, offsets);
}

double elec_pools_largest_signal(const elec_pools *pools, const double *charges,
                                 const double *offsets) {
  const int size = pools->unknowns.electrodes;
  double largest = 0;
  for (int e = 0; e < size; e++) {
    bool shares = false;
    for (int other = 0; other < size; other++)
      shares = shares || (other != e && pools->leader[other] == pools->leader[e]);
    if (!shares) continue;
    const double *row = pools->gram + (size_t)e * size;
    elec_pools_offsets(pools, row, pools->work);
    const double capacitance = row[e] - elec_local_dot(size, row, pools->work);
    largest = fmax(largest, fabs((charges[e] - elec_local_dot(size, row, offsets)) / capacitance));
  }
  return largest;
}
