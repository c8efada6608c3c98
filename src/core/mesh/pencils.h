/* Which rank transforms which part of the mesh. The transforming ranks form teams of equal size.

       along x    a team has a run of the twins in use, and a member has a run of their rows
       along y    the member has every so-manieth wave index in x, as strips
       along z    the columns of those strips are shared out over the teams

   A small mesh has teams of one, and not every rank is in a team. Of the columns only one of each
   conjugate pair is kept, and only those within the wave cutoff. */
#ifndef ELEC_PENCILS_H
#define ELEC_PENCILS_H

#include "core/mesh/mesh.h"

typedef struct {
  int n[2];       /* signed wave indices */
  int at, mirror; /* where the wave and its conjugate are among the strips of a twin */
} elec_column;

/* Both are -1 for a rank that does not transform. */
typedef struct {
  int team, member;
} elec_seat;

/* Items `first` to `first + count - 1`. */
typedef struct {
  int first, count;
} elec_run;

typedef struct {
  int ranks, teams, members;
  int size[3];
  int last_wave; /* the largest index in x of any column */
  elec_seat seat;
  int column_total;     /* of this member in all teams */
  elec_column *columns; /* those */
  elec_buffer storage;
} elec_pencils;

elec_status elec_pencils_init(elec_pencils *pencils, const elec_context *context,
                              const elec_cell *cell, const elec_mesh_shape *shape);

elec_seat elec_seat_of(const elec_pencils *pencils, int rank);

/* Empty for the part -1. */
static inline elec_run elec_run_of(int count, int part, int parts) {
  if (part < 0) return (elec_run){0, 0};
  const int first = elec_share(count, part, parts);
  return (elec_run){first, elec_share(count, part + 1, parts) - first};
}

static inline elec_run elec_rows_of(const elec_pencils *pencils, int member) {
  return elec_run_of(pencils->size[1], member, pencils->members);
}

static inline elec_run elec_columns_of(const elec_pencils *pencils, int team) {
  return elec_run_of(pencils->column_total, team, pencils->teams);
}

/* A lone member has the whole plane as it is. Others have two strips for each index in x, the
   second for its negative. */
int elec_strip_count(const elec_pencils *pencils, int member);

#endif
