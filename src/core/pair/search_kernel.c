/* Builds the lists of one part, narrowing down from leaves to clusters to atoms. Single precision
   serves, with a margin for its rounding: the lists only preselect. */
#define ELEC_SINGLE
#include "core/pair/lanes.h"

#include <float.h>

/* A cluster near the current leaf, from that leaf's centre and in the kernels' unit. */
typedef struct {
  vec x[3], square;
} nearby;

typedef struct {
  const elec_pair *plan;
  elec_pair_part *part;
  const uint16_t *filled;
  float margin;

  /* The clusters near the current leaf, the leaf's own first. */
  int near_count, *near_cluster;
  nearby *near;
  float *corner[6];  /* of their boxes: the low ones, then the high ones */
  int *window_place; /* -1 until a list has it */

  /* The candidates: those of them that an atom of the current cluster reaches. */
  int count, *candidate;
  elec_entry *entry;
  /* A bit for each such atom that takes it whole: in the inner shell, and 16 higher in the outer.
   */
  uint32_t *whole;
  int *place; /* by cluster: its place among the candidates, if it is one */

  /* Where an atom takes only some lanes: a bit for the atom, and those lanes. */
  uint16_t *partial, (*lanes)[WIDTH];
  uint16_t *close; /* a bit for each atom that may have a close pair there */
  int partial_count[WIDTH], *partial_list[WIDTH];
} search;

/* Appends the numbers of those of the vector at `from` that `bits` names. Writes a whole vector. */
ELEC_INLINE uint32_t *append(uint32_t *to, vec_int from, unsigned bits) {
#if VECTOR_BITS == 512
  _mm512_storeu_si512(to, _mm512_mask_compress_epi32((__m512i)from, bits, (__m512i)from));
#elif VECTOR_BITS == 256
  /* Row n lists the set bits of n, a byte each. */
  static const uint32_t ORDER[16] = {0, 0,     1,     0x100,   2,     0x200,   0x201,   0x20100,
                                     3, 0x300, 0x301, 0x30100, 0x302, 0x30200, 0x30201, 0x3020100};
  const uint64_t order = ORDER[bits & 15] | (uint64_t)(ORDER[bits >> 4] + 0x4040404)
                                                << 8 * __builtin_popcount(bits & 15);
  const __m256i places = _mm256_cvtepu8_epi32(_mm_cvtsi64_si128((int64_t)order));
  _mm256_storeu_si256((__m256i *)to, _mm256_permutevar8x32_epi32((__m256i)from, places));
#else
  for (int k = 0, count = 0; k < LANES; count += bits >> k++ & 1) to[count] = from[k];
#endif
  return to + __builtin_popcount(bits);
}

ELEC_INLINE vec_int load_ints(const void *array, size_t first) {
  vec_int value;
  memcpy(&value, (const int32_t *)array + first, sizeof value);
  return value;
}

static uint64_t partners_of(const elec_pair_tables *tables, uint64_t kinds) {
  uint64_t partners = 0;
  for (; kinds; kinds &= kinds - 1)
    for (int kind = __builtin_ctzll(kinds); kind < tables->kinds; kind += 64)
      partners |= elec_pair_kind_of(tables, kind)->partners;
  return partners;
}

/* The leaf's own clusters, and those near it that have a term with one of its kinds. A pair belongs
   to its lower slot, so only later leaves count. Returns whether any has such a term. */
