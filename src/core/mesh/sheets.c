#include "core/mesh/sheets.h"

/* A sheet pays once its points' stencils cover its plane this many times. */
static const double LEAST_COVER = 1;

/* The search ends after this many points in a row that share their height with no other. */
enum { PATIENCE = 256 };

/* Electrodes come last, so the search runs backwards, and a plane's sheet is that of its last
   point. Leaves the number of members in `end`, and returns the first point that it has looked at.
 */
static int count_members(elec_sheet *by_plane, int planes, const elec_brick *brick) {
  for (int z = 0; z < planes; z++) by_plane[z] = (elec_sheet){.plane = z};
  int i = brick->count;
  for (int last_match = i; i > 0 && last_match - i < PATIENCE;) {
    const elec_anchor *anchor = &brick->anchors[--i];
    elec_sheet *sheet = &by_plane[anchor->plane];
    if (!sheet->end) sheet->fraction = anchor->fraction[2];
    if (sheet->fraction == anchor->fraction[2] && sheet->end++) last_match = i;
  }
  return i;
}

elec_status elec_sheets_find(elec_sheets *sheets, const elec_brick *brick,
                             const elec_mesh_shape *shape, int threads) {
  const int planes = shape->size[2];
  const size_t area = elec_rectangle_area(brick->rectangle);
  elec_sheet *by_plane = sheets->list =
      elec_reserve(&sheets->list_storage, planes * sizeof *by_plane);
  int *points = sheets->points =
      elec_reserve(&sheets->point_storage, brick->count * sizeof *points);
  sheets->canvas_size = (area / ELEC_MAX_ORDER + 2) * ELEC_MAX_ORDER;
  sheets->canvases =
      elec_reserve(&sheets->canvas_storage, 2 * threads * sheets->canvas_size * sizeof(double));
  if (!by_plane || !points || !sheets->canvases) return ELEC_NO_MEMORY;

  const int first = count_members(by_plane, planes, brick);
  int loose = brick->count;
  for (int z = planes - 1; z >= 0; z--) {
    const int members = by_plane[z].end;
    if ((double)members * shape->order * shape->order > LEAST_COVER * (double)area)
      loose -= members;
    else
      by_plane[z].fraction = -1;
    by_plane[z].begin = by_plane[z].end = loose;
  }
  sheets->loose = loose;
  sheets->count = 0;
  if (loose == brick->count) return ELEC_OK;
  for (int i = 0; i < first; i++) points[i] = i;
  for (int i = first, next_loose = first; i < brick->count; i++) {
    elec_sheet *sheet = &by_plane[brick->anchors[i].plane];
    if (sheet->fraction == brick->anchors[i].fraction[2])
      points[sheet->end++] = i;
    else
      points[next_loose++] = i;
  }
  for (int z = 0; z < planes; z++)
    if (by_plane[z].end > by_plane[z].begin) sheets->list[sheets->count++] = by_plane[z];
  return ELEC_OK;
}

void elec_sheets_release(elec_sheets *sheets) {
  elec_release(&sheets->list_storage);
  elec_release(&sheets->point_storage);
  elec_release(&sheets->canvas_storage);
}
