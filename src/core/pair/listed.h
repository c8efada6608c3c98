/* Forces from the lists of clusters: point charges at full weight, repulsion and dispersion.
   Compiled once for each precision. */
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
  elec_vdw_form form;
  bool short_rows;
} variant;

typedef struct {
  const elec_pair_tables *tables;
  const elec_shell *shell;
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

/* A vector of pairs on its way through the loop. `push` is the repulsion over the distance. */
typedef struct {
  const vec_int *kind;
  vec delta[3], r2, inverse, inverse2, push, energy;
} lanes;

ELEC_INLINE const real *powers_of(const elec_polynomial *polynomial) {
  return BY_PRECISION(polynomial->as_float, polynomial->as_double);
}

ELEC_INLINE vec look_up(const centre *atom, const lanes *pair, int row, variant is) {
  if (is.short_rows) return vec_permute(atom->rows + row * ELEC_ROW_PIECE, *pair->kind);
  return vec_look_up(atom->rows + row * atom->row_length, pair->kind, atom->kinds);
}

/* Returns the push, and sets the energy if that is wanted. */
ELEC_INLINE vec find_vdw(const centre *atom, const lanes *pair, bool wall, variant is,
                         vec *energy) {
  const vec inverse4 = pair->inverse2 * pair->inverse2, inverse6 = inverse4 * pair->inverse2;
  const vec dispersion = look_up(atom, pair, ELEC_ROW_6, is);
  const bool born = is.form == ELEC_BORN;
  const vec repulsion = born ? look_up(atom, pair, ELEC_ROW_8, is) * pair->inverse2
                             : look_up(atom, pair, ELEC_ROW_12, is) * inverse6;
  vec push = (repulsion - dispersion) * (inverse4 * inverse4);
  if (is.detail != ELEC_PAIR_FORCES)
    *energy =
        (repulsion * (real)(born ? 1.0 / 8 : 1.0 / 12) - dispersion * (real)(1.0 / 6)) * inverse6 -
        look_up(atom, pair, ELEC_ROW_OFFSET, is);
  if (!born || !wall) return push;
  const vec decay = look_up(atom, pair, ELEC_ROW_DECAY, is) * pair->inverse;
  const vec height = look_up(atom, pair, ELEC_ROW_AMPLITUDE, is) *
                     vec_exp(look_up(atom, pair, ELEC_ROW_CONTACT, is) - decay * pair->r2);
  if (is.detail != ELEC_PAIR_FORCES) *energy += height;
  return push + height * decay;
}

ELEC_INLINE void add_tallies(centre *atom, const lanes *pair, tallies tally, int part) {
  tally[0][part] += pair->energy;
  for (int k = 0; k < 6; k++) {
    const vec virial =
        pair->push * pair->delta[ELEC_FIRST_AXIS[k]] * pair->delta[ELEC_SECOND_AXIS[k]];
    atom->virial[k] += virial;
    tally[1 + k][part] += virial;
  }
}

ELEC_INLINE block *block_of(block *blocks, elec_entry entry) {
  block *found = blocks + (entry >> 16);
  __asm__("" : "+r"(found)); /* one register: an indexed address costs an extra operation */
  return found;
}

ELEC_INLINE vec_mask less_in(bool inner, unsigned bits, vec a, vec b) {
  return inner ? vec_less_in(bits, a, b) : vec_less(a, b);
}

ELEC_INLINE void run_shell(const window *view, centre *atom, const elec_entry *entry, int entries,
                           bool inner, variant is) {
  const elec_shell *shell = &view->shell[inner ? ELEC_INNER : ELEC_OUTER];
  block *const blocks = view->blocks;
  const bool energy = is.detail != ELEC_PAIR_FORCES;
  const bool wall = is.form == ELEC_BORN && (inner || energy || !view->tables->wall_is_inner);
  /* Where only the polynomial needs r^2, its centre comes off for nothing. */
  const bool centred = !inner && is.form == ELEC_NO_VDW;
  const real middle = (real)shell->centre, cut2 = centred ? view->cut2 - middle : view->cut2;

  for (const elec_entry *end = entry + entries; entry < end; entry += ELEC_BATCH) {
    vec r2[BATCH], t[BATCH], slope[BATCH], value[BATCH];
    block *other[ELEC_BATCH];
    EACH_OF_BATCH {
      if (b % PARTS == 0) other[b / PARTS] = block_of(blocks, entry[b / PARTS]);
      vec delta[3];
      for (int d = 0; d < 3; d++) delta[d] = atom->x[d] - other[b / PARTS]->x[d][b % PARTS];
      r2[b] = centred ? delta[0] * delta[0] - middle : delta[0] * delta[0];
      for (int d = 1; d < 3; d++) r2[b] += delta[d] * delta[d];
      t[b] = centred ? r2[b] : r2[b] - middle;
      slope[b] = value[b] = vec_set(0);
    }
    if (is.coulomb) batch_polynomial(powers_of(&shell->slope), shell->slope.terms, t, slope);
    if (is.coulomb && energy)
      batch_polynomial(powers_of(&shell->value), shell->value.terms, t, value);
    /* With too few registers, finding the separations again is cheaper than storing them. */
    if (BATCH > 4 || VECTOR_BITS < 512) __asm__ volatile("" : : : "memory");

    EACH_OF_BATCH {
      const int part = b % PARTS;
      block *partner = other[b / PARTS];
      const unsigned bits = entry[b / PARTS] >> part * LANES;
      lanes pair = {.kind = &partner->kind[part], .r2 = r2[b]};
      for (int d = 0; d < 3; d++) pair.delta[d] = atom->x[d] - partner->x[d][part];
      if ((inner && is.coulomb) || wall) {
        pair.inverse = vec_rsqrt(pair.r2);
        pair.inverse2 = pair.inverse * pair.inverse;
      } else if (is.form != ELEC_NO_VDW) {
        pair.inverse2 = vec_reciprocal(pair.r2);
      }

      vec vdw_energy = vec_set(0), vdw_push = vec_set(0);
      if (is.form != ELEC_NO_VDW) vdw_push = find_vdw(atom, &pair, wall, is, &vdw_energy);
      if (is.coulomb) {
        const vec qq = atom->charge * partner->q[part];
        const vec_mask within = less_in(inner, bits, pair.r2, vec_set(cut2));
        /* Only Wolf's sum has shifts, and it is never in single precision. */
        if (inner) {
          slope[b] =
              BY_PRECISION(pair.inverse2, (pair.inverse2 - view->force_shift)) * pair.inverse -
              slope[b];
        } else {
          slope[b] *= slope[b];
          slope[b] *= slope[b];
          if (BY_PRECISION(false, view->force_shift != 0))
            slope[b] -= view->force_shift * vec_rsqrt(centred ? pair.r2 + middle : pair.r2);
        }
        pair.push = vec_keep(within, is.form == ELEC_LJ_TO_COULOMB_CUTOFF ? qq * slope[b] + vdw_push
                                                                          : qq * slope[b]);
        if (energy) {
          if (inner) value[b] = pair.inverse - value[b] - view->energy_shift;
          atom->coul += pair.energy = vec_keep(within, qq * value[b]);
        }
      }
      if (is.form > ELEC_LJ_TO_COULOMB_CUTOFF) {
        const vec_mask within =
            less_in(inner, bits, pair.r2, look_up(atom, &pair, ELEC_ROW_CUT_VDW2, is));
        vdw_push = vec_keep(within, vdw_push);
        pair.push = is.coulomb ? pair.push + vdw_push : vdw_push;
        if (energy) {
          atom->vdw += vec_keep(within, vdw_energy);
          pair.energy += vec_keep(within, vdw_energy);
        }
      }
      for (int d = 0; d < 3; d++) {
        atom->force[d] += pair.push * pair.delta[d];
        partner->force[d][part] -= pair.push * pair.delta[d];
      }
      if (is.detail == ELEC_PAIR_PER_ATOM)
        add_tallies(atom, &pair, view->tally[entry[b / PARTS] >> 16], part);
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
#define ANY_FORM (view->tables->born ? ELEC_BORN : ELEC_LJ)
DEFINE_COPY(coulomb_alone, ELEC_PAIR_FORCES, true, ELEC_NO_VDW, false)
DEFINE_COPY(one_cutoff, ELEC_PAIR_FORCES, true, ELEC_LJ_TO_COULOMB_CUTOFF, SHORT_ROW > 0)
DEFINE_COPY(any_forces, ELEC_PAIR_FORCES, view->cut2 > 0, ANY_FORM, false)
#ifdef ELEC_SINGLE
DEFINE_COPY(own_cutoffs, ELEC_PAIR_FORCES, true, ELEC_LJ, SHORT_ROW > 0)
DEFINE_COPY(lj_alone, ELEC_PAIR_FORCES, false, ELEC_LJ, SHORT_ROW > 0)
DEFINE_COPY(born, ELEC_PAIR_FORCES, true, ELEC_BORN, SHORT_ROW > 0)
#else
DEFINE_COPY(coulomb_energy, ELEC_PAIR_ENERGY, true, ELEC_NO_VDW, false)
DEFINE_COPY(any_energy, ELEC_PAIR_ENERGY, view->cut2 > 0, ANY_FORM, false)
DEFINE_COPY(per_atom, ELEC_PAIR_PER_ATOM, view->cut2 > 0, ANY_FORM, false)
#endif

static loop *choose_loop(const window *view, elec_vdw_form form, elec_pair_detail detail) {
#ifndef ELEC_SINGLE
  if (detail == ELEC_PAIR_PER_ATOM) return per_atom;
  if (detail == ELEC_PAIR_ENERGY) return form == ELEC_NO_VDW ? coulomb_energy : any_energy;
#endif
  (void)detail;
  if (form == ELEC_NO_VDW) return coulomb_alone;
  if (SHORT_ROW > 0 && view->tables->kinds > SHORT_ROW) return any_forces;
  if (form == ELEC_LJ_TO_COULOMB_CUTOFF && !view->tables->born) return one_cutoff;
#ifdef ELEC_SINGLE
  if (!view->tables->born) return view->cut2 > 0 ? own_cutoffs : lj_alone;
  if (view->cut2 > 0) return born;
#endif
  return any_forces;
}

static void open_window(const elec_pair *plan, const elec_leaf *leaf, const int *cluster,
                        block *blocks) {
  const double per_length = 1 / plan->tables.length, charge_scale = plan->tables.charge_scale;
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
                                                               elec_pair_detail detail) {
  const elec_pair_tables *tables = &plan->tables;
  const size_t tally_bytes = detail == ELEC_PAIR_PER_ATOM ? leaf->clusters * sizeof(tallies) : 0;
  block *blocks = elec_reserve(&part->window, leaf->clusters * sizeof(block) + tally_bytes);
  if (!blocks) return ELEC_NO_MEMORY;
  const int *cluster = (const int *)part->cluster.data + leaf->first_cluster;
  open_window(plan, leaf, cluster, blocks);
  const elec_screened_term term = tables->point_term;
  window view = {.tables = tables,
                 .shell = detail == ELEC_PAIR_FORCES ? tables->force_shell : tables->exact_shell,
                 .blocks = blocks,
                 .tally = memset(blocks + leaf->clusters, 0, tally_bytes),
                 .cut2 = (real)(term.cut * term.cut),
                 .energy_shift = (real)term.energy_shift,
                 .force_shift = (real)term.force_shift};
  loop *loops[ELEC_BORN + 1];
  for (int form = 0; form <= ELEC_BORN; form++) loops[form] = choose_loop(&view, form, detail);

  const elec_entry *entry = (const elec_entry *)part->entry.data + leaf->first_entry;
  const elec_list *list = (const elec_list *)part->list.data + leaf->first_list;
  for (const elec_list *end = list + leaf->lists; list < end; list++) {
    loops[elec_pair_kind_of(tables, kind_at(&view, list->slot))->form](&view, list, entry);
    entry += list->entries[ELEC_INNER] + list->entries[ELEC_OUTER];
  }

  const double energy = tables->force * tables->length;
  part->vdw += energy * view.vdw;
  part->coul += energy * view.coul;
  for (size_t k = 0; k < (size_t)leaf->clusters; k++) {
    const size_t first = (size_t)cluster[k] * WIDTH;
    if (detail == ELEC_PAIR_FORCES || tables->exact)
      add_widened((double *)part->force.data + 3 * first, (const real *)blocks[k].force, 3 * WIDTH,
                  tables->force);
    if (detail == ELEC_PAIR_PER_ATOM)
      add_widened((double *)part->tally.data + ELEC_TALLIES * first, (const real *)view.tally[k],
                  ELEC_TALLIES * WIDTH, energy);
  }
  return ELEC_OK;
}
