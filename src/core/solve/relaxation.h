/* Brings particles on stiff springs to the minimum of an energy of which only the forces are known,
   by Pulay's mixing of the last few tries. Vectors have three numbers for each particle. */
#ifndef ELEC_RELAXATION_H
#define ELEC_RELAXATION_H

#include "core/base/base.h"

ELEC_BEGIN_C

enum { ELEC_MIXED_TRIES = 8, ELEC_KEPT_STRETCHES = 6 };

/* Starts as zeros. Set `tries` to zero for a new minimum. */
typedef struct {
  int tries;
  double overlap[ELEC_MIXED_TRIES][ELEC_MIXED_TRIES];
  elec_buffer storage;
} elec_mixer;

typedef struct {
  double force;   /* the root of the mean of its square */
  double stretch; /* the same for the last move */
  bool unstable;  /* the energy curved downwards along that move */
} elec_mixing;

/* Takes the force at `stretch`, and replaces that by the next try. `stiffness` is by particle.
   Collective. */
elec_status elec_mixer_step(elec_mixer *mixer, const elec_context *context, int count,
                            const double *stiffness, const double *force, double *stretch,
                            elec_mixing *outcome);

/* The last few stretches of one particle, the newest first. */
typedef struct {
  double depth, stretch[ELEC_KEPT_STRETCHES][3];
} elec_shell_past;

/* Kolafa's extrapolation, which is time-reversible to a high order, for the pasts that `index`
   names. Zeros without a past. */
void elec_shells_predict(int count, const int *index, const elec_shell_past *pasts,
                         double *stretch);

/* With `advance` the stretch is added, else it replaces the last one. */
void elec_shell_record(elec_shell_past *past, bool advance, const double stretch[3]);

/* The share of a correction with which that extrapolation is stable, even if it is never checked.
 */
static const double ELEC_STABLE_SHARE = 6.0 / 11;

ELEC_END_C
#endif
