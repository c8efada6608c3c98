#include "core/electrode/circuit.h"

#include "core/base/blas.h"

#include <stdlib.h>
#include <string.h>

/* The unknowns are the potentials and their common shift. */
static size_t square_of(const elec_circuit *circuit) {
  return (size_t)(circuit->size + 1) * (circuit->size + 1);
}

elec_status elec_circuit_init(elec_circuit *circuit, int size, bool neutral) {
  *circuit = (elec_circuit){.size = size, .neutral = neutral};
  const size_t square = square_of(circuit);
  circuit->capacitance = calloc(4 * square + size, sizeof(double));
  if (!circuit->capacitance) return ELEC_NO_MEMORY;
  circuit->equations = circuit->capacitance + square;
  circuit->inverse = circuit->equations + square;
  circuit->work = circuit->inverse + square;
  circuit->zero_volt = circuit->work + square;
  return ELEC_OK;
}

void elec_circuit_release(elec_circuit *circuit) {
  free(circuit->capacitance);
}

static void find_charges(const elec_circuit *circuit, elec_working_point point) {
  elec_apply_small(circuit->size, circuit->capacitance, point.potentials, point.charges);
  elec_add_scaled(circuit->size, 1, circuit->zero_volt, point.charges);
}

static bool holds_any_potential(const elec_circuit *circuit, const elec_wiring *wiring) {
  for (int e = 0; e < circuit->size; e++)
    if (!wiring->terminals[e].holds_charge) return true;
  return false;
}

/* One equation for each electrode, and one for the shift. Charges are divided by a capacitance, so
   that the rows are alike in any units. */
static void pose(const elec_circuit *circuit, const elec_wiring *wiring, double *right) {
  const int size = circuit->size;
  const double unit = circuit->capacitance[0];
  const bool driven = holds_any_potential(circuit, wiring), shifts = driven && wiring->has_total;
  double *row = memset(circuit->work, 0, square_of(circuit) * sizeof *row);
  double *last = row + size * (size + 1);
  last[size] = !shifts;
  right[size] = shifts ? (wiring->total - elec_local_sum(size, circuit->zero_volt)) / unit : 0;
  for (int e = 0; e < size; e++, row += size + 1) {
    const elec_terminal terminal = wiring->terminals[e];
    const double *charges = circuit->capacitance + e * size;
    if (shifts) elec_add_scaled(size, 1 / unit, charges, last);
    if (!terminal.holds_charge) {
      row[e] = 1;
      row[size] = -1;
      right[e] = terminal.value;
    } else if (circuit->neutral && !driven && e == size - 1) {
      for (int other = 0; other < size; other++) row[other] = 1;
      right[e] = 0;
    } else {
      elec_add_scaled(size, 1 / unit, charges, row);
      right[e] = (terminal.value - circuit->zero_volt[e]) / unit;
    }
  }
}

/* The equations seldom change, so their inverse is kept. */
static elec_status solve_posed(elec_circuit *circuit, const double *right, double *solution) {
  const size_t bytes = square_of(circuit) * sizeof(double);
  if (memcmp(circuit->work, circuit->equations, bytes) != 0) {
    memcpy(circuit->equations, circuit->work, bytes);
    const elec_status status = elec_invert(circuit->size + 1, circuit->work, circuit->inverse);
    if (status != ELEC_OK) memset(circuit->equations, 0, bytes);
    ELEC_TRY(status);
  }
  elec_apply_small(circuit->size + 1, circuit->inverse, right, solution);
  return ELEC_OK;
}

elec_status elec_circuit_solve(elec_circuit *circuit, const elec_wiring *wiring,
                               elec_working_point point) {
  const int size = circuit->size;
  double right[size + 1], solution[size + 1];
  pose(circuit, wiring, right);
  ELEC_TRY(solve_posed(circuit, right, solution));
  for (int e = 0; e < size; e++)
    point.potentials[e] =
        wiring->terminals[e].holds_charge
            ? solution[e]
            : wiring->terminals[e].value + (wiring->has_total ? solution[size] : 0);
  find_charges(circuit, point);
  return ELEC_OK;
}

elec_status elec_circuit_matrices(const elec_circuit *circuit, double *capacitance,
                                  double *elastance) {
  const int size = circuit->size;
  memcpy(capacitance, circuit->capacitance, sizeof(double) * size * size);
  if (circuit->neutral && size == 1) {
    *capacitance = *elastance = 0;
    return ELEC_OK;
  }
  for (int j = 0; circuit->neutral && j < size; j++)
    capacitance[(size - 1) * size + j] = capacitance[0];
  return elec_invert(size, memcpy(circuit->work, capacitance, sizeof(double) * size * size),
                     elastance);
}

elec_status elec_circuit_pair_capacitance(elec_circuit *circuit, int first, int second,
                                          double *capacitance) {
  const int size = circuit->size;
  ELEC_ASSUME(first >= 0 && first < size && second >= 0 && second < size);
  elec_terminal terminals[size];
  double zeros[size], potentials[size], charges[size];
  memset(potentials, 0, sizeof potentials);
  for (int e = 0; e < size; e++) terminals[e] = (elec_terminal){true, (e == first) - (e == second)};
  elec_circuit empty = *circuit;
  empty.size = size; /* which tells the static analyser the length of these arrays */
  empty.zero_volt = memset(zeros, 0, sizeof zeros);
  ELEC_TRY(elec_circuit_solve(&empty, &(elec_wiring){.terminals = terminals},
                              (elec_working_point){potentials, charges, NULL}));
  *capacitance = 1 / (potentials[first] - potentials[second]);
  return ELEC_OK;
}
