/* The last few solutions of a sequence of solves, and Kolafa's always-stable extrapolation of them.
   Their products with A are kept too: while A stays the same, the same combination of those saves
   the first product of a solve. */
#ifndef ELEC_HISTORY_H
#define ELEC_HISTORY_H

#include "core/base/base.h"

typedef struct {
  int count, capacity;
  int depth, newest;
  int products_known; /* for this many of the newest solutions */
  int age;            /* solves since the products were last dropped */
  double *solutions, *products;
} elec_history;

elec_status elec_history_init(elec_history *history, int count, int capacity);
void elec_history_release(elec_history *history);

void elec_history_forget_products(elec_history *history);

/* The next solution with `advance`, else the last one; zeros if there is none. Returns whether
   `product` is its product with A. */
bool elec_history_predict(const elec_history *history, bool advance, double *x, double *product);

void elec_history_record(elec_history *history, bool advance, const double *x,
                         const double *product);

#endif
