#include "core/matrix/decimal.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { DECIMALS = 11, MOST_DIGITS = 18, POWERS = 50 };

#define TEN_POWERS(tens)                                                                           \
  1e##tens##0L, 1e##tens##1L, 1e##tens##2L, 1e##tens##3L, 1e##tens##4L, 1e##tens##5L,              \
      1e##tens##6L, 1e##tens##7L, 1e##tens##8L, 1e##tens##9L
static const long double POWER_OF_TEN[POWERS] = {TEN_POWERS(0), TEN_POWERS(1), TEN_POWERS(2),
                                                 TEN_POWERS(3), TEN_POWERS(4)};

/* Within two roundings. The size of `exponent` is below POWERS. */
static long double times_ten_to(long double value, int exponent) {
  return exponent < 0 ? value / POWER_OF_TEN[-exponent] : value * POWER_OF_TEN[exponent];
}

/* Writes the last `count` digits of `number`, and returns those before them. */
static int64_t write_digits(int64_t number, int count, char *text) {
  for (; count > 0; number /= 10) text[--count] = (char)('0' + number % 10);
  return number;
}

static bool format_quickly(double value, char *field) {
  const double size = fabs(value);
  if (!(size > 1e-36 && size < 1e36)) return false;
  /* The binary exponent gives the decimal one, or one less. */
  int exponent = (int)floor(ilogb(size) * (M_LN2 / M_LN10));
  exponent += times_ten_to(size, -exponent) >= 10;
  const double scaled = (double)times_ten_to(size, DECIMALS - exponent);
  const int64_t digits = llrint(scaled);
  /* `scaled` is good to 4e-4, which leaves a near tie open. Rounding up may also add a digit. */
  if (fabs(scaled - (double)digits) > 0.499 || digits >= 1000000000000) return false;

  memcpy(field, "   0.00000000000e+00", ELEC_FIELD_WIDTH + 1);
  if (value < 0) field[2] = '-';
  write_digits(write_digits(digits, DECIMALS, field + 5), 1, field + 3);
  if (exponent < 0) field[17] = '-';
  write_digits(abs(exponent), 2, field + 18);
  return true;
}

void elec_format_field(double value, char field[ELEC_FIELD_WIDTH + 1]) {
  if (!format_quickly(value, field)) snprintf(field, ELEC_FIELD_WIDTH + 1, "%20.11e", value);
}

/* Appends digits to `number`, which may wrap round, and counts them. */
static int read_digits(const char **text, uint64_t *number) {
  int count = 0;
  for (; **text >= '0' && **text <= '9'; ++*text, count++) *number = 10 * *number + (**text - '0');
  return count;
}

static int read_sign(const char **text) {
  const int sign = **text == '-' ? -1 : 1;
  *text += **text == '-' || **text == '+';
  return sign;
}

static bool parse_quickly(const char *text, double *value) {
  uint64_t digits = 0, written_exponent = 0;
  const int sign = read_sign(&text), whole = read_digits(&text, &digits);
  text += *text == '.';
  const int decimals = read_digits(&text, &digits);
  int exponent = -decimals;
  if (*text == 'e') {
    text++;
    const int exponent_sign = read_sign(&text), length = read_digits(&text, &written_exponent);
    if (length == 0 || length > 3) return false;
    exponent += exponent_sign * (int)written_exponent;
  }
  if (*text || whole == 0 || whole + decimals > MOST_DIGITS || abs(exponent) >= POWERS)
    return false;

  /* The rounding is sure if it is the same on both sides of the error. */
  const long double size = times_ten_to(digits, exponent), error = 4 * LDBL_EPSILON * size;
  *value = sign * (double)size;
  return (double)(size - error) == (double)(size + error);
}

bool elec_parse_number(const char *text, double *value) {
  if (parse_quickly(text, value)) return true;
  char *end = NULL;
  *value = strtod(text, &end);
  return end != text && !*end && isfinite(*value);
}
