/* The inside of elec_ewald, for the files of this folder. */
#ifndef ELEC_EWALD_PLAN_H
#define ELEC_EWALD_PLAN_H

#include "core/ewald/ewald.h"
#include "core/ewald/phases.h"

typedef struct {
  int n[3], column;
  double weight, stress[6]; /* of k and -k together */
  double structure[2], kept[ELEC_PURPOSES][2];
} elec_wave;

struct elec_ewald {
  elec_context context;
  elec_green green;
  elec_wave_grid grid;
  int wave_count;
  elec_wave *waves;
  /* A table has two rows per column and two entries per index along the third axis. */
  int rows, entries;
  double *tables;    /* two, and one more for each thread */
  double *workspace; /* `workspace_stride` doubles for each thread */
  size_t workspace_stride;
};

#endif