static bool find_nearby(search *s, const elec_branch *leaf, double range2) {
  const elec_clusters *clusters = &s->plan->clusters;
  const elec_branch *node = clusters->node.data;
  const elec_box *box = clusters->box.data;
  const uint64_t *kinds = clusters->kinds.data,
                 partners = partners_of(&s->plan->tables, leaf->kinds);
  for (int c = 0; c < leaf->count; c++) s->near_cluster[c] = leaf->first + c;
  s->near_count = leaf->count;
  for (int n = 0; n < clusters->nodes;) {
    const int first = node[n].first, end = first + node[n].count;
    const bool wanted = end > leaf->first + leaf->count && node[n].kinds & partners &&
                        elec_gap2_between(&node[n].box, &leaf->box) < range2;
    for (int c = first; wanted && elec_is_leaf(node, n) && c < end; c++) {
      s->near_cluster[s->near_count] = c;
      s->near_count +=
          (elec_gap2_between(&box[c], &leaf->box) < range2) & ((kinds[c] & partners) != 0);
    }
    n = wanted ? n + 1 : node[n].next;
  }
  return s->near_count > leaf->count || leaf->kinds & partners;
}

static void load_nearby(search *s, const double centre[3]) {
  const elec_clusters *clusters = &s->plan->clusters;
  const double per_length = 1 / s->plan->tables.scales.length;
  for (int n = 0; n < s->near_count; n++) {
    const size_t c = s->near_cluster[n];
    const elec_box *box = (const elec_box *)clusters->box.data + c;
    const double *x = (const double *)clusters->fields.data + c * ELEC_FIELDS * WIDTH;
    for (int d = 0; d < 3; d++) {
      narrow((float *)&s->near[n].x[d], x + d * WIDTH, WIDTH, centre[d], per_length);
      s->corner[d][n] = (float)((box->low[d] - centre[d]) * per_length);
      s->corner[3 + d][n] = (float)((box->high[d] - centre[d]) * per_length);
    }
    s->window_place[n] = -1;
  }
  for (nearby *near = s->near; near < s->near + s->near_count; near++)
    near->square = near->x[0] * near->x[0] + near->x[1] * near->x[1] + near->x[2] * near->x[2];
  for (int k = 0; k < 6; k++) vec_store(s->corner[k] + s->near_count, vec_set(INFINITY));
}

static void find_candidates(search *s, int own, float range2) {
  vec_int number;
  for (int k = 0; k < LANES; k++) number[k] = own + k;
  uint32_t *end = (uint32_t *)s->candidate;
  for (int n = own; n < s->near_count; n += LANES, number += LANES) {
    vec gap2 = {0};
    for (int d = 0; d < 3; d++) {
      const vec below = s->corner[3 + d][own] - vec_load(s->corner[d] + n);
      const vec above = vec_load(s->corner[3 + d] + n) - s->corner[d][own];
      const vec gap = vec_min(vec_min(below, above), vec_set(0));
      gap2 += gap * gap;
    }
    end = append(end, number, vec_bits(vec_less(gap2, vec_set(range2))));
  }
  s->count = (int)(end - (uint32_t *)s->candidate);
}

/* Where many pairs of kinds have no term, most candidates can go before any distance is found. The
   own cluster stays first. */
static void drop_silent_candidates(search *s, uint64_t partners) {
  const uint64_t *kinds = s->plan->clusters.kinds.data;
  int count = 1;
  for (int k = 1; k < s->count; k++) {
    s->candidate[count] = s->candidate[k];
    count += (kinds[s->near_cluster[s->candidate[k]]] & partners) != 0;
  }
  s->count = count;
}

/* The lanes here are the atoms of the current cluster, so that the nearest atom of a candidate
   comes out for all of them at once. r^2 - a^2 = b^2 - 2 a.b takes three operations. */
