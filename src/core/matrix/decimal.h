/* The conversions between numbers and text that matrix files need by the million. They give exactly
   what the C library does, and leave it the rare cases in which quick arithmetic cannot be sure. */
#ifndef ELEC_DECIMAL_H
#define ELEC_DECIMAL_H

#include <stdbool.h>

enum { ELEC_FIELD_WIDTH = 20 };

/* As printf's %20.11e, with the closing zero byte. */
void elec_format_field(double value, char field[ELEC_FIELD_WIDTH + 1]);

/* As strtod. False unless all of `text` is a finite number. */
bool elec_parse_number(const char *text, double *value);

#endif
