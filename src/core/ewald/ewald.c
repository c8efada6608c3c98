#include "core/base/blas.h"
#include "core/ewald/plan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static size_t table_size(const elec_ewald *ewald) {
  return (size_t)ewald->rows * ewald->entries;
}

/* Where a wave's cos-cos entry is in a table. Its cos-sin entry follows; sin-cos and sin-sin are a
   row further. */
static size_t entry_of(const elec_ewald *ewald, const elec_wave *wave) {
  return 2 * ((size_t)wave->column * ewald->entries + abs(wave->n[2]));
}

/* Fills one thread's phase tables for the batch of points that starts at `first`. */
static elec_phases batch_phases(const elec_ewald *ewald, int part, elec_charges points, int first,
                                int *count) {
  elec_phases phases;
  double *next = ewald->workspace + part * ewald->workspace_stride;
  for (int a = 0; a < 3; a++) {
    phases.axis[a] = next;
    next += 2 * (ewald->grid.most[a] + 1) * ELEC_BATCH;
  }
  phases.lateral = next;
  *count = points.count - first < ELEC_BATCH ? points.count - first : ELEC_BATCH;
  ELEC_CALL(ewald->context.simd, elec_phases_fill, &ewald->grid, &ewald->green.cell,
            (elec_points){*count, points.x + 3 * (size_t)first}, points.q ? points.q + first : NULL,
            &phases);
  return phases;
}

static void set_sources(elec_ewald *ewald, const elec_wave_job *job) {
  const elec_charges sources = job->sources;
  const int parts = ewald->context.threads;
  const size_t size = table_size(ewald);
  double *total = ewald->tables + 2 * size;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++) {
    double *share = memset(total + part * size, 0, size * sizeof *share);
    for (int first = part * ELEC_BATCH, count; first < sources.count; first += parts * ELEC_BATCH) {
      const elec_phases phases = batch_phases(ewald, part, sources, first, &count);
      elec_multiply(ewald->rows, ewald->entries, count, 1,
                    (elec_factor){phases.lateral, ELEC_BATCH, false},
                    (elec_factor){phases.axis[2], ELEC_BATCH, true}, 1, share, ewald->entries);
    }
  }
  for (int part = 1; part < parts; part++)
    for (size_t i = 0; i < size; i++) total[i] += total[part * size + i];
  elec_sum(&ewald->context, total, (int)size);

  for (int w = 0; w < ewald->wave_count; w++) {
    elec_wave *wave = &ewald->waves[w];
    const double *cosine = total + entry_of(ewald, wave), *sine = cosine + ewald->entries;
    const double sign = wave->n[2] < 0 ? -1 : 1;
    wave->structure[0] = cosine[0] - sign * sine[1];
    wave->structure[1] = sine[0] + sign * cosine[1];
    for (int c = 0; c < 2; c++) {
      if (job->role == ELEC_KEEP) wave->kept[job->purpose][c] = wave->structure[c];
      if (job->role == ELEC_WITH_KEPT) wave->structure[c] += wave->kept[job->purpose][c];
    }
  }
}

/* The first table gets the series of the potential, or of stress `component` if that is not
   negative; the second gets its derivative by the phase along the third axis. */
static void tabulate_series(elec_ewald *ewald, int component) {
  const size_t size = table_size(ewald);
  double *series = memset(ewald->tables, 0, size * sizeof *series), *derivative = series + size;
  for (int w = 0; w < ewald->wave_count; w++) {
    const elec_wave *wave = &ewald->waves[w];
    const double weight = component < 0 ? wave->weight : wave->stress[component];
    const double real = weight * wave->structure[0], imaginary = weight * wave->structure[1];
    const double sign = wave->n[2] < 0 ? -1 : 1;
    double *cosine = series + entry_of(ewald, wave), *sine = cosine + ewald->entries;
    cosine[0] += real;
    cosine[1] += sign * imaginary;
    sine[0] += imaginary;
    sine[1] -= sign * real;
  }
  for (size_t at = 0; at < size;)
    for (int m = 0; m <= ewald->grid.most[2]; m++, at += 2) {
      derivative[at] = m * series[at + 1];
      derivative[at + 1] = -m * series[at];
    }
}

static void sum_series(const elec_ewald *ewald, const double *series, const elec_phases *phases,
                       double sums[3][ELEC_BATCH]) {
  double *amplitude = phases->lateral + (size_t)ewald->rows * ELEC_BATCH;
  elec_multiply(ewald->rows, ELEC_BATCH, ewald->entries, 1,
                (elec_factor){series, ewald->entries, false},
                (elec_factor){phases->axis[2], ELEC_BATCH, false}, 0, amplitude, ELEC_BATCH);
  ELEC_CALL(ewald->context.simd, elec_phases_contract, &ewald->grid, phases->lateral, amplitude,
            sums);
}

/* Adds the tabulated series to value[stride * point + offset], and its gradient; either may be
 * NULL. */
static void sample(const elec_ewald *ewald, elec_points targets, double *value, int stride,
                   int offset, double *gradient) {
  const int parts = ewald->context.threads;
  const double(*reciprocal)[3] = ewald->green.cell.reciprocal;
#pragma omp taskloop grainsize(1)
  for (int part = 0; part < parts; part++) {
    for (int first = part * ELEC_BATCH, count; first < targets.count; first += parts * ELEC_BATCH) {
      const elec_phases phases =
          batch_phases(ewald, part, (elec_charges){targets.count, targets.x, NULL}, first, &count);
      double sums[3][ELEC_BATCH], along[3][ELEC_BATCH];
      sum_series(ewald, ewald->tables, &phases, sums);
      for (int i = 0; value && i < count; i++)
        value[(size_t)stride * (first + i) + offset] += sums[0][i];
      if (!gradient) continue;
      sum_series(ewald, ewald->tables + table_size(ewald), &phases, along);
      for (int i = 0; i < count; i++)
        for (int d = 0; d < 3; d++)
          gradient[3 * (first + i) + d] +=
              2 * M_PI *
              (sums[1][i] * reciprocal[0][d] + sums[2][i] * reciprocal[1][d] +
               along[0][i] * reciprocal[2][d]);
    }
  }
}

void elec_ewald_apply(elec_ewald *ewald, const elec_wave_job *job) {
  const elec_points targets = job->targets;
  const elec_field field = job->field;
  set_sources(ewald, job);
  if (job->sum_count) elec_sum(&ewald->context, job->sums, job->sum_count);
  if (field.wanted & (ELEC_POTENTIAL | ELEC_GRADIENT)) {
    tabulate_series(ewald, -1);
    sample(ewald, targets, field.wanted & ELEC_POTENTIAL ? field.potential : NULL, 1, 0,
           field.wanted & ELEC_GRADIENT ? field.gradient : NULL);
  }
  for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++) {
    tabulate_series(ewald, c);
    sample(ewald, targets, field.stress, 6, c, NULL);
  }
  for (int w = 0; field.wanted & ELEC_VIRIAL && ewald->context.rank == 0 && w < ewald->wave_count;
       w++) {
    const elec_wave *wave = &ewald->waves[w];
    const double *s = wave->structure;
    for (int c = 0; c < 6; c++)
      field.virial[c] += wave->stress[c] * (s[0] * s[0] + s[1] * s[1]) / 2;
  }
}
