#include "core/solve/relaxation.h"

#include "core/base/blas.h"
#include "core/solve/history.h"
#include "core/solve/unknowns.h"

#include <math.h>
#include <string.h>

/* The weights that sum to one and leave the least force. The newest alone, if that is not clear. */
static void find_weights(const elec_mixer *mixer, int used, int newest, double *weights) {
  ELEC_ASSUME(used > 0);
  double matrix[used][used], scale[used];
  for (int a = 0; a < used; a++) scale[a] = 1 / sqrt(mixer->overlap[a][a]);
  for (int a = 0; a < used; a++)
    for (int b = 0; b < used; b++)
      matrix[a][b] = mixer->overlap[a][b] * scale[a] * scale[b] + 1e-10 * (a == b);
  memcpy(weights, scale, sizeof scale);
  const bool definite = isfinite(elec_local_sum(used, scale)) && elec_cholesky(used, *matrix);
  if (definite) elec_cholesky_solve(used, *matrix, weights);
  const double total = elec_local_dot(used, weights, scale);
  for (int a = 0; a < used; a++)
    weights[a] = definite ? weights[a] * scale[a] / total : a == newest;
}

/* Each try is stored as its stretch, and then its force. */
elec_status elec_mixer_step(elec_mixer *mixer, const elec_context *context, int count,
                            const double *stiffness, const double *force, double *stretch,
                            elec_mixing *outcome) {
  const size_t length = 3 * (size_t)count;
  const int newest = mixer->tries % ELEC_MIXED_TRIES;
  const int before = mixer->tries ? (mixer->tries - 1) % ELEC_MIXED_TRIES : newest;
  const int used = ++mixer->tries < ELEC_MIXED_TRIES ? mixer->tries : ELEC_MIXED_TRIES;
  double *tries = elec_reserve(&mixer->storage, 2 * length * used * sizeof *tries);
  if (!tries) return ELEC_NO_MEMORY;
  const double *last = tries + 2 * length * before;

  enum { COUNT = ELEC_MIXED_TRIES, FORCE2, MOVE2, CURVATURE, SUMS };
  double sums[SUMS] = {[COUNT] = count};
  for (size_t i = 0; i < length; i++) {
    tries[2 * length * newest + i] = stretch[i];
    tries[2 * length * newest + length + i] = force[i];
    const double move = stretch[i] - last[i], yield = force[i] / stiffness[i / 3];
    for (int a = 0; a < used; a++) sums[a] += yield * tries[2 * length * a + length + i];
    sums[FORCE2] += force[i] * force[i];
    sums[MOVE2] += move * move;
    sums[CURVATURE] += move * (last[length + i] - force[i]);
  }
  elec_sum(context, sums, SUMS);
  const double particles = fmax(sums[COUNT], 1);
  *outcome = (elec_mixing){sqrt(sums[FORCE2] / particles), sqrt(sums[MOVE2] / particles),
                           sums[CURVATURE] < 0};
  for (int a = 0; a < used; a++) mixer->overlap[a][newest] = mixer->overlap[newest][a] = sums[a];

  double weights[ELEC_MIXED_TRIES];
  find_weights(mixer, used, newest, weights);
  for (size_t i = 0; i < length; i++) stretch[i] = 0;
  for (int a = 0; a < used; a++) {
    const double *earlier = tries + 2 * length * a;
    for (size_t i = 0; i < length; i++)
      stretch[i] += weights[a] * (earlier[i] + earlier[length + i] / stiffness[i / 3]);
  }
  return ELEC_OK;
}

void elec_shells_predict(int count, const int *index, const elec_shell_past *pasts,
                         double *stretch) {
  double weights[ELEC_KEPT_STRETCHES + 1][ELEC_KEPT_STRETCHES];
  for (int depth = 1; depth <= ELEC_KEPT_STRETCHES; depth++)
    for (int age = 0; age < depth; age++) weights[depth][age] = elec_predictor_weight(depth, age);
  for (int n = 0; n < count; n++, stretch += 3) {
    const elec_shell_past *past = &pasts[index[n]];
    const int depth = (int)past->depth;
    memset(stretch, 0, 3 * sizeof *stretch);
    for (int age = 0; age < depth && depth <= ELEC_KEPT_STRETCHES; age++)
      elec_add_scaled(3, weights[depth][age], past->stretch[age], stretch);
  }
}

void elec_shell_record(elec_shell_past *past, bool advance, const double stretch[3]) {
  if (advance || past->depth == 0) {
    memmove(past->stretch + 1, past->stretch, sizeof past->stretch - sizeof *past->stretch);
    past->depth = fmin(past->depth + 1, ELEC_KEPT_STRETCHES);
  }
  memcpy(past->stretch[0], stretch, sizeof *past->stretch);
}
