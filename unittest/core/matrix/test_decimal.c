/* The C library is the judge: both conversions must agree with it to the last character and bit. */
#include "check.h"

#include "core/matrix/decimal.h"

#include <float.h>
#include <string.h>

static void check_parsing(const char *text) {
  char *end = NULL;
  const double want = strtod(text, &end);
  double got = 0;
  const bool accepted = elec_parse_number(text, &got);
  CHECK(accepted == (end != text && !*end && isfinite(want)));
  if (accepted) CHECK(got == want && signbit(got) == signbit(want));
}

static void check_both(double value) {
  char got[ELEC_FIELD_WIDTH + 1], want[64];
  elec_format_field(value, got);
  snprintf(want, sizeof want, "%20.11e", value);
  CHECK(strcmp(got, want) == 0);
  check_parsing(want + strspn(want, " "));
}

static void check_round(double value) {
  check_both(nextafter(value, 0));
  check_both(value);
  check_both(-nextafter(value, INFINITY));
}

static void test_special_cases(void) {
  const double values[] = {0, -0.0, DBL_MIN, DBL_MAX, DBL_TRUE_MIN, INFINITY, NAN};
  for (size_t n = 0; n < sizeof values / sizeof *values; n++) check_round(values[n]);
  const char *texts[] = {"",
                         "-",
                         ".",
                         "e5",
                         "1e",
                         "1e+",
                         "1.2.3",
                         "1e5x",
                         "--1",
                         "0x10",
                         ".5",
                         "5.",
                         "+7",
                         "-0",
                         "1E3",
                         "1e999",
                         "1e-0005",
                         "9007199254740993",
                         "18446744073709551617",
                         "1e18446744073709551617"};
  for (size_t n = 0; n < sizeof texts / sizeof *texts; n++) check_parsing(texts[n]);
  for (int exponent = -60; exponent <= 60; exponent++) {
    check_round(pow(10, exponent));
    check_round(9.999999999995 * pow(10, exponent));
    check_round(ldexp(1, 2 * exponent));
  }
}

static void test_random_numbers(uint64_t seed) {
  for (int n = 0; n < 3000; n++) {
    const double scale = pow(10, floor(100 * uniform(&seed)) - 50), value = scale * uniform(&seed);
    check_both(value);
    /* Halfway between two fields, and all but halfway between two doubles. */
    check_round((floor(1e11 + 9e11 * uniform(&seed)) + 0.5) * scale);
    char text[64];
    snprintf(text, sizeof text, "%.17Le", ((long double)value + nextafter(value, 0)) / 2);
    check_parsing(text);
    snprintf(text, sizeof text, "%.*g", 1 + n % 20, value);
    check_parsing(text);
  }
}

static void run_tests(const elec_context *context) {
  test_special_cases();
  test_random_numbers(elec_hash(100 * context->rank + 10 * context->simd + context->threads));
}