static void mark_candidates(search *s, int own, vec range2, vec close2) {
  const nearby *a = &s->near[own];
  const vec x = -2 * a->x[0], y = -2 * a->x[1], z = -2 * a->x[2], base = s->margin - a->square;
  const vec range = base + range2, close = base + close2;
  const vec outer = vec_min(range, base + (float)s->plan->tables.outer_start2);
  const unsigned present = s->filled[s->near_cluster[own]];
  for (int k = 0; k < s->count; k++) {
    const float *b = (const float *)&s->near[s->candidate[k]];
    vec r2[WIDTH];
    for (int j = 0; j < WIDTH; j++)
      r2[j] = b[3 * WIDTH + j] + x * b[j] + y * b[WIDTH + j] + z * b[2 * WIDTH + j];
#pragma GCC unroll 16
    for (int j = WIDTH - 1; j > 0; j--) r2[j / 2] = vec_min(r2[j / 2], r2[j]);
    const unsigned inner = vec_bits(vec_less(r2[0], outer)) & present;
    s->whole[k] = inner | ((vec_bits(vec_less(r2[0], range)) & present) ^ inner) << 16;
    s->close[k] = vec_bits(vec_less(r2[0], close));
  }
}

/* Drops the candidates that no atom reaches, and gives the others a place in the window. */
static void admit_candidates(search *s, elec_leaf *leaf) {
  int *window = (int *)s->part->cluster.data + leaf->first_cluster, count = 0;
  for (int k = 0; k < s->count; k++) {
    s->candidate[count] = s->candidate[k];
    s->close[count] = s->close[k];
    count += (s->whole[count] = s->whole[k]) != 0;
  }
  s->count = count;
  memset(s->whole + count, 0, sizeof(vec));
  memset(s->partial, 0, count * sizeof *s->partial);
  memset(s->partial_count, 0, sizeof s->partial_count);
  for (int k = 0; k < count; k++) {
    const int n = s->candidate[k], cluster = s->near_cluster[n];
    if (s->window_place[n] < 0) window[s->window_place[n] = leaf->clusters++] = cluster;
    s->entry[k] = (elec_entry)s->window_place[n] << 16 | ALL_LANES;
    s->place[cluster] = k;
  }
}

ELEC_INLINE int cluster_at(const search *s, int k) {
  return s->near_cluster[s->candidate[k]];
}

ELEC_INLINE unsigned atoms_reaching(const search *s, int k) {
  return (uint16_t)(s->whole[k] | s->whole[k] >> 16) | s->partial[k];
}

/* Takes `lanes` of candidate k out of an atom's list, and returns those of them that were in it. */
ELEC_INLINE unsigned take(search *s, int atom, int k, unsigned lanes) {
  if (!(s->partial[k] >> atom & 1)) {
    const uint32_t bits = 0x10001U << atom;
    if (!(s->whole[k] & bits) || !lanes) return 0;
    s->whole[k] &= ~bits;
    s->partial[k] |= 1 << atom;
    s->lanes[k][atom] = ALL_LANES;
    s->partial_list[atom][s->partial_count[atom]++] = k;
  }
  lanes &= s->lanes[k][atom];
  s->lanes[k][atom] ^= lanes;
  return lanes;
}

ELEC_INLINE vec row_for(const search *s, int slot, int row, size_t cluster) {
  const elec_pair_tables *tables = &s->plan->tables;
  const int32_t *kind = s->plan->clusters.kind.data;
  return vec_look_up((const float *)tables->float_rows.data +
                         elec_pair_row(tables, kind[slot], row),
                     (const vec_int *)kind + cluster, tables->kinds);
}

ELEC_INLINE unsigned hidden_lanes(const search *s, int slot, elec_hidden_groups hidden,
                                  size_t cluster) {
  if (!(hidden.inside | hidden.outside)) return 0;
  const elec_exceptions *exceptions = &s->plan->exceptions;
  vec_int same = ~(vec_int){0};
  for (int half = 0; half < 2; half++) {
    const int32_t *molecule = exceptions->molecule[half].data;
    same &= load_ints(molecule, cluster * WIDTH) == molecule[slot];
  }
  const vec_int unseen = (same & hidden.inside) | (~same & hidden.outside);
  return vec_true_bits((load_ints(exceptions->groups.data, cluster * WIDTH) & unseen) != 0);
}

