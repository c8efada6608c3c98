/* Forces from the lists of clusters: point charges at full weight, and the short-range term.
   Compiled once for each precision. All copies of the loop give the same forces, to the bit. */
#include "core/pair/lanes.h"

/* A cluster in a window. */
typedef struct {
  vec x[3][PARTS], q[PARTS], force[3][PARTS];
  vec_int kind[PARTS];
} block;

typedef vec tallies[ELEC_TALLIES][PARTS];

/* What differs between the compiled copies of the loop. */
typedef struct {
  elec_pair_detail detail;
  bool coulomb;
  elec_vdw_end vdw;
  elec_form_kind form;
  bool short_rows;
  bool general; /* the others are known only at run time, so unrolling gains little */
} variant;

typedef struct {
  const elec_pair_tables *tables;
  const elec_shell *shell;
  elec_pair_detail detail;
  bool outer_wall;
  block *blocks;
  tallies *tally;
  real cut2, energy_shift, force_shift;
  double vdw, coul;
} window;

/* The atom whose list is being run, and its sums, lane by lane. */
typedef struct {
  vec x[3], charge;
  const real *rows;
  int row_length, kinds;
  vec force[3], vdw, coul, virial[6];
} centre;

typedef struct {
  const centre *atom;
  const vec_int *kind;
  bool short_rows;
} row_source;

ELEC_INLINE vec row_of(const row_source *from, int row) {
  const centre *atom = from->atom;
  if (from->short_rows) return vec_permute(atom->rows + row * ELEC_ROW_PIECE, *from->kind);
  return vec_look_up(atom->rows + row * atom->row_length, from->kind, atom->kinds);
}

#include "core/pair/forms.h"

ELEC_INLINE vec piece_at(const elec_curves *curves, int part, vec_int piece, vec t) {
  vec power[ELEC_PIECE_TERMS];
  load_pieces(BY_PRECISION(curves->as_float, curves->as_double)[part].data, piece, power);
  return vec_fma(vec_fma(vec_fma(power[3], t, power[2]), t, power[1]), t, power[0]);
}

ELEC_INLINE form_value curve_at(const elec_curves *curves, const row_source *from, vec r2,
                                vec_mask within, bool energy) {
  const vec place =
      vec_keep(within, (r2 - row_of(from, ELEC_ROW_START2)) * row_of(from, ELEC_ROW_PER_R2));
  const vec_int whole = __builtin_convertvector(place, vec_int);
  const vec t = place - __builtin_convertvector(whole, vec);
  const vec_int piece =
      whole + __builtin_convertvector(row_of(from, ELEC_ROW_FIRST_PIECE), vec_int);
  form_value term = {piece_at(curves, ELEC_SLOPES, piece, t), {0}};
  if (energy) term.energy = piece_at(curves, ELEC_VALUES, piece, t);
  return term;
}

ELEC_INLINE block *block_of(block *blocks, elec_entry entry) {
  block *found = blocks + (entry >> 16);
  __asm__("" : "+r"(found)); /* one register: an indexed address costs an extra operation */
  return found;
}

ELEC_INLINE vec_mask less_in(bool inner, unsigned bits, vec a, vec b) {
  return inner ? vec_less_in(bits, a, b) : vec_less(a, b);
}

ELEC_INLINE vec fourth_power(vec x) {
  const vec square = x * x;
  return square * square;
}

/* A vector of pairs, with the polynomials of their shell. */
typedef struct {
  vec r2, slope, value;
  vec cut2; /* less r2_offset */
  block *partner;
  real r2_offset; /* what r2 lacks */
  int part;
  elec_entry entry;
} lanes;

