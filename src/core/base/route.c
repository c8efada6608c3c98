#include "core/base/route.h"

#include <stdlib.h>

/* The host's own messages on this communicator have the tag 0. */
enum { TAG = 8191 };

elec_status elec_route_make(elec_route *route, const elec_context *context, elec_route_count *count,
                            const void *data) {
  const int me = context->rank, ranks = context->size;
  route->out_count = route->in_count = 0;
  route->length = 0;
  route->out = elec_reserve(&route->pieces, sizeof(elec_piece) * 2 * ranks);
  if (!route->out || !elec_reserve(&route->requests, sizeof(MPI_Request) * 2 * ranks))
    return ELEC_NO_MEMORY;
  route->in = route->out + ranks;
  elec_piece own = {0};
  for (int rank = 0; rank < ranks; rank++) {
    const elec_piece piece = {rank, route->length, count(data, me, rank)};
    if (rank == me) own = piece;
    if (piece.count) route->out[route->out_count++] = piece;
    route->length += piece.count;
  }
  for (int rank = 0; rank < ranks; rank++) {
    const elec_piece piece =
        rank == me ? own : (elec_piece){rank, route->length, count(data, rank, me)};
    if (piece.count) route->in[route->in_count++] = piece;
    if (rank != me) route->length += piece.count;
  }
  return ELEC_OK;
}

typedef struct {
  int me;
  const int *sent, *received;
} tally;

static size_t count_announced(const void *data, int from, int to) {
  const tally *counts = data;
  return from == counts->me ? counts->sent[to] : counts->received[from];
}

elec_status elec_route_announce(elec_route *route, const elec_context *context, const int *counts) {
  int *received = calloc(context->size, sizeof *received);
  if (!received) return ELEC_NO_MEMORY;
  /* MPI would send to itself, which mixes up simulations on two threads of one process. */
  if (context->size > 1) MPI_Alltoall(counts, 1, MPI_INT, received, 1, MPI_INT, context->comm);
  const elec_status status =
      elec_route_make(route, context, count_announced, &(tally){context->rank, counts, received});
  free(received);
  return status;
}

void elec_route_release(elec_route *route) {
  ELEC_RELEASE_ALL(&route->pieces, &route->requests);
}

void elec_route_run(const elec_route *route, const elec_context *context, elec_direction direction,
                    void *buffer, size_t bytes) {
  MPI_Request *requests = route->requests.data;
  int pending = 0;
  for (int sending = 0; sending < 2; sending++) {
    const bool out = sending == (direction == ELEC_FORWARD);
    for (int n = 0; n < (out ? route->out_count : route->in_count); n++) {
      const elec_piece piece = (out ? route->out : route->in)[n];
      if (piece.rank == context->rank) continue;
      char *start = (char *)buffer + piece.at * bytes;
      const int words = (int)(piece.count * bytes / sizeof(int));
      if (sending)
        MPI_Isend(start, words, MPI_INT, piece.rank, TAG, context->comm, &requests[pending++]);
      else
        MPI_Irecv(start, words, MPI_INT, piece.rank, TAG, context->comm, &requests[pending++]);
    }
  }
  if (pending) MPI_Waitall(pending, requests, MPI_STATUSES_IGNORE);
}
