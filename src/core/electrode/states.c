/* Warmth averages each quantity of a cold metal over the slope of the Fermi function. The same sum
   serves the density and its two integrals, so that they are exactly each other's derivatives. */
#include "core/electrode/states.h"

#include <math.h>
#include <stdlib.h>

static const double BOLTZMANN = 8.617333262e-5; /* eV / K */
enum { NODES_PER_KT = 8, LAST_NODE = 20 * NODES_PER_KT, NODES = 2 * LAST_NODE + 1 };

/* The density, and its first two integrals from the energy zero. */
typedef struct {
  double energy, density, first, second;
} row;

struct elec_states {
  int rows;
  double spacing, weight[NODES];
  row neutral; /* the warm average at zero */
  row table[];
};

/* `below` is the last row at or below this energy, or the first one. */
static row cold_at(const elec_states *states, const row *below, double energy) {
  const double d = energy - below->energy;
  const bool inside = d > 0 && below + 1 < states->table + states->rows;
  const double rise =
      inside ? d * (below[1].density - below->density) / (below[1].energy - below->energy) : 0;
  return (row){energy, below->density + rise, below->first + d * (below->density + rise / 2),
               below->second + d * (below->first + d * (below->density / 2 + rise / 6))};
}

static const row *row_below(const elec_states *states, double energy) {
  const row *below = states->table;
  for (int count = states->rows; count > 1; count -= count / 2)
    if (below[count / 2].energy <= energy) below += count / 2;
  return below;
}

static row warm_at(const elec_states *states, double level) {
  const row *below = row_below(states, level - LAST_NODE * states->spacing);
  row sum = {level, 0, 0, 0};
  for (int n = 0; n < NODES; n++) {
    const double energy = level + (n - LAST_NODE) * states->spacing;
    while (below + 1 < states->table + states->rows && below[1].energy <= energy) below++;
    const row cold = cold_at(states, below, energy);
    sum.density += states->weight[n] * cold.density;
    sum.first += states->weight[n] * cold.first;
    sum.second += states->weight[n] * cold.second;
  }
  return sum;
}

elec_states *elec_states_create(int rows, const double *table, double kelvin) {
  elec_states *states = calloc(1, sizeof *states + rows * sizeof(row));
  if (!states) return NULL;
  states->rows = rows;
  row *all = states->table;
  for (size_t n = 0; n < (size_t)rows; n++) all[n] = (row){table[2 * n], table[2 * n + 1], 0, 0};
  for (int n = 1; n < rows; n++) {
    const row next = cold_at(states, &all[n - 1], all[n].energy);
    all[n].first = next.first;
    all[n].second = next.second;
  }
  const row zero = cold_at(states, row_below(states, 0), 0);
  for (int n = 0; n < rows; n++) {
    all[n].first -= zero.first;
    all[n].second -= zero.second + zero.first * all[n].energy;
  }

  states->spacing = BOLTZMANN * kelvin / NODES_PER_KT;
  double total = 0;
  for (int n = 0; n < NODES; n++)
    total += states->weight[n] = pow(cosh((n - LAST_NODE) / (2.0 * NODES_PER_KT)), -2);
  for (int n = 0; n < NODES; n++) states->weight[n] /= total;
  states->neutral = warm_at(states, 0);
  return states;
}

void elec_states_destroy(elec_states *states) {
  free(states);
}

elec_filling elec_states_fill(const elec_states *states, double level) {
  const row warm = warm_at(states, level);
  return (elec_filling){warm.first - states->neutral.first, warm.density,
                        level * warm.first - (warm.second - states->neutral.second)};
}

bool elec_states_cover(const elec_states *states, double level) {
  return level >= states->table[0].energy && level <= states->table[states->rows - 1].energy;
}
