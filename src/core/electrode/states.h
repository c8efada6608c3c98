/* An electrode's density of states, and how many electrons it takes to shift its Fermi level.
   Energies are in eV from the neutral Fermi level, and all else is per atom. */
#ifndef ELEC_STATES_H
#define ELEC_STATES_H

#include "core/matrix/matrix_file.h"

ELEC_BEGIN_C

typedef struct elec_states elec_states;

/* Reads rows of an energy and the states per eV. On ELEC_BAD_FILE, `problem` names the line.
   Collective. */
elec_status elec_states_read(const elec_context *context, elec_file *file, double kelvin,
                             elec_states **states);
void elec_states_destroy(elec_states *states);

/* `table` has two numbers for each row, and its energies do not fall. NULL without memory. */
elec_states *elec_states_create(int rows, const double *table, double kelvin);

typedef struct {
  double electrons; /* added to the neutral electrode */
  double density;   /* their derivative by the level */
  double energy;    /* the integral of the level over them */
} elec_filling;

/* The density is linear between the rows, and keeps its last value beyond them. */
elec_filling elec_states_fill(const elec_states *states, double level);

bool elec_states_cover(const elec_states *states, double level);

ELEC_END_C
#endif