/* For unit charges. Only Wolf's sum has shifts, and it is never in single precision. */
ELEC_INLINE form_value screened(const window *view, const lanes *pair, distances at, bool inner) {
  form_value term = {fourth_power(pair->slope), fourth_power(pair->value)};
  if (inner)
    term = (form_value){vec_fma(at.inverse2, at.inverse, -pair->slope), at.inverse - pair->value};
  if (BY_PRECISION(false, view->force_shift != 0)) {
    term.push = vec_fnma(vec_set(view->force_shift), vec_rsqrt(at.r2 + pair->r2_offset), term.push);
    term.energy -= view->energy_shift;
  }
  return term;
}

ELEC_INLINE void add_tallies(centre *atom, form_value sum, const vec delta[3], tallies tally,
                             int part) {
  tally[0][part] += sum.energy;
  for (int k = 0; k < 6; k++) {
    const vec virial = sum.push * delta[ELEC_FIRST_AXIS[k]] * delta[ELEC_SECOND_AXIS[k]];
    atom->virial[k] += virial;
    tally[1 + k][part] += virial;
  }
}

ELEC_INLINE void add_pairs(const window *view, centre *atom, lanes pair, bool inner, variant is) {
  const form_request form = {is.form, is.detail != ELEC_PAIR_FORCES, inner || view->outer_wall};
  const unsigned bits = pair.entry >> pair.part * LANES;
  const row_source rows = {atom, &pair.partner->kind[pair.part], is.short_rows};
  const vec qq = atom->charge * pair.partner->q[pair.part];
  distances at = {.r2 = pair.r2};
  if ((inner && is.coulomb) || (is.vdw != ELEC_NO_VDW && takes_root(form))) {
    at.inverse = vec_rsqrt(at.r2);
    at.inverse2 = at.inverse * at.inverse;
  } else if (is.vdw != ELEC_NO_VDW && is.form != ELEC_CURVE) {
    at.inverse2 = vec_reciprocal(at.r2);
  }

  const vec_mask in_coulomb = less_in(inner, bits, at.r2, pair.cut2);
  form_value sum = {0};
  if (is.vdw != ELEC_NO_VDW) {
    const vec_mask within = is.vdw == ELEC_WITH_COULOMB
                                ? in_coulomb
                                : less_in(inner, bits, at.r2, row_of(&rows, ELEC_ROW_RANGE2));
    sum = is.form == ELEC_CURVE ? curve_at(&view->tables->curves, &rows, at.r2, within, form.energy)
                                : form_at(&view->tables->constants, &rows, at, form);
    if (is.form == ELEC_DAMPING) sum = (form_value){qq * sum.push, qq * sum.energy};
    if (is.vdw != ELEC_WITH_COULOMB) sum.push = vec_keep(within, sum.push);
    if (form.energy) atom->vdw += sum.energy = vec_keep(within, sum.energy);
  }
  if (is.coulomb) {
    const form_value term = screened(view, &pair, at, inner);
    const vec push = is.vdw == ELEC_NO_VDW ? qq * term.push : vec_fma(qq, term.push, sum.push);
    sum.push = is.vdw == ELEC_BY_PAIR ? vec_choose(in_coulomb, push, sum.push)
                                      : vec_keep(in_coulomb, push);
    if (form.energy)
      atom->coul = vec_choose(in_coulomb, vec_fma(qq, term.energy, atom->coul), atom->coul);
    if (is.detail == ELEC_PAIR_PER_ATOM) sum.energy += vec_keep(in_coulomb, qq * term.energy);
  }

  vec delta[3];
  for (int d = 0; d < 3; d++) {
    vec *force = &pair.partner->force[d][pair.part];
    delta[d] = atom->x[d] - pair.partner->x[d][pair.part];
    atom->force[d] = vec_fma(sum.push, delta[d], atom->force[d]);
    *force = vec_fnma(sum.push, delta[d], *force);
  }
  if (is.detail == ELEC_PAIR_PER_ATOM)
    add_tallies(atom, sum, delta, view->tally[pair.entry >> 16], pair.part);
}

