#include "core/mesh/mesh_matrix.h"

#include "core/base/simd.h"

enum { SPAN = 2 * ELEC_MAX_ORDER };

/* The plane of the Green's function for a difference z of nodes, and the place of (x, y) in it. */
ELEC_INLINE const double *green_plane(const elec_mesh_pairs *pairs, int z) {
  return pairs->green[elec_wrap(z, pairs->planes)];
}

ELEC_INLINE size_t green_offset(const elec_mesh_pairs *pairs, int x, int y) {
  const elec_rectangle rectangle = pairs->differences;
  return (size_t)(y - rectangle.low[1]) * rectangle.extent[0] + (x - rectangle.low[0]);
}

/* Entry m is the weight of the node difference m - reach. */
typedef union {
  vec part[SPAN / LANES];
  double at[SPAN];
} overlap;

ELEC_INLINE overlap correlate(const elec_stencil *a, const elec_stencil *b, int axis, int reach) {
  overlap result;
  for (int p = 0; p < SPAN / LANES; p++) {
    vec sum = vec_set(0);
    for (int n = 0; n < ELEC_MAX_ORDER; n++)
      sum += a->weight[axis][n] * vec_load(&b->reversed[axis][SPAN - 1 - reach - n + p * LANES]);
    result.part[p] = sum;
  }
  return result;
}

/* The sum of one plane's nodes against the overlaps in x and y, lane by lane. */
ELEC_INLINE vec sum_plane(const double *nodes, size_t stride, int reach, const overlap *x,
                          const overlap *y) {
  vec total = vec_set(0);
  for (int p = 0; p * LANES <= 2 * reach; p++, nodes += LANES) {
    vec even = y->at[0] * vec_load(nodes), odd = vec_set(0);
    for (int m = 1; m < 2 * reach; m += 2) {
      odd += y->at[m] * vec_load(nodes + m * stride);
      even += y->at[m + 1] * vec_load(nodes + (m + 1) * stride);
    }
    total += x->part[p] * (even + odd);
  }
  return total;
}

void ELEC_KERNEL(elec_pair_layers)(const elec_mesh_pairs *pairs, elec_layer a, elec_layer b,
                                   double *work, double *const *rows) {
  const int reach = pairs->order - 1;
  const size_t stride = pairs->differences.extent[0],
               area = elec_rectangle_area(pairs->differences);
  const elec_stencil *stencils = pairs->stencils;
  overlap z = correlate(&stencils[a.atoms[0]], &stencils[b.atoms[0]], 2, reach);
  const double *planes[SPAN];
  int plane_count = 2 * reach + 1;
  for (int m = 0; m < plane_count; m++)
    planes[m] =
        green_plane(pairs, stencils[a.atoms[0]].node[2] - stencils[b.atoms[0]].node[2] - reach + m);

  if ((size_t)a.count * b.count * 2 * reach * reach > area) {
    for (size_t at = 0; at < area; at += LANES) {
      vec sum = vec_set(0);
      for (int m = 0; m < plane_count; m++) sum += z.at[m] * vec_load(planes[m] + at);
      vec_store(work + at, sum);
    }
    planes[0] = work;
    z.at[0] = plane_count = 1;
  }

  for (const int *i = a.atoms; i < a.atoms + a.count; i++) {
    for (const int *j = b.atoms; j < b.atoms + b.count && *j <= *i; j++) {
      const elec_stencil *u = &stencils[*i], *v = &stencils[*j];
      const overlap x = correlate(u, v, 0, reach), y = correlate(u, v, 1, reach);
      const size_t at =
          green_offset(pairs, u->node[0] - v->node[0] - reach, u->node[1] - v->node[1] - reach);
      vec sum = vec_set(0);
      for (int m = 0; m < plane_count; m++)
        sum += z.at[m] * sum_plane(planes[m] + at, stride, reach, &x, &y);
      rows[*i][*j] += vec_sum(sum);
    }
  }
}

/* out[x] = the sum over n of weight[n] in[n][x], for at least `count` values of x. */
ELEC_INLINE void combine(const double *weight, const double *const in[ELEC_MAX_ORDER],
                         size_t offset, int count, double *out) {
  for (int x = 0; x < count; x += LANES) {
    vec sum = vec_set(0);
    for (int n = 0; n < ELEC_MAX_ORDER; n++) sum += weight[n] * vec_load(in[n] + offset + x);
    vec_store(out + x, sum);
  }
}

static void atom_on_plane(const elec_mesh_pairs *pairs, int i, int z, double *work, double *out) {
  const elec_stencil atom = pairs->stencils[i];
  const int reach = pairs->order - 1;
  const int columns = pairs->atoms->rectangle.extent[0], rows = pairs->atoms->rectangle.extent[1];
  const size_t stride = (size_t)(columns + SPAN) / 8 * 8;
  double *after_z = work, *after_y = work + (rows + ELEC_MAX_ORDER) * stride;
  const double *by_z[ELEC_MAX_ORDER], *by_y[ELEC_MAX_ORDER], *by_x[ELEC_MAX_ORDER];
  for (int n = 0; n < ELEC_MAX_ORDER; n++) {
    const int node = n < reach ? n : reach; /* the weights beyond are zero */
    by_z[n] = green_plane(pairs, z - atom.node[2] - node) +
              green_offset(pairs, -atom.node[0] - reach, -atom.node[1] - reach);
    by_y[n] = after_z + (reach - node) * stride;
    by_x[n] = after_y + (reach - node);
  }
  const size_t green_stride = pairs->differences.extent[0];
  for (int y = 0; y < rows + reach; y++)
    combine(atom.weight[2], by_z, y * green_stride, columns + reach, after_z + y * stride);
  for (int y = 0; y < rows; y++)
    combine(atom.weight[1], by_y, y * stride, columns + reach, after_y + y * stride);
  for (int y = 0; y < rows; y++, out += pairs->atoms->row_stride) {
    combine(atom.weight[0], by_x, y * stride, columns, work);
    for (size_t x = 0; x < (size_t)columns; x++) out[2 * x] = work[x];
  }
}

void ELEC_KERNEL(elec_atom_on_twin)(const elec_mesh_pairs *pairs, int i, int twin, double *work,
                                    double *out) {
  for (int side = 0; side < 2; side++) atom_on_plane(pairs, i, 2 * twin + side, work, out + side);
}
