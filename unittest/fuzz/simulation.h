/* A LAMMPS with the plugin, for the targets whose readers it calls. Its cell has two electrode
   atoms of type 1 and two ions of type 2. */
#ifndef ELEC_TEST_SIMULATION_H
#define ELEC_TEST_SIMULATION_H

#include "core/base/base.h"

ELEC_BEGIN_C

typedef enum { LONG_STYLE, WOLF_STYLE, HYBRID_STYLE, PAIR_STYLES } simulation_style;

/* Gives the cell a new pair style without coefficients, and no fix. */
void simulation_start(simulation_style style);

/* Each returns false after an error of LAMMPS's or ours. */
bool simulation_do(const char *commands);
bool simulation_add_electrodes(void);
bool simulation_restart_pair(const uint8_t *record, size_t size);
bool simulation_restart_fix(const uint8_t *record, size_t size);

/* Runs a step, and requires that pair_coeff would have taken the coefficients that were read. */
void simulation_exercise(void);

ELEC_END_C
#endif
