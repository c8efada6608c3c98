#include "core/base/route.h"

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

/* One side of a route. */
typedef struct {
  const int *count, *at;
} pieces;

static void exchange(const elec_context *context, const double *from, pieces sent, double *to,
                     pieces received) {
  /* One rank has no use for MPI, whose code is out of the cache on every step. */
  if (context->size > 1)
    MPI_Alltoallv(from, sent.count, sent.at, MPI_DOUBLE, to, received.count, received.at,
                  MPI_DOUBLE, context->comm);
  else if (sent.count[0])
    memcpy(to, from, sent.count[0] * sizeof *to);
}

void elec_route_forward(const elec_route *route, const elec_context *context, const double *out,
                        double *in) {
  exchange(context, out, (pieces){route->out_count, route->out_at}, in,
           (pieces){route->in_count, route->in_at});
}

void elec_route_backward(const elec_route *route, const elec_context *context, const double *in,
                         double *out) {
  exchange(context, in, (pieces){route->in_count, route->in_at}, out,
           (pieces){route->out_count, route->out_at});
}
