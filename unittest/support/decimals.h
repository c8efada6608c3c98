/* Whether our conversions agree with the C library's, to the last character and bit. */
#ifndef ELEC_TEST_DECIMALS_H
#define ELEC_TEST_DECIMALS_H

#include "core/matrix/decimal.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool parses_alike(const char *text) {
  char *end = NULL;
  const double want = strtod(text, &end);
  double got = 0;
  const bool valid = end != text && !*end && isfinite(want);
  return elec_parse_number(text, &got) == valid &&
         (!valid || (got == want && signbit(got) == signbit(want)));
}

/* The field is also read back. */
static bool formats_alike(double value) {
  char got[ELEC_FIELD_WIDTH + 1], want[64];
  elec_format_field(value, got);
  snprintf(want, sizeof want, "%20.11e", value);
  return strcmp(got, want) == 0 && parses_alike(want + strspn(want, " "));
}

#endif