static void take_excluded(search *s, int slot) {
  const int32_t *kind = s->plan->clusters.kind.data;
  const bool selective = elec_pair_kind_of(&s->plan->tables, kind[slot])->selective;
  const elec_hidden_groups hidden = elec_exceptions_hidden(&s->plan->exceptions, slot);
  if (!selective && !(hidden.inside | hidden.outside)) return;
  for (int k = 0; k < s->count; k++) {
    const size_t cluster = cluster_at(s, k);
    unsigned lanes = hidden_lanes(s, slot, hidden, cluster);
    if (selective)
      lanes |= vec_bits(vec_less(vec_set(0), row_for(s, slot, ELEC_ROW_SILENT, cluster)));
    take(s, slot % WIDTH, k, lanes);
  }
}

static elec_status add_close_pairs(elec_pair_part *part, int slot, int cluster, unsigned lanes,
                                   int level) {
  if (!lanes) return ELEC_OK;
  elec_close_pair *pair =
      elec_reserve(&part->close_pair, sizeof *pair * (part->close_pairs + WIDTH));
  if (!pair) return ELEC_NO_MEMORY;
  for (; lanes; lanes &= lanes - 1)
    pair[part->close_pairs++] =
        (elec_close_pair){slot, cluster * WIDTH + __builtin_ctz(lanes), level};
  return ELEC_OK;
}

/* A bonded pair counts up to the cutoff, even if the lists end before that. */
static elec_status take_bonded(search *s, int slot) {
  const elec_exceptions *exceptions = &s->plan->exceptions;
  const elec_span bonded = ((const elec_span *)exceptions->span.data)[slot];
  const elec_hidden_groups hidden = elec_exceptions_hidden(exceptions, slot);
  for (int n = bonded.first; n < bonded.first + bonded.count; n++) {
    const elec_partner partner = ((const elec_partner *)exceptions->partner.data)[n];
    const int cluster = partner.slot / WIDTH, k = s->place[cluster];
    const unsigned lane = 1 << partner.slot % WIDTH;
    if (k < s->count && cluster_at(s, k) == cluster) take(s, slot % WIDTH, k, lane);
    ELEC_TRY(add_close_pairs(s->part, slot, cluster, lane & ~hidden_lanes(s, slot, hidden, cluster),
                             partner.level));
  }
  return ELEC_OK;
}

static elec_status take_close(search *s, int own, int k) {
  const nearby *a = &s->near[own], *b = &s->near[s->candidate[k]];
  const int cluster = cluster_at(s, k);
  for (unsigned atoms = s->close[k] & atoms_reaching(s, k); atoms; atoms &= atoms - 1) {
    const int atom = __builtin_ctz(atoms), slot = s->near_cluster[own] * WIDTH + atom;
    vec r2 = vec_set(-s->margin);
    for (int d = 0; d < 3; d++) {
      const vec delta = b->x[d] - ((const float *)&a->x[d])[atom];
      r2 += delta * delta;
    }
    const unsigned lanes = vec_bits(vec_less(r2, row_for(s, slot, ELEC_ROW_CLOSE2, cluster)));
    ELEC_TRY(add_close_pairs(s->part, slot, cluster, take(s, atom, k, lanes), 0));
  }
  return ELEC_OK;
}

/* Leaves in the lists only the pairs that follow the plain rule. Candidate 0 is the own cluster. */
static elec_status take_exceptions(search *s, int own) {
  const int cluster = s->near_cluster[own];
  for (int k = 0; k < s->count; k++) {
    const unsigned empty = ALL_LANES ^ s->filled[cluster_at(s, k)];
    for (int atom = 0; empty && atom < WIDTH; atom++) take(s, atom, k, empty);
  }
  for (int atom = 0; s->filled[cluster] >> atom; atom++) {
    take(s, atom, 0, (2 << atom) - 1);
    take_excluded(s, cluster * WIDTH + atom);
    ELEC_TRY(take_bonded(s, cluster * WIDTH + atom));
  }
  for (int k = 0; k < s->count; k++)
    if (s->close[k]) ELEC_TRY(take_close(s, own, k));
  return ELEC_OK;
}