ELEC_INLINE void run_shell(const window *view, centre *atom, const elec_entry *entry, int entries,
                           bool inner, variant is) {
  const elec_shell *shell = &view->shell[inner ? ELEC_INNER : ELEC_OUTER];
  block *const blocks = view->blocks;
  /* Where only the polynomial needs r^2, its centre comes off for nothing. */
  const bool centred = !inner && is.vdw == ELEC_NO_VDW;
  const real middle = (real)shell->centre, r2_offset = centred ? middle : 0;
  const vec cut2 = vec_set(view->cut2 - r2_offset);

  for (const elec_entry *end = entry + entries; entry < end; entry += ELEC_BATCH) {
    vec r2[BATCH], t[BATCH], slope[BATCH], value[BATCH];
    block *other[ELEC_BATCH];
    EACH_OF_BATCH {
      if (b % PARTS == 0) other[b / PARTS] = block_of(blocks, entry[b / PARTS]);
      vec delta[3];
      for (int d = 0; d < 3; d++) delta[d] = atom->x[d] - other[b / PARTS]->x[d][b % PARTS];
      r2[b] = centred ? vec_fma(delta[0], delta[0], vec_set(-middle)) : delta[0] * delta[0];
      for (int d = 1; d < 3; d++) r2[b] = vec_fma(delta[d], delta[d], r2[b]);
      t[b] = centred ? r2[b] : r2[b] - middle;
      slope[b] = value[b] = vec_set(0);
    }
    if (is.coulomb) batch_polynomial(powers_of(&shell->slope), shell->slope.terms, t, slope);
    if (is.coulomb && is.detail != ELEC_PAIR_FORCES)
      batch_polynomial(powers_of(&shell->value), shell->value.terms, t, value);
    /* With too few registers, finding the separations again is cheaper than storing them. */
    if (BATCH > 4 || VECTOR_BITS < 512 || is.detail != ELEC_PAIR_FORCES)
      __asm__ volatile("" : : : "memory");

#define ADD_PAIRS(b)                                                                               \
  add_pairs(view, atom,                                                                            \
            (lanes){r2[b], slope[b], value[b], cut2, other[(b) / PARTS], r2_offset, (b) % PARTS,   \
                    entry[(b) / PARTS]},                                                           \
            inner, is)
    if (is.general) {
#pragma GCC unroll 1
      for (int b = 0; b < BATCH; b++) ADD_PAIRS(b);
    } else {
      EACH_OF_BATCH ADD_PAIRS(b);
    }
  }
}

ELEC_INLINE real *lane_of(vec *field, int lane) {
  return (real *)field + lane;
}

ELEC_INLINE int kind_at(const window *view, unsigned slot) {
  return (int)((const lane_int *)view->blocks[slot / WIDTH].kind)[slot % WIDTH];
}

ELEC_INLINE void run_list(window *view, const elec_list *list, const elec_entry *entry,
                          variant is) {
  const elec_pair_tables *tables = view->tables;
  block *own = &view->blocks[(unsigned)list->slot / WIDTH];
  const int lane = (unsigned)list->slot % WIDTH;
  centre atom = {.charge = vec_set(*lane_of(own->q, lane)),
                 .rows = (const real *)BY_PRECISION(tables->float_rows, tables->double_rows).data +
                         elec_pair_row(tables, kind_at(view, list->slot), 0),
                 .row_length = tables->row_length,
                 .kinds = tables->kinds};
  for (int d = 0; d < 3; d++) atom.x[d] = vec_set(*lane_of(own->x[d], lane));
  run_shell(view, &atom, entry, list->entries[ELEC_OUTER], false, is);
  run_shell(view, &atom, entry + list->entries[ELEC_OUTER], list->entries[ELEC_INNER], true, is);

  for (int d = 0; d < 3; d++) *lane_of(own->force[d], lane) += vec_sum(atom.force[d]);
  if (is.detail == ELEC_PAIR_FORCES) return;
  view->vdw += vec_sum(atom.vdw);
  view->coul += vec_sum(atom.coul);
  if (is.detail != ELEC_PAIR_PER_ATOM) return;
  tallies *tally = &view->tally[(unsigned)list->slot / WIDTH];
  *lane_of((*tally)[0], lane) += vec_sum(atom.vdw + atom.coul);
  for (int k = 0; k < 6; k++) *lane_of((*tally)[1 + k], lane) += vec_sum(atom.virial[k]);
}

