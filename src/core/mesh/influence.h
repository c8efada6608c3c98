/* The influence function: what turns the spectrum of the charges into that of a field. */
#ifndef ELEC_INFLUENCE_H
#define ELEC_INFLUENCE_H

#include "core/mesh/plan.h"

elec_status elec_influence_init(elec_mesh *mesh);

/* For the present cell. With `stress` it also fills the six strain derivatives. Makes tasks. */
void elec_influence_tabulate(elec_mesh *mesh, bool stress);

/* An elec_wave_filter takes this as its data. */
typedef struct {
  const elec_mesh *mesh;
  int stress;          /* the component whose table is meant, or -1 for the potential */
  int axis;            /* unless negative, also multiply by i k along it */
  double (*virial)[6]; /* unless NULL, each part adds its share of the sources' virial */
} elec_influence;

elec_wave_filter elec_influence_apply;

#endif
