#include "core/ewald/plan.h"

#include <math.h>
#include <stdlib.h>

static const double MOST_WAVES = 2e7;

elec_ewald_shape elec_ewald_shape_within(const elec_cell *cell, double k_cutoff) {
  elec_ewald_shape shape = {.k_cutoff = k_cutoff};
  for (int a = 0; a < 3; a++)
    shape.most[a] = (int)fmin(k_cutoff * elec_cell_length(cell, a) / (2 * M_PI), MOST_WAVES);
  return shape;
}

elec_ewald_shape elec_ewald_shape_up_to(const elec_cell *cell, const int most[3]) {
  elec_ewald_shape shape = {{most[0], most[1], most[2]}, 0};
  for (int a = 0; a < 3; a++)
    shape.k_cutoff =
        fmax(shape.k_cutoff, (1 + 1e-9) * 2 * M_PI * most[a] / elec_cell_height(cell, a));
  return shape;
}

/* Counts the columns and the waves, and lists them if there is room. */
static void list_waves(elec_ewald *ewald, double k_cutoff) {
  elec_wave_grid *grid = &ewald->grid;
  grid->column_count = ewald->wave_count = 0;
  for (int n0 = 0; n0 <= grid->most[0]; n0++) {
    for (int n1 = n0 ? -grid->most[1] : 0; n1 <= grid->most[1]; n1++) {
      const int before = ewald->wave_count;
      for (int n2 = n0 || n1 ? -grid->most[2] : 0; n2 <= grid->most[2]; n2++) {
        const elec_wave wave = {.n = {n0, n1, n2}, .column = grid->column_count};
        double k[3];
        elec_wave_vector(&ewald->green.cell, wave.n, k);
        if (elec_dot(k, k) > k_cutoff * k_cutoff) continue;
        if (ewald->waves) ewald->waves[ewald->wave_count] = wave;
        ewald->wave_count++;
      }
      if (ewald->wave_count == before) continue;
      for (int a = 0; grid->columns && a < 2; a++)
        grid->columns[grid->column_count][a] = a ? n1 : n0;
      grid->column_count++;
    }
  }
}

elec_status elec_ewald_create(const elec_context *context, const elec_green *green,
                              const elec_ewald_shape *shape, elec_ewald **ewald) {
  const int *most = shape->most;
  *ewald = NULL;
  if ((most[0] + 1.0) * (2.0 * most[1] + 1) * (2.0 * most[2] + 1) > MOST_WAVES)
    return ELEC_TOO_FINE;
  elec_ewald *made = malloc(sizeof *made);
  if (!made) return ELEC_NO_MEMORY;
  *made =
      (elec_ewald){.context = *context, .green = *green, .grid.most = {most[0], most[1], most[2]}};
  list_waves(made, shape->k_cutoff);
  made->rows = 2 * made->grid.column_count;
  made->entries = 2 * (most[2] + 1);
  made->workspace_stride =
      (size_t)ELEC_BATCH * (2 * (most[0] + most[1] + 2) + made->entries + 2 * made->rows);
  made->waves = calloc(made->wave_count + 1, sizeof *made->waves);
  made->grid.columns = calloc(made->grid.column_count + 1, sizeof *made->grid.columns);
  made->tables =
      calloc((size_t)made->rows * made->entries * (2 + context->threads) + 1, sizeof(double));
  made->workspace = aligned_alloc(64, context->threads * made->workspace_stride * sizeof(double));
  if (!made->waves || !made->grid.columns || !made->tables || !made->workspace) {
    elec_ewald_destroy(made);
    return ELEC_NO_MEMORY;
  }
  list_waves(made, shape->k_cutoff);
  elec_ewald_set_green(made, green);
  *ewald = made;
  return ELEC_OK;
}

void elec_ewald_destroy(elec_ewald *ewald) {
  if (!ewald) return;
  free(ewald->waves);
  free(ewald->grid.columns);
  free(ewald->tables);
  free(ewald->workspace);
  free(ewald);
}

int elec_ewald_wave_count(const elec_ewald *ewald) {
  return ewald->wave_count - 1;
}

void elec_ewald_set_green(elec_ewald *ewald, const elec_green *green) {
  ewald->green = *green;
  for (int w = 0; w < ewald->wave_count; w++) {
    elec_wave *wave = &ewald->waves[w];
    const double copies = w == 0 ? 1 : 2; /* the first wave is k = 0 */
    wave->weight = copies * elec_green_coefficient(green, wave->n, wave->stress);
    for (int c = 0; c < 6; c++) wave->stress[c] *= copies;
  }
}
