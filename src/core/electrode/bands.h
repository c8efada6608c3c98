/* The circuit with quantum capacitances in series. They are not linear, but there are only as many
   unknowns as electrodes. */
#ifndef ELEC_BANDS_H
#define ELEC_BANDS_H

#include "core/electrode/circuit.h"

ELEC_BEGIN_C

/* As elec_circuit_solve, with or without bands. The levels may come to lie beyond a table. */
elec_status elec_bands_solve(elec_circuit *circuit, const elec_wiring *wiring,
                             elec_working_point point);

/* Fills `outer`, of the same size, with the circuit as a voltmeter sees it for small changes from
   these levels. `bands` may be NULL. */
elec_status elec_bands_linearise(const elec_circuit *circuit, const elec_band *bands,
                                 const double *levels, elec_circuit *outer);

/* What it has taken to fill one band to this level, in charge times potential. */
double elec_band_energy(elec_band band, double level);

ELEC_END_C
#endif
