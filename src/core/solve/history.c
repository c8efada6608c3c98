#include "core/solve/history.h"

#include "core/solve/unknowns.h"

#include <string.h>

/* Rounding errors in extrapolated products grow from step to step, so they are renewed. */
enum { LONGEST_AGE = 128 };

static double binomial(int n, int k) {
  double value = 1;
  for (int i = 1; i <= k; i++) value = value * (n - k + i) / i;
  return value;
}

double elec_predictor_weight(int used, int age) {
  const int j = age + 1;
  return (j % 2 ? j : -j) * binomial(2 * used, used - j) / binomial(2 * used - 2, used - 1);
}

/* Its product follows it. */
static double *solution_at(const elec_history *history, int age) {
  return (double *)history->storage.data +
         2 * (size_t)((history->newest + age) % history->capacity) * history->count;
}

bool elec_history_predict(const elec_history *history, bool advance, int64_t version, double *x,
                          double *product) {
  const int used = advance ? history->depth : history->depth > 0, count = history->count;
  const bool known =
      product && (!used || (history->version == version && history->products_known >= used));
  memset(x, 0, count * sizeof *x);
  if (known) memset(product, 0, count * sizeof *product);
  for (int age = 0; age < used; age++) {
    const double weight = elec_predictor_weight(used, age);
    elec_add_scaled(count, weight, solution_at(history, age), x);
    if (known) elec_add_scaled(count, weight, solution_at(history, age) + count, product);
  }
  return known;
}

elec_status elec_history_record(elec_history *history, bool advance, int64_t version,
                                const double *x, const double *product) {
  const size_t bytes = history->count * sizeof *x;
  if (!elec_reserve(&history->storage, 2 * bytes * history->capacity)) return ELEC_NO_MEMORY;
  if (history->version != version) history->products_known = history->age = 0;
  history->version = version;
  if (advance || history->depth == 0) {
    history->newest = (history->newest + history->capacity - 1) % history->capacity;
    history->depth += history->depth < history->capacity;
    history->products_known += history->products_known < history->capacity;
  } else if (history->products_known == 0) {
    history->products_known = 1;
  }
  memcpy(solution_at(history, 0), x, bytes);
  if (product) memcpy(solution_at(history, 0) + history->count, product, bytes);
  if (!product || ++history->age == LONGEST_AGE) history->products_known = history->age = 0;
  return ELEC_OK;
}
