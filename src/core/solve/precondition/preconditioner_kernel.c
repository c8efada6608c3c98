#include "core/solve/precondition/preconditioner_kernel.h"

#include "core/base/simd.h"

enum { ROWS_AT_ONCE = 4, ROWS_AHEAD = 4 };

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
    for (size_t at = i * ELEC_ROW; at < (i + 1) * ELEC_ROW; at++) {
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

/* Runs backwards, to start with the rows that the projection has left in the cache. */
void ELEC_KERNEL(elec_wave_rows_subtract)(elec_wave_rows rows, const double *amplitudes,
                                          double *y) {
  for (int i = rows.end - 1; i >= rows.begin; i--) {
    const elec_short_float *u = rows.u + i * rows.width;
    const elec_short_float *ahead = i < ROWS_AHEAD ? u : u - ROWS_AHEAD * rows.width;
    vec sums[ELEC_BAND / LANES] = {{0}};
    for (size_t j = 0; j < rows.width; j += ELEC_BAND) {
      __builtin_prefetch(ahead + j, 0, 2);
      for (int v = 0; v < ELEC_BAND / LANES; v++)
        sums[v] += vec_load(amplitudes + j + v * LANES) * load_short(u + j + v * LANES);
    }
    for (int v = 1; v < ELEC_BAND / LANES; v++) sums[0] += sums[v];
    y[i] -= vec_sum(sums[0]);
  }
}
