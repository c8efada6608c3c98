/* The model in the form that the kernels read. All but `terms` is in the kernels' own units, which
   keep the numbers of any unit style within the range of a float. */
#ifndef ELEC_PAIR_TABLES_H
#define ELEC_PAIR_TABLES_H

#include "core/pair/model.h"
#include "core/pair/shells.h"

/* Each kind of atom has these rows, indexed by the other atom's kind. A kind is a type less one. */
enum {
  ELEC_ROW_12, /* 12 c12, and so on */
  ELEC_ROW_8,
  ELEC_ROW_6,
  ELEC_ROW_AMPLITUDE,
  ELEC_ROW_CONTACT, /* times the decay */
  ELEC_ROW_DECAY,
  ELEC_ROW_OFFSET,
  ELEC_ROW_CUT_VDW2,
  ELEC_ROW_CLOSE2, /* the squared distance within which a pair goes to the list of close ones */
  ELEC_ROW_SILENT, /* 1 for a pair with no term at all */
  ELEC_ROWS
};

/* Kernels read rows in whole pieces of this many numbers. */
enum { ELEC_ROW_PIECE = 16 };

typedef enum {
  ELEC_NO_VDW,
  ELEC_LJ_TO_COULOMB_CUTOFF, /* Lennard-Jones terms that all end with the Coulomb term of points */
  ELEC_LJ,
  ELEC_BORN
} elec_vdw_form;

typedef struct {
  double self;           /* self energy over charge squared, in the host's units */
  double range2, close2; /* the farthest reach of its lists, skin included; 0 without interaction */
  elec_vdw_form form;
  /* It has only Coulomb terms, which are within the accuracy of zero at the cutoff. So its
     displacement counts by half towards a search: the rare pair that this misses is just inside. */
  bool lenient;
  bool selective; /* it has no Coulomb term with some kind that others have one with */
} elec_pair_kind;

typedef struct {
  int kinds, row_length;
  elec_buffer kind;                    /* elec_pair_kind */
  elec_buffer terms;                   /* elec_pair_terms, kinds x kinds */
  elec_buffer double_rows, float_rows; /* kinds x ELEC_ROWS x row_length */
  double length, force;                /* the kernels' units, which are powers of two */
  double charge_scale;                 /* from the host's charges to the kernels' */
  double skin;                         /* in the host's unit */
  bool exact, single;
  bool gaussians;       /* some pair has one */
  bool born;            /* some term needs more than Lennard-Jones's rows */
  bool wall_is_inner;   /* the exponentials are within the budget of zero in the outer shell */
  double outer_start2;  /* with the skin */
  double coulomb_error; /* that the force of two unit charges may have */

  elec_screened_term point_term; /* up to the cutoff, or to where erfc(a r) dies before that */
  elec_shell exact_shell[ELEC_SHELLS], force_shell[ELEC_SHELLS];
  elec_erf_series screened, gaussian; /* fitted up to the cutoff, and until erfc dies */
} elec_pair_tables;

typedef struct {
  bool lists;   /* those made for the former tables will not do */
  bool members; /* nor will the clusters: a kind has begun or ceased to interact */
} elec_pair_staleness;

elec_status elec_pair_tables_fill(elec_pair_tables *tables, const elec_pair_model *model,
                                  elec_pair_budget budget, double skin, elec_pair_staleness *stale);
void elec_pair_tables_release(elec_pair_tables *tables);
size_t elec_pair_tables_bytes(const elec_pair_tables *tables);

static inline size_t elec_pair_row(const elec_pair_tables *tables, int kind, int row) {
  return ((size_t)kind * ELEC_ROWS + row) * tables->row_length;
}

static inline const elec_pair_kind *elec_pair_kind_of(const elec_pair_tables *tables, int kind) {
  return (const elec_pair_kind *)tables->kind.data + kind;
}

#endif
