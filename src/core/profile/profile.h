/* Charge density, field and potential, averaged over planes of z or over cylinders round z. */
#ifndef ELEC_PROFILE_H
#define ELEC_PROFILE_H

#include "core/near/near.h"

ELEC_BEGIN_C

typedef struct {
  int bins;
  bool cylinders; /* round the centre of the box, out to the nearest face */
  /* The volume that the neutralising background fills; zero if the sum has none. */
  double background_volume;
  /* Along z, as in a periodic or padded cell without a dipole term: the charges' mean field is
   * zero. */
  bool cancel_mean_field;
  double applied_field;
} elec_profile_settings;

enum { ELEC_PROFILE_COLUMNS = 4 };

/* Each row gets a bin's centre, its mean charge density, and the field and potential at its centre.
   The potential is zero at the lower face, or on the axis. Collective. */
elec_status elec_profile(const elec_context *context, const elec_cell *box,
                         const elec_profile_settings *settings, elec_atoms atoms,
                         elec_subset sources, double *rows);

ELEC_END_C
#endif