ELEC_INLINE elec_entry *append_whole(const search *s, elec_entry *to, uint32_t bit) {
  const uint32_t *whole = s->whole, *entry = s->entry;
  for (int k = 0, count = s->count; k < count; k += LANES) {
#if VECTOR_BITS == 512
    const unsigned bits =
        _mm512_test_epi32_mask((__m512i)load_ints(whole, k), _mm512_set1_epi32((int32_t)bit));
#else
    const unsigned bits = vec_true_bits((load_ints(whole, k) & (int32_t)bit) == (int32_t)bit);
#endif
    to = append(to, load_ints(entry, k), bits);
  }
  return to;
}

static elec_status write_lists(search *s, elec_leaf *leaf, unsigned atoms) {
  elec_pair_part *part = s->part;
  const size_t most = part->entries + (size_t)WIDTH * (s->count + ELEC_BATCH) + LANES;
  elec_entry *all = elec_reserve(&part->entry, sizeof *all * most);
  if (!all) return ELEC_NO_MEMORY;
  const elec_entry own = s->entry[0] & ~0xffffU;
  for (int atom = 0; atoms >> atom; atom++) {
    elec_entry *start = all + part->entries, *end = append_whole(s, start, 0x10000U << atom);
    /* What does not fill a batch of the outer shell goes to the inner one, which holds it too. */
    const int outer = (int)(end - start) & -ELEC_BATCH;
    end = append_whole(s, end, 1U << atom);
    for (int n = 0; n < s->partial_count[atom]; n++) {
      const int k = s->partial_list[atom][n];
      *end = (s->entry[k] & ~0xffffU) | s->lanes[k][atom];
      end += s->lanes[k][atom] != 0;
    }
    for (int n = 0; n < ELEC_BATCH; n++) end[n] = own;
    const int length = ((int)(end - start) + ELEC_BATCH - 1) & -ELEC_BATCH;
    if (length == 0) continue;
    ((elec_list *)part->list.data)[leaf->first_list + leaf->lists++] = (elec_list){
        (int)(own >> 16) * WIDTH + atom, {[ELEC_INNER] = length - outer, [ELEC_OUTER] = outer}};
    part->entries += length;
  }
  return ELEC_OK;
}

static elec_status list_cluster(search *s, elec_leaf *leaf, int own) {
  const int cluster = s->near_cluster[own];
  const int32_t *kind = (const int32_t *)s->plan->clusters.kind.data + cluster * WIDTH;
  float range2[WIDTH], close2[WIDTH], longest2 = 0;
  for (int lane = 0; lane < WIDTH; lane++) {
    const elec_pair_kind *its = elec_pair_kind_of(&s->plan->tables, kind[lane]);
    range2[lane] = (float)its->range2;
    close2[lane] = its->close2 > 0 ? (float)its->close2 : -INFINITY;
    longest2 = range2[lane] > longest2 ? range2[lane] : longest2;
  }
  find_candidates(s, own, longest2 + s->margin);
  const uint64_t kinds = ((const uint64_t *)s->plan->clusters.kinds.data)[cluster];
  const uint64_t partners = partners_of(&s->plan->tables, kinds);
  if (s->plan->tables.point_term.cut == 0) drop_silent_candidates(s, partners);
  if (s->count == 1 && !(kinds & partners) && !s->plan->topology.bonds) return ELEC_OK;
  mark_candidates(s, own, vec_load(range2), vec_load(close2));
  admit_candidates(s, leaf);
  ELEC_TRY(take_exceptions(s, own));
  return write_lists(s, leaf, s->filled[cluster]);
}

static void *carve(char **rest, size_t bytes) {
  void *piece = *rest;
  *rest += bytes;
  return piece;
}

