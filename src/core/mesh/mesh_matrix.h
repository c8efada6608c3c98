/* The mesh potential between pairs of atoms, from the Green's function on the nodes. */
#ifndef ELEC_MESH_MATRIX_H
#define ELEC_MESH_MATRIX_H

#include "core/mesh/stencil.h"

typedef struct {
  int node[3]; /* the first node: x and y within the atoms' brick, z on the mesh */
  double weight[3][ELEC_MAX_ORDER];
  /* The weights backwards, with zeros round them: weight j is at 2 ELEC_MAX_ORDER - 1 - j. */
  double reversed[3][4 * ELEC_MAX_ORDER];
} elec_stencil;

typedef struct {
  int order, planes;
  const elec_stencil *stencils;
  const elec_brick *atoms;
  /* The Green's function by the difference of two nodes of that brick: for each difference in z
     that occurs, a plane of this rectangle, row by row. */
  elec_rectangle differences;
  const double *const *green;
} elec_mesh_pairs;

static inline size_t elec_rectangle_area(elec_rectangle rectangle) {
  return (size_t)rectangle.extent[0] * rectangle.extent[1];
}

/* Atoms with the same mesh coordinate z, by rising number. */
typedef struct {
  int count;
  const int *atoms;
} elec_layer;

/* Adds to rows[i][j] the potential between each atom i of layer `a` and each atom j <= i of layer
   `b`. The stencils are separable, so each is a sum of the Green's function against three
   one-dimensional correlations of weights; large layers share the sum along z. `work` holds a plane
   of the Green's function and 2 ELEC_MAX_ORDER more doubles, all finite. */
ELEC_DECLARE_KERNEL(void, elec_pair_layers, const elec_mesh_pairs *pairs, elec_layer a,
                    elec_layer b, double *work, double *const *rows);

/* Sets `out`, a twin of the atoms' brick, to the potential of atom i on that twin of the mesh, by
   three one-dimensional convolutions. `work` holds 2 (rows + 8) (columns + 16) doubles. */
ELEC_DECLARE_KERNEL(void, elec_atom_on_twin, const elec_mesh_pairs *pairs, int i, int twin,
                    double *work, double *out);

#endif
