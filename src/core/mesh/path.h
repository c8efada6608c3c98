/* A brick on every rank, and the routes between them and the columns of the transform. Only the
   twins that some brick touches are in use, and they are shared out evenly over the teams. */
#ifndef ELEC_PATH_H
#define ELEC_PATH_H

#include "core/base/route.h"
#include "core/mesh/pencils.h"
#include "core/mesh/stencil.h"

/* One rank's rows of one twin. `at` is in the brick if that is this rank's, else in the route. */
typedef struct {
  elec_rectangle rectangle;
  bool own;
  size_t at;
} elec_arrival;

typedef struct {
  elec_brick brick;
  bool outdated; /* this rank's brick has changed since the routes were made */
  int used_count;
  int *used;          /* the twins in use, rising */
  int *first_arrival; /* for each twin of this team, and one more: its run of `arrivals` */
  elec_arrival *arrivals;
  /* Their pieces run by twin, then by row or column. The first has values of bricks, the second
     complex numbers, and the third two of those for each column. */
  elec_route to_rows, to_strips, to_columns;
  elec_buffer outlines, indices, arrival_storage;
} elec_path;

static inline elec_run elec_twins_of(const elec_path *path, const elec_pencils *pencils, int team) {
  return elec_run_of(path->used_count, team, pencils->teams);
}

/* Makes the routes for the present bricks. Collective. */
elec_status elec_path_connect(elec_path *path, const elec_context *context,
                              const elec_pencils *pencils, const elec_mesh_shape *shape);

/* Copies what other ranks transform from the brick's `values` to the buffer of `to_rows`, or back.
 */
void elec_path_pack(const elec_path *path, const elec_pencils *pencils, elec_direction direction,
                    char *values, char *buffer, size_t value_bytes);

void elec_path_release(elec_path *path);

#endif
