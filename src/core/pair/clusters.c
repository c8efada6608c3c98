#include "core/pair/clusters.h"

#include "core/base/items.h"

#include <math.h>
#include <string.h>

/* Large leaves share their windows among more lists; small ones balance threads better. */
enum { LARGEST_LEAF = 1024, SMALLEST_LEAF = 64, LEAVES_PER_THREAD = 12 };

/* More layers at once would suit a full box, but not a hollow one, such as that of the ghosts. */
enum { MOST_LAYERS = 6 };

/* Cuts across the longest side into layers that divide into near cubes of `unit` points. Returns
   their number; all `ends` but the last are multiples of `unit`. */
static int split(const elec_clusters *clusters, elec_item *p, int count, int unit, int *ends) {
  const elec_item_box box = elec_box_round(p, count);
  const int axis = elec_longest_side(&box), units = (count + unit - 1) / unit;
  float side[3];
  for (int d = 0; d < 3; d++) side[d] = box.high[(axis + d) % 3] - box.low[(axis + d) % 3];
  const float in_sheet = (float)units * side[0] / (side[1] > side[2] ? side[1] : side[2]);
  const float in_solid = (float)units * side[0] / side[1] * side[0] / side[2];
  int layers = 2;
  for (float more = 2.5F; layers < units && layers < 2 * MOST_LAYERS; more++, layers++)
    if (!(more * more * more < in_solid && more * more < in_sheet)) break;
  if (layers > MOST_LAYERS) layers = (layers + 1) / 2;
  for (int n = 0; n < layers; n++) ends[n] = (2 * units * (n + 1) + layers) / (2 * layers) * unit;
  ends[layers - 1] = count;
  elec_cut_items(p, clusters->spare.data, &box, layers, ends);
  return layers;
}

static void sort_leaf(const elec_clusters *clusters, elec_item *p, int count) {
  if (count <= clusters->width) return;
  int ends[MOST_LAYERS];
  const int layers = split(clusters, p, count, clusters->width, ends);
  for (int n = 0, first = 0; n < layers; first = ends[n++])
    sort_leaf(clusters, p + first, ends[n] - first);
}

static bool is_wider(const elec_item *p, int count, double limit) {
  const elec_item_box box = elec_box_round(p, count);
  const int axis = elec_longest_side(&box);
  return box.high[axis] - box.low[axis] > limit;
}

static void grow_tree(elec_clusters *clusters, elec_item *p, int count, int first_cluster, int leaf,
                      double widest) {
  if (count == 0) return;
  if (count <= leaf && isfinite(widest) && is_wider(p, count, widest))
    while (count <= leaf && leaf > SMALLEST_LEAF) leaf /= 2;
  const int width = clusters->width;
  elec_branch *node = (elec_branch *)clusters->node.data + clusters->nodes++;
  node->first = first_cluster;
  node->count = (count + width - 1) / width;
  if (count > leaf) {
    int ends[MOST_LAYERS];
    const int layers = split(clusters, p, count, leaf, ends);
    for (int n = 0, first = 0; n < layers; first = ends[n++])
      grow_tree(clusters, p + first, ends[n] - first, first_cluster + first / width, leaf, widest);
  } else {
    sort_leaf(clusters, p, count);
    int *atom = (int *)clusters->atom.data + (size_t)first_cluster * width;
    for (int k = 0; k < node->count * width; k++) atom[k] = p[k < count ? k : count - 1].id;
    uint16_t *filled = (uint16_t *)clusters->filled.data + first_cluster;
    for (int left = count; left > 0; left -= width)
      *filled++ = (1 << (left < width ? left : width)) - 1;
  }
  node->next = clusters->nodes;
}

static bool reserve(elec_clusters *clusters) {
  const size_t count = clusters->count, slots = count * clusters->width;
  return elec_reserve(&clusters->node, sizeof(elec_branch) * 2 * (slots / SMALLEST_LEAF + 2)) &&
         elec_reserve(&clusters->atom, sizeof(int) * slots) &&
         elec_reserve(&clusters->lenient, sizeof(uint16_t) * count) &&
         elec_reserve(&clusters->filled, sizeof(uint16_t) * count) &&
         elec_reserve(&clusters->fields, sizeof(double) * ELEC_FIELDS * slots) &&
         elec_reserve(&clusters->kind, sizeof(int32_t) * slots) &&
         elec_reserve(&clusters->kinds, sizeof(uint64_t) * count) &&
         elec_reserve(&clusters->anchor, sizeof(double) * 3 * slots) &&
         elec_reserve(&clusters->box, sizeof(elec_box) * count);
}

