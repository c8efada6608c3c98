/* A pattern of messages between ranks that can be run in either direction. */
#ifndef ELEC_ROUTE_H
#define ELEC_ROUTE_H

#include "core/base/base.h"

/* Counts and offsets in doubles, one of each per rank. */
typedef struct {
  int *out_count, *out_at, *in_count, *in_at;
  elec_buffer storage;
} elec_route;

/* Sets every count and offset to zero. */
elec_status elec_route_clear(elec_route *route, const elec_context *context);

void elec_route_forward(const elec_route *route, const elec_context *context, const double *out,
                        double *in);
void elec_route_backward(const elec_route *route, const elec_context *context, const double *in,
                         double *out);

#endif
