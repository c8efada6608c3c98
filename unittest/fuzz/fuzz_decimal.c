/* The input as text, and its first bytes as a double. The C library is the judge. */
#include "fuzz.h"

#include "decimals.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
  char *text = strndup(size ? (const char *)data : "", size);
  REQUIRE(text != NULL);
  REQUIRE(parses_alike(text));
  REQUIRE(formats_alike(strtod(text, NULL)));
  free(text);
  double value = 0;
  if (size >= sizeof value) memcpy(&value, data, sizeof value);
  REQUIRE(formats_alike(value));
  return 0;
}
