/* The model in the form that the kernels read. The rows are in the kernels' own units, which keep
   the numbers of any unit style within the range of a float. Types whose terms are all the same are
   one kind, so that the rows stay short. */
#ifndef ELEC_PAIR_TABLES_H
#define ELEC_PAIR_TABLES_H

#include "core/pair/curves.h"
#include "core/pair/shells.h"

/* Each kind of atom has these rows, indexed by the other atom's kind. */
enum {
  ELEC_ROW_REPULSION, /* times its power */
  ELEC_ROW_6,         /* 6 c6 */
  ELEC_ROW_OFFSET,
  ELEC_ROW_AMPLITUDE,
  ELEC_ROW_CONTACT, /* times the decay */
  ELEC_ROW_DECAY,
  ELEC_FORM_ROWS,
  ELEC_ROW_RANGE2 = ELEC_FORM_ROWS, /* of the short-range term */
  ELEC_ROW_CLOSE2, /* the squared distance within which a pair goes to the list of close ones */
  ELEC_ROW_SILENT, /* 1 for a pair with no term at all */
  ELEC_ROWS,
  /* For a curve, the numbers of its elec_curve. */
  ELEC_ROW_START2 = ELEC_ROW_REPULSION,
  ELEC_ROW_PER_R2 = ELEC_ROW_6,
  ELEC_ROW_FIRST_PIECE = ELEC_ROW_OFFSET
};

/* Kernels read rows in whole pieces of this many numbers. */
enum { ELEC_ROW_PIECE = 16 };

/* Where the short-range terms of a kind end. */
typedef enum { ELEC_NO_VDW, ELEC_WITH_COULOMB, ELEC_BY_PAIR } elec_vdw_end;

typedef struct {
  int type;              /* the first of this kind */
  double self;           /* self energy over charge squared, in the host's units */
  double range2, close2; /* the farthest reach of its lists, skin included; 0 without interaction */
  uint64_t partners;     /* the elec_kind_bit of each kind that it has a term with */
  elec_vdw_end vdw;
  /* It has only Coulomb terms, which are within the accuracy of zero at the cutoff. So its
     displacement counts by half towards a search: the rare pair that this misses is just inside. */
  bool lenient;
  bool selective; /* it has no Coulomb term with some kind that others have one with */
} elec_pair_kind;

static inline uint64_t elec_kind_bit(int kind) {
  return UINT64_C(1) << kind % 64;
}

/* The numbers that all pairs of a form share. */
typedef struct {
  double end2, per_width;               /* of a switch, in r^2 */
  double start_power[2], end_power[2];  /* 1 / r^3 and 1 / r^6 at its ends */
  elec_polynomial damped, damped_slope; /* P and Q */
} elec_form_constants;

/* All that the rows of a pair depend on, besides its terms. */
typedef struct {
  elec_pair_budget budget;
  double length, force; /* the kernels' units, which are powers of two */
  double skin;          /* in the host's unit, like the next */
  double point_range, point_cut;
  double coulomb, largest_charge, single, form, damping_order;
} elec_pair_scales;

typedef struct {
  int kinds, row_length;
  elec_buffer kind_of_type;            /* int */
  elec_buffer kind;                    /* elec_pair_kind */
  elec_buffer terms;                   /* elec_pair_terms, kinds x kinds */
  elec_buffer double_rows, float_rows; /* kinds x ELEC_ROWS x row_length */
  elec_pair_scales scales;
  double charge_scale; /* from the host's charges to the kernels' */
  bool exact, single;
  bool gaussians;       /* some pair has one */
  bool wall_is_inner;   /* Born's exponentials are within the budget of zero in the outer shell */
  double outer_start2;  /* with the skin */
  double coulomb_error; /* that the force of two unit charges may have */

  elec_form_kind form;
  elec_form_constants constants;
  elec_curve_source source;
  elec_curves curves;

  elec_screened_term point_term; /* up to the cutoff, or to where erfc(a r) dies before that */
  elec_shell exact_shell[ELEC_SHELLS], force_shell[ELEC_SHELLS];
  elec_erf_series screened, gaussian; /* fitted up to the cutoff, and until erfc dies */
} elec_pair_tables;

typedef struct {
  bool lists;   /* those made for the former tables will not do */
  bool members; /* nor will the clusters: an atom's kind, or whether that interacts, has changed */
} elec_pair_staleness;

/* Works only on the pairs of kinds that have changed. */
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

static inline const elec_pair_terms *elec_pair_terms_between(const elec_pair_tables *tables, int i,
                                                             int j) {
  return (const elec_pair_terms *)tables->terms.data + (size_t)i * tables->kinds + j;
}

#endif
