#include "core/route.h"

#include <string.h>

elec_status elec_route_clear(elec_route *route, const elec_context *context) {
  const size_t ranks = context->size;
  int *table = elec_reserve(&route->storage, 4 * ranks * sizeof *table);
  if (!table) return ELEC_NO_MEMORY;
  memset(table, 0, 4 * ranks * sizeof *table);
  route->out_count = table;
  route->out_at = table + ranks;
  route->in_count = table + 2 * ranks;
  route->in_at = table + 3 * ranks;
  return ELEC_OK;
}

/* One rank has no use for MPI, whose code is out of the cache on every step. */
static void copy_alone(int count, const double *from, double *to) {
  if (count) memcpy(to, from, count * sizeof *to);
}

void elec_route_forward(const elec_route *route, const elec_context *context, const double *out,
                        double *in) {
  if (context->size == 1)
    copy_alone(route->out_count[0], out, in);
  else
    MPI_Alltoallv(out, route->out_count, route->out_at, MPI_DOUBLE, in, route->in_count,
                  route->in_at, MPI_DOUBLE, context->comm);
}

void elec_route_backward(const elec_route *route, const elec_context *context, const double *in,
                         double *out) {
  if (context->size == 1)
    copy_alone(route->in_count[0], in, out);
  else
    MPI_Alltoallv(in, route->in_count, route->in_at, MPI_DOUBLE, out, route->out_count,
                  route->out_at, MPI_DOUBLE, context->comm);
}
