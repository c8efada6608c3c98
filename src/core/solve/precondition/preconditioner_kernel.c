#include "core/solve/precondition/preconditioner_kernel.h"

#include "core/near/near_lanes.h"

enum { ROWS_AT_ONCE = 4 };

void ELEC_KERNEL(elec_row_interactions)(const elec_row_problem *problem, double *matrix) {
  const elec_erf_series *series = problem->series;
  double x[3][ELEC_LONG_ROW], width2[ELEC_LONG_ROW];
  for (int n = 0; n < ELEC_LONG_ROW; n++) {
    for (int d = 0; d < 3; d++) x[d][n] = problem->atoms[n]->x[d];
    width2[n] = problem->atoms[n]->width2;
  }
  for (int i = 0; i < problem->size; i++, matrix += problem->size) {
    for (int j = 0; j <= i; j += LANES) {
      vec r2 = {0}, ratio[2];
      for (int d = 0; d < 3; d++)
        r2 += (x[d][i] - vec_load(x[d] + j)) * (x[d][i] - vec_load(x[d] + j));
      const vec sharpness[2] = {vec_rsqrt(width2[i] + vec_load(width2 + j)), vec_set(problem->g)};
      vec_mask within[2];
      for (int n = 0; n < 2; n++) {
        const vec x2 = sharpness[n] * sharpness[n] * r2;
        ratio[n] = vec_keep(within[n] = vec_less(x2, vec_set(series->limit)), x2);
      }
      evaluate(series, series->value, 2, ratio);
      const vec inverse = inverse_root_or_zero(r2);
      vec_store(matrix + j, vec_choose(within[0], sharpness[0] * ratio[0], inverse) -
                                vec_choose(within[1], sharpness[1] * ratio[1], inverse));
    }
    matrix[i] += fmax(problem->atoms[i]->hardness, 0);
  }
}

ELEC_INLINE vec load_short(const elec_short_float *from) {
#if LANES == 8
  const __m256i bits = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)from));
  return _mm512_cvtps_pd(_mm256_castsi256_ps(_mm256_slli_epi32(bits, 16)));
#else
  uint32_t bits[LANES];
  float values[LANES];
  for (int lane = 0; lane < LANES; lane++) bits[lane] = (uint32_t)from[lane] << 16;
  return load_floats(memcpy(values, bits, sizeof values));
#endif
}

void ELEC_KERNEL(elec_wave_rows_fill)(elec_wave_rows rows, int band,
                                      const elec_sparse_factor *factor, const float *z) {
  typedef float band_values __attribute__((vector_size(ELEC_BAND * sizeof(float))));
  for (size_t i = rows.begin; i < (size_t)rows.end; i++) {
    band_values sum = {0}, values;
    for (size_t at = i * factor->length; at < (i + 1) * factor->length; at++) {
      memcpy(&values, z + (size_t)factor->columns[at] * ELEC_BAND, sizeof values);
      sum += factor->weights[at] * values;
    }
    uint32_t bits[ELEC_BAND];
    memcpy(bits, &sum, sizeof bits);
    elec_short_float *u = rows.u + i * rows.width + (size_t)band * ELEC_BAND;
    for (int n = 0; n < ELEC_BAND; n++) u[n] = (bits[n] + 0x8000) >> 16;
  }
}

void ELEC_KERNEL(elec_wave_rows_expand)(elec_wave_rows rows, double *values) {
  const elec_short_float *u = rows.u + rows.begin * rows.width;
  for (size_t at = 0; at < (rows.end - rows.begin) * rows.width; at += LANES)
    vec_store(values + at, load_short(u + at));
}

ELEC_INLINE void project(const elec_short_float *u, size_t width, int count, const double *y,
                         double *amplitudes) {
  vec weight[ROWS_AT_ONCE];
  for (int r = 0; r < count; r++) weight[r] = vec_set(y[r]);
  for (size_t j = 0; j < width; j += LANES) {
    vec sum = vec_load(amplitudes + j);
    __builtin_prefetch(u + count * (width + j), 0, 2);
    for (int r = 0; r < count; r++) sum += weight[r] * load_short(u + r * width + j);
    vec_store(amplitudes + j, sum);
  }
}

void ELEC_KERNEL(elec_wave_rows_project)(elec_wave_rows rows, const double *y, double *amplitudes) {
  memset(amplitudes, 0, rows.width * sizeof *amplitudes);
  int i = rows.begin;
  for (; i + ROWS_AT_ONCE <= rows.end; i += ROWS_AT_ONCE)
    project(rows.u + i * rows.width, rows.width, ROWS_AT_ONCE, y + i, amplitudes);
  for (; i < rows.end; i++) project(rows.u + i * rows.width, rows.width, 1, y + i, amplitudes);
}

ELEC_INLINE void subtract(const elec_short_float *u, size_t width, int count,
                          const double *amplitudes, double *y) {
  vec sums[ROWS_AT_ONCE] = {{0}};
  for (size_t j = 0; j < width; j += LANES) {
    __builtin_prefetch(u + count * (width + j), 0, 2);
    for (int r = 0; r < count; r++)
      sums[r] += vec_load(amplitudes + j) * load_short(u + r * width + j);
  }
  for (int r = 0; r < count; r++) y[r] -= vec_sum(sums[r]);
}

void ELEC_KERNEL(elec_wave_rows_subtract)(elec_wave_rows rows, const double *amplitudes,
                                          double *y) {
  int i = rows.begin;
  for (; i + ROWS_AT_ONCE <= rows.end; i += ROWS_AT_ONCE)
    subtract(rows.u + i * rows.width, rows.width, ROWS_AT_ONCE, amplitudes, y + i);
  for (; i < rows.end; i++) subtract(rows.u + i * rows.width, rows.width, 1, amplitudes, y + i);
}
