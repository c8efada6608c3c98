/* Forces of the pair potential on one rank's atoms, from lists of its own. Nothing here is
   collective. The life of a plan: set the model, assign a topology whenever the host renumbers
   atoms, compute every step. */
#ifndef ELEC_PAIR_H
#define ELEC_PAIR_H

#include "core/pair/model.h"

ELEC_BEGIN_C

typedef struct elec_pair elec_pair;

/* The owned atoms, then the ghosts. */
typedef struct {
  int owned, count;
  const double *x, *q; /* q may be NULL without a Coulomb term */
} elec_pair_atoms;

/* An owned atom and the ID of its 1-2, 1-3 or 1-4 partner (level 1, 2 or 3). A core and its Drude
   particle have a level of their own. */
enum { ELEC_OWN_DRUDE = 4, ELEC_LEVELS };
typedef struct {
  int atom, level;
  int64_t partner;
} elec_pair_bond;

/* Atoms in both groups of a rule do not interact: never, or only within or between molecules. */
typedef enum { ELEC_EXCLUDE_ALL, ELEC_EXCLUDE_INTRA, ELEC_EXCLUDE_INTER } elec_exclusion_kind;
typedef struct {
  elec_exclusion_kind kind;
  int group_a, group_b; /* bit masks */
} elec_pair_exclusion;

typedef struct {
  /* By atom: whether it takes part. Each pair of an owned atom and a ghost that takes part counts
     in full, so the host must choose the ghosts such that every pair is on one rank only. */
  const uint8_t *takes_part;
  const int *type; /* by atom */

  int bonds; /* listed from both ends, in the order of their atoms */
  const elec_pair_bond *bond;
  const int64_t *id;     /* by atom; needed with bonds */
  double half_period[3]; /* an image further away than this along an axis is not the bonded one */

  int exclusions;
  const elec_pair_exclusion *exclusion;
  const int *groups;       /* by atom; needed with exclusions */
  const int64_t *molecule; /* by atom; needed with exclusions by molecule */
} elec_pair_topology;

typedef struct {
  double lj[ELEC_LEVELS], coul[ELEC_LEVELS]; /* by level, as elec_pair_single takes them */
} elec_pair_special;

/* The arrays are added to, ghosts included. Virials are xx, yy, zz, xy, xz, yz. */
typedef struct {
  double *force;
  double *atom_energy, *atom_virial; /* may be NULL */
  bool want_energy, want_virial;
  bool exact_energy; /* else it is within the budget, and costs far less. Per-atom ones are exact */
  double vdw, coul, virial[6];
} elec_pair_result;

elec_status elec_pair_create(const elec_context *context, elec_pair **plan);
void elec_pair_destroy(elec_pair *plan);

/* Copies what it needs. The lists reach up to `skin` beyond the cutoffs; that affects only speed,
   because the plan renews them as the atoms move. */
elec_status elec_pair_set_model(elec_pair *plan, const elec_pair_model *model,
                                elec_pair_budget budget, double skin);

/* The topology's arrays must last until the next call. */
void elec_pair_assign(elec_pair *plan, const elec_pair_topology *topology);

/* The atoms are those of the topology; their positions and charges may change. The forces do not
   depend on what else is wanted, by a single bit. */
elec_status elec_pair_compute(elec_pair *plan, elec_pair_atoms atoms,
                              const elec_pair_special *special, elec_pair_result *result);

/* About how many pairs are in the lists. */
double elec_pair_count(const elec_pair *plan);

size_t elec_pair_bytes(const elec_pair *plan);

ELEC_END_C
#endif
