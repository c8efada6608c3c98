/* The input as text, and its first bytes as a double. The C library is the judge. */
#include "fuzz.h"

#include "core/matrix/decimal.h"

#include <math.h>
#include <string.h>

static void parse(const char *text) {
  char *end = NULL;
  const double want = strtod(text, &end);
  double got = 0;
  const bool accepted = elec_parse_number(text, &got);
  REQUIRE(accepted == (end != text && !*end && isfinite(want)));
  REQUIRE(!accepted || (got == want && signbit(got) == signbit(want)));
}

static void format(double value) {
  char got[ELEC_FIELD_WIDTH + 1], want[64];
  elec_format_field(value, got);
  snprintf(want, sizeof want, "%20.11e", value);
  REQUIRE(strcmp(got, want) == 0);
  parse(want + strspn(want, " "));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = strndup(size ? (const char *)data : "", size);
  REQUIRE(text != NULL);
  parse(text);
  format(strtod(text, NULL));
  free(text);
  double value = 0;
  if (size >= sizeof value) memcpy(&value, data, sizeof value);
  format(value);
  return 0;
}
