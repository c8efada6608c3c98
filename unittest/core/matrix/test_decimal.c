#include "check.h"
#include "decimals.h"

#include <float.h>

static void check_round(double value) {
  CHECK(formats_alike(nextafter(value, 0)));
  CHECK(formats_alike(value));
  CHECK(formats_alike(-nextafter(value, INFINITY)));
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
  for (size_t n = 0; n < sizeof texts / sizeof *texts; n++) CHECK(parses_alike(texts[n]));
  for (int exponent = -60; exponent <= 60; exponent++) {
    check_round(pow(10, exponent));
    check_round(9.999999999995 * pow(10, exponent));
    check_round(ldexp(1, 2 * exponent));
  }
}

static void test_random_numbers(uint64_t seed) {
  for (int n = 0; n < 3000; n++) {
    const double scale = pow(10, floor(100 * uniform(&seed)) - 50), value = scale * uniform(&seed);
    CHECK(formats_alike(value));
    /* Halfway between two fields, and all but halfway between two doubles. */
    check_round((floor(1e11 + 9e11 * uniform(&seed)) + 0.5) * scale);
    char text[64];
    snprintf(text, sizeof text, "%.17Le", ((long double)value + nextafter(value, 0)) / 2);
    CHECK(parses_alike(text));
    snprintf(text, sizeof text, "%.*g", 1 + n % 20, value);
    CHECK(parses_alike(text));
  }
}

static void run_tests(const elec_context *context) {
  test_special_cases();
  test_random_numbers(elec_hash(100 * context->rank + 10 * context->simd + context->threads));
}
