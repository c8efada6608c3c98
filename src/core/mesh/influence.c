#include "core/mesh/influence.h"

#include <stdlib.h>

/* The signed index of the wave at place `z` of a column. */
static int signed_index(int z, int size) {
  return 2 * z > size ? z - size : z;
}

static size_t wave_count(const elec_mesh *mesh) {
  return (size_t)mesh->column_count * mesh->shape.size[2];
}

elec_status elec_influence_init(elec_mesh *mesh) {
  const elec_mesh_shape *shape = &mesh->shape;
  for (int a = 0; a < 3; a++) {
    double *factor = elec_reserve(&mesh->sharpening[a], shape->size[a] * sizeof *factor);
    if (!factor) return ELEC_NO_MEMORY;
    for (int n = 0; 2 * n <= shape->size[a]; n++)
      factor[n] = elec_spline_sharpening(shape->order, n, shape->size[a]);
  }
  return elec_reserve(&mesh->influence, wave_count(mesh) * sizeof(double)) ? ELEC_OK
                                                                           : ELEC_NO_MEMORY;
}

void elec_influence_tabulate(elec_mesh *mesh, bool stress) {
  const int length = mesh->shape.size[2];
  const double *sharpen[3] = {mesh->sharpening[0].data, mesh->sharpening[1].data,
                              mesh->sharpening[2].data};
  double *influence = mesh->influence.data, *table = mesh->stress.data;
#pragma omp taskloop num_tasks(elec_task_count(&mesh->context))
  for (int c = 0; c < mesh->column_count; c++) {
    const int *lateral = mesh->columns[c].n;
    for (int z = 0; z < length; z++) {
      const int n[3] = {lateral[0], lateral[1], signed_index(z, length)};
      const double factor =
          2 * z == length ? 0 : sharpen[0][n[0]] * sharpen[1][abs(n[1])] * sharpen[2][abs(n[2])];
      const size_t wave = (size_t)c * length + z;
      double parts[6];
      const double value = elec_green_coefficient(&mesh->green, n, stress ? parts : NULL);
      influence[wave] = factor * value;
      for (int s = 0; stress && s < 6; s++) table[s * wave_count(mesh) + wave] = factor * parts[s];
    }
  }
}

static void add_virial(const elec_mesh *mesh, int column, const double complex *waves,
                       double virial[6]) {
  const size_t length = mesh->shape.size[2], stride = wave_count(mesh);
  const double *stress = (const double *)mesh->stress.data + column * length;
  double sum[6] = {0};
  for (size_t z = 0; z < length; z++) {
    const double power = creal(waves[z]) * creal(waves[z]) + cimag(waves[z]) * cimag(waves[z]);
    for (int s = 0; s < 6; s++) sum[s] += power * stress[s * stride + z];
  }
  const double share = mesh->columns[column].at == mesh->columns[column].mirror ? 0.5 : 1;
  for (int s = 0; s < 6; s++) virial[s] += share * sum[s];
}

void elec_influence_apply(const void *data, int part, int column, double complex *restrict waves) {
  const elec_influence *job = data;
  const elec_mesh *mesh = job->mesh;
  if (job->virial) add_virial(mesh, column, waves, job->virial[part]);
  const int length = mesh->shape.size[2];
  const double *table = job->stress < 0
                            ? mesh->influence.data
                            : (const double *)mesh->stress.data + job->stress * wave_count(mesh);
  table += (size_t)column * length;
  for (int z = 0; z < length; z++) waves[z] *= table[z];
  const int *lateral = mesh->columns[column].n;
  for (int z = 0; job->axis >= 0 && z < length; z++) {
    double k[3];
    elec_wave_vector(&mesh->green.cell,
                     (const int[3]){lateral[0], lateral[1], signed_index(z, length)}, k);
    waves[z] = k[job->axis] * CMPLX(-cimag(waves[z]), creal(waves[z]));
  }
}
