/* A pattern of messages between ranks that can be run in either direction. Only ranks that have
   something for each other talk, so nobody waits for the others. */
#ifndef ELEC_ROUTE_H
#define ELEC_ROUTE_H

#include "core/base/base.h"

/* A run of the route's one buffer, in values. */
typedef struct {
  int rank;
  size_t at, count;
} elec_piece;

/* Both lists rise with the rank. What a rank has for itself is in both, at one place. */
typedef struct {
  int out_count, in_count;
  elec_piece *out, *in;
  size_t length; /* of the buffer */
  elec_buffer pieces, requests;
} elec_route;

/* How many values go from one rank to another, of which one is this rank. */
typedef size_t elec_route_count(const void *data, int from, int to);

elec_status elec_route_make(elec_route *route, const elec_context *context, elec_route_count *count,
                            const void *data);

/* The same where only the senders know: this rank has `counts[r]` values for rank r. Collective. */
elec_status elec_route_announce(elec_route *route, const elec_context *context, const int *counts);

void elec_route_release(elec_route *route);

typedef enum { ELEC_FORWARD, ELEC_BACKWARD } elec_direction;

/* Forward sends the pieces `out` and fills the pieces `in`. A value has `bytes`, a multiple of 4.
 */
void elec_route_run(const elec_route *route, const elec_context *context, elec_direction direction,
                    void *buffer, size_t bytes);

#endif
