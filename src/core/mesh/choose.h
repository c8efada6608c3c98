/* The choice of mesh and order: the least cost, by a model, that meets a force error. Nothing is
   timed, and ranks, threads and instruction set play no part, so that runs repeat. */
#ifndef ELEC_MESH_CHOOSE_H
#define ELEC_MESH_CHOOSE_H

#include "core/base/accuracy.h"
#include "core/mesh/mesh.h"

ELEC_BEGIN_C

typedef struct {
  elec_load load;
  double error;
  double atoms;
} elec_mesh_demand;

/* The root-mean-square force error of a mesh. */
double elec_mesh_error(const elec_green *green, const elec_mesh_shape *shape, elec_load load);

/* Nanoseconds for one transform with its spreading or sampling. */
double elec_mesh_cost(const elec_green *green, const elec_mesh_demand *demand,
                      const elec_mesh_shape *shape);

/* Sets the wave cutoff of `shape`, and its size and order where they are zero. */
elec_status elec_mesh_choose(const elec_green *green, const elec_mesh_demand *demand,
                             elec_mesh_shape *shape);

/* For a given mesh: the g at which its error equals that of the real-space cutoff. */
double elec_mesh_balance_g(elec_green green, const elec_mesh_shape *shape, elec_load load,
                           double cutoff);

ELEC_END_C
#endif