/* Separate functions, so that each copy of the loop has the registers to itself. */
typedef void loop(window *view, const elec_list *list, const elec_entry *entry);
#define DEFINE_COPY(name, ...)                                                                     \
  __attribute__((noinline)) static void name(window *view, const elec_list *list,                  \
                                             const elec_entry *entry) {                            \
    run_list(view, list, entry, (variant){__VA_ARGS__});                                           \
  }
#define DEFINE_COPIES(name, ...)                                                                   \
  DEFINE_COPY(name, ELEC_PAIR_FORCES, __VA_ARGS__, false)                                          \
  DEFINE_COPY(name##_with_energy, ELEC_PAIR_ENERGY, __VA_ARGS__, false)
#define COPIES(name)                                                                               \
  { name, name##_with_energy }

/* The commonest cases have copies in which all is fixed, and single precision has one for each
   form. The rest share a general one. */
DEFINE_COPIES(coulomb_alone, true, ELEC_NO_VDW, ELEC_LENNARD_JONES, false)
DEFINE_COPIES(one_cutoff, true, ELEC_WITH_COULOMB, ELEC_LENNARD_JONES, SHORT_ROW > 0)
DEFINE_COPY(general, view->detail, view->cut2 > 0, ELEC_BY_PAIR, view->tables->form, false, true)
#if defined(ELEC_SINGLE) && (VECTOR_BITS > 128 || !defined(__x86_64__))
#define HAS_FORM_COPIES
DEFINE_COPIES(lennard_jones, view->cut2 > 0, ELEC_BY_PAIR, ELEC_LENNARD_JONES, false)
DEFINE_COPIES(class2, view->cut2 > 0, ELEC_BY_PAIR, ELEC_CLASS2, false)
DEFINE_COPIES(energy_switch, view->cut2 > 0, ELEC_BY_PAIR, ELEC_ENERGY_SWITCH, false)
DEFINE_COPIES(force_switch, view->cut2 > 0, ELEC_BY_PAIR, ELEC_FORCE_SWITCH, false)
DEFINE_COPIES(born, view->cut2 > 0, ELEC_BY_PAIR, ELEC_BORN, false)
DEFINE_COPIES(damped, false, ELEC_BY_PAIR, ELEC_DAMPING, false)
DEFINE_COPIES(curve, false, ELEC_BY_PAIR, ELEC_CURVE, false)
#endif

static loop *choose_loop(const window *view, elec_vdw_end vdw) {
  const elec_pair_tables *tables = view->tables;
  const bool energy = view->detail == ELEC_PAIR_ENERGY;
  if (view->detail == ELEC_PAIR_PER_ATOM) return general;
  if (vdw == ELEC_NO_VDW) return energy ? coulomb_alone_with_energy : coulomb_alone;
  if (vdw == ELEC_WITH_COULOMB && tables->form == ELEC_LENNARD_JONES &&
      (SHORT_ROW == 0 || tables->kinds <= SHORT_ROW))
    return energy ? one_cutoff_with_energy : one_cutoff;
#ifdef HAS_FORM_COPIES
  static loop *const BY_FORM[][2] = {COPIES(lennard_jones), COPIES(class2), COPIES(energy_switch),
                                     COPIES(force_switch),  COPIES(born),   COPIES(damped),
                                     COPIES(curve)};
  return BY_FORM[tables->form][energy];
#else
  return general;
#endif
}

static void open_window(const elec_pair *plan, const elec_leaf *leaf, const int *cluster,
                        block *blocks) {
  const double per_length = 1 / plan->tables.scales.length,
               charge_scale = plan->tables.charge_scale;
  for (block *to = blocks; to < blocks + leaf->clusters; to++, cluster++) {
    const size_t first = (size_t)*cluster * WIDTH;
    const double *from = (const double *)plan->clusters.fields.data + ELEC_FIELDS * first;
    for (int d = 0; d < 3; d++)
      narrow((real *)to->x[d], from + d * WIDTH, WIDTH, leaf->centre[d], per_length);
    narrow((real *)to->q, from + 3 * WIDTH, WIDTH, 0, charge_scale);
    for (int k = 0; k < 3 * PARTS; k++) to->force[k / PARTS][k % PARTS] = vec_set(0);
    const int32_t *kind = (const int32_t *)plan->clusters.kind.data + first;
    for (int lane = 0; lane < WIDTH; lane++) ((lane_int *)to->kind)[lane] = kind[lane];
  }
}

elec_status BY_PRECISION(ELEC_KERNEL(elec_pair_listed_single),
                         ELEC_KERNEL(elec_pair_listed_double))(const elec_pair *plan,
                                                               elec_pair_part *part,
                                                               const elec_leaf *leaf,
                                                               elec_pair_pass pass) {
  const elec_pair_tables *tables = &plan->tables;
  const elec_pair_detail detail = pass.detail;
  const size_t tally_bytes = detail == ELEC_PAIR_PER_ATOM ? leaf->clusters * sizeof(tallies) : 0;
  block *blocks = elec_reserve(&part->window, leaf->clusters * sizeof(block) + tally_bytes);
  if (!blocks) return ELEC_NO_MEMORY;
  const int *cluster = (const int *)part->cluster.data + leaf->first_cluster;
  open_window(plan, leaf, cluster, blocks);
  const elec_screened_term term = tables->point_term;
  window view = {.tables = tables,
                 .shell = pass.exact ? tables->exact_shell : tables->force_shell,
                 .detail = detail,
                 .outer_wall = pass.exact || !tables->wall_is_inner,
                 .blocks = blocks,
                 .tally = memset(blocks + leaf->clusters, 0, tally_bytes),
                 .cut2 = (real)(term.cut * term.cut),
                 .energy_shift = (real)term.energy_shift,
                 .force_shift = (real)term.force_shift};
  loop *loops[ELEC_BY_PAIR + 1];
  for (int vdw = 0; vdw <= ELEC_BY_PAIR; vdw++) loops[vdw] = choose_loop(&view, vdw);

  const elec_entry *entry = (const elec_entry *)part->entry.data + leaf->first_entry;
  const elec_list *list = (const elec_list *)part->list.data + leaf->first_list;
  for (const elec_list *end = list + leaf->lists; list < end; list++) {
    loops[elec_pair_kind_of(tables, kind_at(&view, list->slot))->vdw](&view, list, entry);
    entry += list->entries[ELEC_INNER] + list->entries[ELEC_OUTER];
  }

  const double energy = tables->scales.force * tables->scales.length;
  if (pass.totals) {
    *(tables->form == ELEC_DAMPING ? &part->coul : &part->vdw) += energy * view.vdw;
    part->coul += energy * view.coul;
  }
  for (size_t k = 0; k < (size_t)leaf->clusters; k++) {
    const size_t first = (size_t)cluster[k] * WIDTH;
    if (pass.forces)
      add_widened((double *)part->force.data + 3 * first, (const real *)blocks[k].force, 3 * WIDTH,
                  tables->scales.force);
    if (detail == ELEC_PAIR_PER_ATOM)
      add_widened((double *)part->tally.data + ELEC_TALLIES * first, (const real *)view.tally[k],
                  ELEC_TALLIES * WIDTH, energy);
  }
  return ELEC_OK;
}
