#include "core/matrix/matrix_kernel.h"

#include "core/base/simd.h"

ELEC_INLINE vec load_entries(const char *from, bool compact) {
  return compact ? load_floats((const float *)from) : vec_load((const double *)from);
}

/* One pass over memory serves both the rows and the columns. */
ELEC_INLINE void apply_rows(const elec_block *block, bool compact, int row, int rows,
                            const double *x, double *product) {
  const size_t width = block->width, first = block->first;
  const size_t bytes = compact ? sizeof(float) : sizeof(double), stride = width * bytes;
  const char *a = (const char *)block->data + row * stride;
  vec sum[ELEC_ROWS_AT_ONCE], weight[ELEC_ROWS_AT_ONCE];
  for (int r = 0; r < rows; r++) {
    sum[r] = vec_set(0);
    weight[r] = vec_set(x[first + row + r]);
  }
  size_t j = 0;
  for (; j < first; j += LANES) {
    const vec xj = vec_load(x + j);
    vec column = vec_load(product + j);
    for (int r = 0; r < rows; r++) {
      /* The next rows follow in memory, so this runs through them in order. */
      __builtin_prefetch(a + rows * stride + (j * rows + r * LANES) * bytes, 0, 2);
      const vec entries = load_entries(a + r * stride + j * bytes, compact);
      sum[r] += entries * xj;
      column += entries * weight[r];
    }
    vec_store(product + j, column);
  }
  for (; j + LANES <= width; j += LANES)
    for (int r = 0; r < rows; r++)
      sum[r] += load_entries(a + r * stride + j * bytes, compact) * vec_load(x + j);
  for (int r = 0; r < rows; r++) {
    const char *entries = a + r * stride;
    double total = vec_sum(sum[r]);
    for (size_t k = j; k < width; k++)
      total += (compact ? ((const float *)entries)[k] : ((const double *)entries)[k]) * x[k];
    product[first + row + r] += total;
  }
}

void ELEC_KERNEL(elec_block_apply)(const elec_block *block, bool compact, int begin, int end,
                                   const double *x, double *product) {
  int row = begin;
  for (; row + ELEC_ROWS_AT_ONCE <= end; row += ELEC_ROWS_AT_ONCE) {
    if (compact)
      apply_rows(block, true, row, ELEC_ROWS_AT_ONCE, x, product);
    else
      apply_rows(block, false, row, ELEC_ROWS_AT_ONCE, x, product);
  }
  for (; row < end; row++) apply_rows(block, compact, row, 1, x, product);
}
