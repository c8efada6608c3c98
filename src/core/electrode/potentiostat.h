/* A voltage source behind a warm resistor. */
#ifndef ELEC_POTENTIOSTAT_H
#define ELEC_POTENTIOSTAT_H

#include "core/base/base.h"

ELEC_BEGIN_C

typedef struct {
  double thermal_energy; /* k T, in charge times potential */
  double capacitance;
  double steps_per_tau;
  uint64_t seed;
} elec_potentiostat;

/* The change of charge in step number `step` of the thermo-potentiostat (Deissenbeck et al.), when
   the voltage is `excess` above its target. The noise depends on the seed and the step alone. */
double elec_potentiostat_step(const elec_potentiostat *potentiostat, uint64_t step, double excess);

ELEC_END_C
#endif
