#include "core/matrix/number_lines.h"

#include "core/matrix/decimal.h"

enum { LONGEST_FIELD = 120 };

static void refill(elec_number_lines *lines) {
  unsigned char *text = lines->text;
  lines->used = 0;
  lines->held = fread(text, 1, sizeof lines->text, lines->stream) / (lines->utf16 ? 2 : 1);
  for (size_t n = 0; lines->utf16 && n < lines->held; n++)
    text[n] = text[2 * n + !lines->big_endian] ? '?' : text[2 * n + lines->big_endian];
}

static inline void advance(elec_number_lines *lines) {
  const int before = lines->next;
  if (lines->used == lines->held) refill(lines);
  lines->next = lines->held ? lines->text[lines->used++] : EOF;
  if (before == '\n' || (before == '\r' && lines->next != '\n')) lines->upcoming++;
}

bool elec_number_lines_open(elec_number_lines *lines, const char *path) {
  *lines = (elec_number_lines){.stream = fopen(path, "rb"), .upcoming = 1};
  if (!lines->stream) return false;
  const int first = getc(lines->stream);
  lines->utf16 = first == 0xFE || first == 0xFF;
  lines->big_endian = first == 0xFE;
  if (lines->utf16 || first == 0xEF)
    for (int left = lines->utf16 ? 1 : 2; left > 0; left--) (void)getc(lines->stream);
  else
    ungetc(first, lines->stream);
  advance(lines);
  return !ferror(lines->stream);
}

void elec_number_lines_close(elec_number_lines *lines) {
  if (lines->stream) fclose(lines->stream);
}

/* 0x1A is the end-of-file mark of DOS editors. */
static bool separates(int c) {
  return c == ' ' || c == '\t' || c == ',' || c == ';' || c == '"' || c == 0x1A;
}
static bool ends_line(int c) {
  return c == '\n' || c == '\r' || c == EOF;
}

static bool in_mantissa(int c) {
  return (c >= '0' && c <= '9') || c == '.';
}

/* Reads a field, with its exponent spelt as C does, and returns the length of that exponent. */
static int read_field(elec_number_lines *lines, char field[LONGEST_FIELD + 3]) {
  int length = 0, exponent_at = -1;
  for (; !separates(lines->next) && !ends_line(lines->next) && lines->next != '#'; advance(lines)) {
    const int c = lines->next;
    if (length >= LONGEST_FIELD) {
      field[LONGEST_FIELD - 1] = '?';
      continue;
    }
    if (in_mantissa(c)) {
      /* Most of a file is digits, and they need none of the other checks. */
      field[length++] = (char)c;
      size_t used = lines->used;
      while (used < lines->held && length < LONGEST_FIELD && in_mantissa(lines->text[used]))
        field[length++] = (char)lines->text[used++];
      lines->used = used;
      continue;
    }
    const bool letter = c == 'e' || c == 'E' || c == 'd' || c == 'D';
    /* Fortran drops the letter before an exponent of three digits. */
    if (length > 0 && in_mantissa(field[length - 1]) && (letter || c == '+' || c == '-')) {
      exponent_at = length;
      field[length++] = 'e';
      if (letter) continue;
    }
    field[length++] = c >= ' ' && c <= '~' ? (char)c : '?';
  }
  field[length] = '\0';
  return exponent_at < 0 ? 0 : length - exponent_at;
}

void elec_number_lines_skip(elec_number_lines *lines) {
  while (!ends_line(lines->next)) advance(lines);
}

long elec_number_lines_next(elec_number_lines *lines, double *values, long room) {
  long count = 0;
  int shortest_exponent = LONGEST_FIELD;
  while (lines->next != EOF && !(count > 0 && ends_line(lines->next))) {
    if (lines->next == '#') {
      elec_number_lines_skip(lines);
    } else if (separates(lines->next) || ends_line(lines->next)) {
      advance(lines);
    } else {
      lines->line = lines->upcoming;
      char field[LONGEST_FIELD + 3];
      const int exponent = read_field(lines, field);
      /* The file stops inside a number if all the others on its line have longer exponents. */
      if (lines->next == EOF && count > 0 && exponent < shortest_exponent &&
          !lines->any_last_number)
        return ELEC_CUT_NUMBER;
      if (exponent < shortest_exponent) shortest_exponent = exponent;
      double value = 0;
      if (!elec_parse_number(field, &value)) {
        snprintf(lines->bad_field, sizeof lines->bad_field, "%.39s", field);
        return ELEC_NOT_A_NUMBER;
      }
      if (count < room) values[count] = value;
      count++;
    }
  }
  return count;
}
