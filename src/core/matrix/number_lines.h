/* Streams lines of numbers from a text file as people save it: any line ending, a byte-order mark,
   UTF-16, blank lines, # comments, tabs, commas or semicolons between fields, Fortran exponents. */
#ifndef ELEC_NUMBER_LINES_H
#define ELEC_NUMBER_LINES_H

#include <stdbool.h>
#include <stdio.h>

typedef struct {
  FILE *stream;
  bool utf16, big_endian;
  bool any_last_number; /* else one with a shorter exponent than those before it is cut */
  int next;             /* the character after those that were used */
  long line;            /* where the last line of numbers was */
  long upcoming;        /* the line of `next` */
  char bad_field[40];
  size_t used, held; /* of `text`, which follows `next` */
  unsigned char text[8192];
} elec_number_lines;

enum { ELEC_END_OF_FILE = 0, ELEC_NOT_A_NUMBER = -1, ELEC_CUT_NUMBER = -2 };

/* False, with errno set, if the file cannot be read. */
bool elec_number_lines_open(elec_number_lines *lines, const char *path);
void elec_number_lines_close(elec_number_lines *lines);

/* Returns how many fields the next line has, and stores up to `room` of them; or one of the above.
 */
long elec_number_lines_next(elec_number_lines *lines, double *values, long room);

/* Goes on to the end of the present line. */
void elec_number_lines_skip(elec_number_lines *lines);

#endif
