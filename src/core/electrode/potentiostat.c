#include "core/electrode/potentiostat.h"

#include <math.h>

double elec_potentiostat_step(const elec_potentiostat *potentiostat, uint64_t step, double excess) {
  const uint64_t counter = elec_hash(potentiostat->seed) + 2 * step;
  const double normal =
      sqrt(-2 * log(elec_hash_uniform(counter))) * cos(2 * M_PI * elec_hash_uniform(counter + 1));
  const double fraction = 1 / potentiostat->steps_per_tau;
  const double variance = potentiostat->thermal_energy * potentiostat->capacitance;
  return potentiostat->capacitance * excess * expm1(-fraction) +
         normal * sqrt(-variance * expm1(-2 * fraction));
}
