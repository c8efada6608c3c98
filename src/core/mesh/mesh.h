/* The smooth part of the Coulomb sum on a mesh (particle-particle particle-mesh). */
#ifndef ELEC_MESH_H
#define ELEC_MESH_H

#include "core/base/field.h"
#include "core/base/green.h"
#include "core/matrix/matrix.h"

ELEC_BEGIN_C

enum { ELEC_MAX_ORDER = 8 };

typedef struct {
  int size[3];
  int order;       /* of the B-splines, 2 to ELEC_MAX_ORDER */
  bool spectral;   /* gradients by multiplying with i k, not by differentiating the splines */
  double k_cutoff; /* waves that are all beyond this are not transformed */
  double filled;   /* the share of the planes of z that lie inside the unpadded box */
} elec_mesh_shape;

typedef struct elec_mesh elec_mesh;

enum { ELEC_LONGEST_AXIS = 16384 };

/* ELEC_TOO_FINE for a mesh that cannot be indexed on this many ranks. */
elec_status elec_mesh_within_limits(const elec_context *context, const elec_mesh_shape *shape);

/* About what a rank will need. */
double elec_mesh_bytes(const elec_context *context, const elec_green *green,
                       const elec_mesh_shape *shape);

elec_status elec_mesh_create(const elec_context *context, const elec_green *green,
                             const elec_mesh_shape *shape, elec_mesh **mesh);
void elec_mesh_destroy(elec_mesh *mesh);

/* What this rank has taken so far. */
double elec_mesh_held_bytes(const elec_mesh *mesh);

/* Follows a change of the cell with the same mesh. Kept sources no longer hold. */
void elec_mesh_set_green(elec_mesh *mesh, const elec_green *green);

/* The rest is collective. This one makes tasks. */
elec_status elec_mesh_apply(elec_mesh *mesh, const elec_wave_job *job);

/* One step goes pair by pair. Two steps first find each atom's potential on the mesh, then sample
   it. */
typedef enum { ELEC_CHEAPER_ROUTE, ELEC_ONE_STEP, ELEC_TWO_STEPS } elec_matrix_route;

/* Adds the potential between each pair of `atoms`, which every rank gives in full, to the lower
   triangle. */
elec_status elec_mesh_matrix(elec_mesh *mesh, elec_points atoms, elec_matrix_route route,
                             elec_matrix *matrix, elec_progress progress);

ELEC_END_C
#endif