elec_status elec_clusters_sort(elec_clusters *clusters, elec_pair_atoms atoms, const int *kind,
                               int threads, double widest) {
  elec_item *p = elec_reserve(&clusters->sorting, sizeof(elec_item) * atoms.count);
  if (!p || !elec_reserve(&clusters->spare, sizeof *p * atoms.count)) return ELEC_NO_MEMORY;
  int count = 0, owned = 0;
  for (int i = 0; i < atoms.count; i++) {
    if (kind[i] < 0) continue;
    for (int d = 0; d < 3; d++) p[count].x[d] = (float)(atoms.x[3 * (size_t)i + d] - atoms.x[d]);
    if (!isfinite(p[count].x[0] + p[count].x[1] + p[count].x[2])) return ELEC_BAD_POSITION;
    p[count++].id = i;
    owned += i < atoms.owned;
  }
  const int width = clusters->width;
  clusters->owned = (owned + width - 1) / width;
  clusters->count = clusters->owned + (count - owned + width - 1) / width;
  if (!reserve(clusters)) return ELEC_NO_MEMORY;
  int leaf = LARGEST_LEAF;
  while (threads > 1 && leaf > SMALLEST_LEAF && owned / leaf < LEAVES_PER_THREAD * threads)
    leaf /= 2;
  clusters->nodes = 0;
  grow_tree(clusters, p, owned, 0, leaf, widest);
  grow_tree(clusters, p + owned, count - owned, clusters->owned, LARGEST_LEAF, INFINITY);

  const size_t slots = (size_t)clusters->count * width;
  const int *atom = clusters->atom.data;
  for (size_t c = 0; c < (size_t)clusters->count; c++) {
    uint64_t kinds = 0;
    for (size_t slot = c * width; slot < (c + 1) * width; slot++)
      kinds |= elec_kind_bit(((int32_t *)clusters->kind.data)[slot] = kind[atom[slot]]);
    ((uint64_t *)clusters->kinds.data)[c] = kinds;
  }
  memset(clusters->lenient.data, 0, sizeof(uint16_t) * clusters->count);
  memset(clusters->anchor.data, 0, sizeof(double) * 3 * slots);
  return ELEC_OK;
}

static void enclose(elec_box *box, const elec_box *other) {
  for (int d = 0; d < 3; d++) {
    box->low[d] = other->low[d] < box->low[d] ? other->low[d] : box->low[d];
    box->high[d] = other->high[d] > box->high[d] ? other->high[d] : box->high[d];
  }
}

void elec_clusters_fit_tree(elec_clusters *clusters) {
  elec_branch *node = clusters->node.data;
  for (int n = clusters->nodes - 1; n >= 0; n--) {
    if (elec_is_leaf(node, n)) {
      const elec_box *box = (const elec_box *)clusters->box.data + node[n].first;
      node[n].box = box[0];
      node[n].kinds = 0;
      for (int c = 0; c < node[n].count; c++) {
        enclose(&node[n].box, &box[c]);
        node[n].kinds |= ((const uint64_t *)clusters->kinds.data)[node[n].first + c];
      }
    } else {
      node[n].box = node[n + 1].box;
      node[n].kinds = 0;
      for (int child = n + 1; child < node[n].next; child = node[child].next) {
        enclose(&node[n].box, &node[child].box);
        node[n].kinds |= node[child].kinds;
      }
    }
  }
}

void elec_clusters_release(elec_clusters *clusters) {
  ELEC_RELEASE_ALL(&clusters->node, &clusters->atom, &clusters->filled, &clusters->fields,
                   &clusters->kind, &clusters->anchor, &clusters->box, &clusters->sorting,
                   &clusters->spare, &clusters->lenient, &clusters->kinds);
}

size_t elec_clusters_bytes(const elec_clusters *c) {
  return c->node.bytes + c->atom.bytes + 2 * c->filled.bytes + c->fields.bytes + c->kind.bytes +
         c->anchor.bytes + c->box.bytes + 2 * c->sorting.bytes;
}
