/* The last few solutions of a sequence of solves, and Kolafa's always-stable extrapolation of them.
   Their products with A are kept too: while A stays the same, the same combination of those saves
   the first product of a solve. */
#ifndef ELEC_HISTORY_H
#define ELEC_HISTORY_H

#include "core/base/base.h"

ELEC_BEGIN_C

enum { ELEC_MOST_PREDICTOR = 8 };

/* Starts as zeros but for the first two. */
typedef struct {
  int count, capacity;
  int depth, newest;
  int64_t version;    /* of the A that the products are with */
  int products_known; /* for this many of the newest solutions */
  int age;            /* solves since the products were last dropped */
  elec_buffer storage;
} elec_history;

/* The weight of the last but `age` of `used` solutions in the next one. */
double elec_predictor_weight(int used, int age);

/* The next solution with `advance`, else the last one; zeros if there is none. Returns whether
   `product`, which may be NULL, is its product with this `version` of A. */
bool elec_history_predict(const elec_history *history, bool advance, int64_t version, double *x,
                          double *product);

/* With `advance` the solution is added, else it replaces the last one. */
elec_status elec_history_record(elec_history *history, bool advance, int64_t version,
                                const double *x, const double *product);

ELEC_END_C
#endif
