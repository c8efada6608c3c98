/* How well the preconditioner inverts the lattice sum of two wide plates, which is built here. */
#include "check.h"

#include "core/solve/precondition/preconditioner.h"

enum { SIDE = 20, LAYER = SIDE * SIDE, LAYERS = 4, SIZE = LAYERS * LAYER };
static const double SPACING = 2.5, WIDTH2 = 0.8, HEIGHT[LAYERS] = {1, 3.5, 21, 23.5};

/* The two-dimensional sum between two layers of Gaussians, for one wave in the plane. */
static double between_layers(double k, double z) {
  const double eta = 1 / sqrt(2 * WIDTH2);
  if (k == 0) return -2 * M_PI * (z * erf(eta * z) + exp(-eta * eta * z * z) / (eta * sqrt(M_PI)));
  return M_PI / k *
         (exp(-k * z) * erfc(k / (2 * eta) - eta * z) + exp(k * z) * erfc(k / (2 * eta) + eta * z));
}

/* Charges that follow wave `n` along x, with opposite signs on the two plates, and their potential.
 */
static void wave_of_charge(int n, double charge[SIZE], double potential[SIZE]) {
  static const double on_layer[LAYERS] = {0.3, 1, -1, -0.3};
  const double reciprocal = 2 * M_PI / SPACING;
  for (int layer = 0; layer < LAYERS; layer++) {
    double amplitude = 0;
    for (int other = 0; other < LAYERS; other++)
      for (int alias = 0; alias < 25; alias++) {
        const int m[2] = {alias % 5 - 2, alias / 5 - 2};
        amplitude += on_layer[other] / (SPACING * SPACING) *
                     between_layers(reciprocal * hypot(m[0] + (double)n / SIDE, m[1]),
                                    fabs(HEIGHT[layer] - HEIGHT[other]));
      }
    for (int i = 0; i < LAYER; i++) {
      charge[layer * LAYER + i] = on_layer[layer] * cos(2 * M_PI * n * (i % SIDE) / SIDE);
      potential[layer * LAYER + i] = amplitude * cos(2 * M_PI * n * (i % SIDE) / SIDE);
    }
  }
}

static double total(const elec_context *context, const double *values, int count) {
  double sum = 0;
  for (int i = 0; i < count; i++) sum += values[i];
  elec_sum(context, &sum, 1);
  return sum;
}

static void run_tests(const elec_context *context) {
  static elec_electrode_atom atoms[SIZE];
  const int first = elec_share(SIZE, context->rank, context->size);
  const int own = elec_share(SIZE, context->rank + 1, context->size) - first;
  for (int slot = 0, i = first; slot < own; slot++, i++) {
    const int site[2] = {i % SIDE, i / SIDE % SIDE};
    atoms[slot] = (elec_electrode_atom){{SPACING * site[0], SPACING * site[1], HEIGHT[i / LAYER]},
                                        WIDTH2,
                                        0,
                                        i + 1,
                                        {context->rank, slot}};
  }
  const double origin[3] = {0}, length = SIDE * SPACING;
  const bool periodic[3] = {true, true, false};
  const elec_cell box = elec_cell_make(origin, (double[6]){length, length, 25}, periodic);
  const elec_green padded = {elec_cell_make(origin, (double[6]){length, length, 100}, periodic),
                             0.3, false};
  elec_preconditioner *preconditioner = elec_preconditioner_create(
      context, &box, (elec_far_interaction){&padded, {{false, false, true}}, 0},
      (elec_electrode_atoms){atoms, own, own});

  /* As in conjugate gradients, a constant potential is added that makes the charges neutral. */
  double ones[SIZE], of_ones[SIZE];
  for (int i = 0; i < SIZE; i++) ones[i] = 1;
  elec_preconditioner_apply(preconditioner, ones, of_ones);
  for (int n = 0; n <= SIDE / 2; n++) {
    double charge[SIZE], potential[SIZE], found[SIZE], squares[2] = {0};
    wave_of_charge(n, charge, potential);
    elec_preconditioner_apply(preconditioner, potential + first, found);
    const double excess = total(context, found, own) / total(context, of_ones, own);
    for (int slot = 0; slot < own; slot++) {
      squares[0] += pow(found[slot] - excess * of_ones[slot] - charge[first + slot], 2);
      squares[1] += pow(charge[first + slot], 2);
    }
    elec_sum(context, squares, 2);
    CHECK_NEAR(sqrt(squares[0] / squares[1]), 0, 0.1);
  }
  elec_preconditioner_destroy(preconditioner);
}