/* The first two arrays of the scratch are by cluster, and the rest by nearby cluster. */
static bool make_room(search *s, size_t near_count) {
  const size_t all = (s->plan->clusters.count / LANES + 1) * sizeof(vec);
  const size_t room = (near_count / LANES + 2) * LANES, words = room * sizeof(int);
  char *rest = elec_reserve(&s->part->scratch, 2 * all + room * sizeof(nearby) +
                                                   (12 + WIDTH) * words + room * sizeof *s->lanes);
  if (!rest) return false;
  s->near_cluster = carve(&rest, all);
  s->place = carve(&rest, all);
  s->near = carve(&rest, room * sizeof(nearby));
  for (int k = 0; k < 6; k++) s->corner[k] = carve(&rest, words);
  s->window_place = carve(&rest, words);
  s->candidate = carve(&rest, words);
  s->entry = carve(&rest, words);
  s->whole = carve(&rest, words);
  s->partial = carve(&rest, words);
  s->close = carve(&rest, words);
  for (int k = 0; k < WIDTH; k++) s->partial_list[k] = carve(&rest, words);
  s->lanes = carve(&rest, room * sizeof *s->lanes);
  return true;
}

static elec_status list_leaf(search *s, const elec_branch *node, double range2) {
  elec_pair_part *part = s->part;
  const double unit = s->plan->tables.scales.length;
  elec_leaf leaf = {
      .first_list = part->lists, .first_cluster = part->clusters, .first_entry = part->entries};
  double radius = 0;
  for (int d = 0; d < 3; d++) {
    leaf.centre[d] = (node->box.low[d] + node->box.high[d]) / 2;
    radius = fmax(radius, (node->box.high[d] - leaf.centre[d]) / unit);
  }
  leaf.wide = radius > ELEC_SINGLE_RADIUS;
  s->margin = (float)(16 * FLT_EPSILON * (3 * radius * radius + range2));

  if (!find_nearby(s, node, range2 * unit * unit) && !s->plan->topology.bonds) return ELEC_OK;
  if (s->near_count > ELEC_LARGEST_WINDOW || !make_room(s, s->near_count) ||
      !elec_reserve(&part->cluster, sizeof(int) * (part->clusters + s->near_count)) ||
      !elec_reserve(&part->list, sizeof(elec_list) * (part->lists + node->count * WIDTH)) ||
      !elec_reserve(&part->leaf, sizeof leaf * (part->leaves + 1)))
    return ELEC_NO_MEMORY;
  load_nearby(s, leaf.centre);
  for (int own = 0; own < node->count; own++) ELEC_TRY(list_cluster(s, &leaf, own));
  part->lists += leaf.lists;
  part->clusters += leaf.clusters;
  ((elec_leaf *)part->leaf.data)[part->leaves++] = leaf;
  return ELEC_OK;
}

elec_status ELEC_KERNEL(elec_pair_search)(const elec_pair *plan, int index) {
  const elec_clusters *clusters = &plan->clusters;
  elec_pair_part *part = &plan->part[index];
  search s = {.plan = plan, .part = part, .filled = clusters->filled.data};
  if (!make_room(&s, 0)) return ELEC_NO_MEMORY;
  memset(s.place, 0, sizeof(int) * clusters->count);
  part->leaves = part->lists = part->clusters = part->entries = part->close_pairs = 0;

  double range2 = 0;
  for (int kind = 0; kind < plan->tables.kinds; kind++)
    range2 = fmax(range2, elec_pair_kind_of(&plan->tables, kind)->range2);
  /* The parts take leaves in turn, which balances dense and sparse regions. */
  const elec_branch *node = clusters->node.data;
  for (int n = 0, leaf = 0; n < clusters->nodes && node[n].first < clusters->owned; n++)
    if (elec_is_leaf(node, n) && leaf++ % plan->parts == index)
      ELEC_TRY(list_leaf(&s, &node[n], range2));
  return ELEC_OK;
}
