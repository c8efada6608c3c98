/* The longest waves of a lattice sum, as real functions z of position whose products z(x) z(y) add
   up to the potential erf(g r) / r with its images and its dipole term. */
#ifndef ELEC_LONG_WAVES_H
#define ELEC_LONG_WAVES_H

#include "core/boundary/dipole.h"

/* Each wave gives a cosine and a sine. A band is as many functions as are handled at once. */
enum { ELEC_MOST_LONG_WAVES = 200, ELEC_BAND = 16 };

typedef struct {
  double k[3], amplitude;
  bool linear; /* a dipole term: the one function is amplitude k . x */
} elec_long_wave;

typedef struct {
  double g, centre[3];
  int bands; /* the last is filled up with zeros */
  elec_long_wave list[ELEC_MOST_LONG_WAVES];
} elec_long_waves;

/* Takes the largest g, up to `largest_g`, that `most` waves can serve. */
void elec_long_waves_choose(elec_long_waves *waves, const elec_green *green, elec_dipole_term term,
                            int most, double largest_g);

void elec_long_waves_evaluate(const elec_long_waves *waves, int band, const double x[3],
                              float values[ELEC_BAND]);

#endif
