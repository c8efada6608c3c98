#include "core/mesh/pencils.h"

#include "core/mesh/anchors.h"

#include <math.h>

/* In nodes of a plane. A team grows until a member's share of a twin fits in the cache, and further
   if ranks would be idle, but not beyond the point where its messages cost more than its work. */
static const double LARGEST_SHARE = 16384, SMALLEST_SHARE = 4096;

/* One message costs about as much as transforming this many nodes. */
static const double NODES_PER_MESSAGE = 400;

static void form_teams(elec_pencils *pencils, const elec_mesh_shape *shape) {
  const int ranks = pencils->ranks, *size = shape->size;
  const double area = (double)size[0] * size[1], twins = ceil(shape->filled * size[2] / 2);
  const int most = (int)fmin(ranks, fmin(size[1], pencils->last_wave + 1));
  const double wanted = fmax(area / LARGEST_SHARE, fmin(ranks / twins, area / SMALLEST_SHARE));
  int members = 1;
  while (members < most && (members < wanted || ranks % members != 0)) members++;
  const double worthwhile = sqrt(2 * twins * area / members / NODES_PER_MESSAGE);
  pencils->members = members;
  pencils->teams = ranks / members;
  while (pencils->teams > 1 && pencils->teams > fmin(twins, worthwhile)) pencils->teams--;
}

/* The seats are spread evenly over the ranks. */
elec_seat elec_seat_of(const elec_pencils *pencils, int rank) {
  const int seats = pencils->teams * pencils->members;
  const int seat = elec_share(seats, rank, pencils->ranks);
  if (seat == elec_share(seats, rank + 1, pencils->ranks)) return (elec_seat){-1, -1};
  return (elec_seat){seat / pencils->members, seat % pencils->members};
}

int elec_strip_count(const elec_pencils *pencils, int member) {
  if (member < 0) return 0;
  return pencils->members == 1 ? pencils->size[0]
                               : 2 * ((pencils->last_wave - member) / pencils->members + 1);
}

static elec_column column_at(const elec_pencils *pencils, int n0, int n1) {
  const int *size = pencils->size;
  ELEC_ASSUME(pencils->members > 0);
  const bool whole = pencils->members == 1;
  const int strip = whole ? n0 : 2 * (n0 / pencils->members);
  const int mirror = whole ? elec_wrap(-n0, size[0]) : strip + (n0 > 0);
  return (elec_column){{n0, n1},
                       strip * size[1] + elec_wrap(n1, size[1]),
                       mirror * size[1] + elec_wrap(-n1, size[1])};
}

elec_status elec_pencils_init(elec_pencils *pencils, const elec_context *context,
                              const elec_cell *cell, const elec_mesh_shape *shape) {
  const int *size = shape->size;
  *pencils = (elec_pencils){.ranks = context->size, .size = {size[0], size[1], size[2]}};
  /* The Nyquist waves are left out: in a tilted cell they have no conjugate. */
  const int most[2] = {(size[0] - 1) / 2, (size[1] - 1) / 2};
  const double cutoff2 = shape->k_cutoff * shape->k_cutoff;
  pencils->last_wave =
      (int)fmin(most[0], shape->k_cutoff * elec_cell_length(cell, 0) / (2 * M_PI) + 1);
  form_teams(pencils, shape);
  pencils->seat = elec_seat_of(pencils, context->rank);

  const int member = pencils->seat.member;
  const size_t room = (size_t)(elec_strip_count(pencils, member) / 2 + 1) * size[1];
  pencils->columns = elec_reserve(&pencils->storage, room * sizeof(elec_column));
  if (!pencils->columns) return ELEC_NO_MEMORY;
  for (int n0 = member; member >= 0 && n0 <= pencils->last_wave; n0 += pencils->members)
    for (int n1 = n0 ? -most[1] : 0; n1 <= most[1]; n1++)
      if (elec_column_distance2(cell, n0, n1) <= cutoff2)
        pencils->columns[pencils->column_total++] = column_at(pencils, n0, n1);
  return ELEC_OK;
}
