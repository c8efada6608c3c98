#include "lammps/pair/spare_lists.h"

#include "lammps/host/special_bonds.h"

#include "domain.h"
#include "force.h"
#include "neighbor.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// For a list with more than this share of all pairs, LAMMPS's own search is as fast as ours.
constexpr double DENSE_SHARE = 0.25;

} // namespace

// As in LAMMPS, a sub-style's list reaches to the longest of its cutoffs. Empty for a dense list.
std::vector<double> SpareLists::sparse_reach(const LAMMPS_NS::Pair &pair,
                                             const std::vector<double> &atoms_by_type) const {
  if (&pair == force->pair || !pair.trim_flag || !atom->tag_enable || neighbor->includegroup)
    return {};
  const int types = atom->ntypes + 1;
  double longest2 = 0, pairs = 0, all = 0;
  for (int i = 1; i < types; i++)
    longest2 = std::max(longest2, *std::max_element(pair.cutsq[i] + 1, pair.cutsq[i] + types));
  std::vector<double> reach(static_cast<size_t>(types) * types);
  for (int i = 1; i < types; i++) {
    for (int j = 1; j < types; j++) {
      const double whole = std::sqrt(force->pair->cutsq[i][j]) + neighbor->skin;
      const double own = std::min(whole, std::sqrt(longest2) + neighbor->skin);
      const double count = atoms_by_type[i] * atoms_by_type[j];
      all += count * whole * whole * whole;
      if (!(pair.cutsq[i][j] > 0)) continue;
      reach[i * types + j] = own;
      pairs += count * own * own * own;
    }
  }
  return pairs <= DENSE_SHARE * all ? reach : std::vector<double>();
}

void SpareLists::plan(const Takeover &takeover) {
  entries.clear();
  if (!takeover.may_spare_lists || keeps_all || lists_give_rows(lmp)) return;
  std::vector<double> atoms_by_type(atom->ntypes + 1);
  for (int i = 0; i < atom->nlocal; i++) atoms_by_type[atom->type[i]]++;
  MPI_Allreduce(MPI_IN_PLACE, atoms_by_type.data(), atom->ntypes + 1, MPI_DOUBLE, MPI_SUM, world);
  for (const PairPart &part : pair_parts(lmp)) {
    const auto listing = plain_request(lmp, *part.pair);
    const bool served =
        std::any_of(takeover.styles.begin(), takeover.styles.end(),
                    [&](const StockStyle &style) { return style.pair == part.pair; });
    std::vector<double> reach = sparse_reach(*part.pair, atoms_by_type);
    if (!listing || (!served && reach.empty())) continue;
    make_occasional(lmp, *part.pair);
    entries.push_back({part.pair, served, *listing, std::move(reach), {}, {}});
  }
}

// Without its requestor, LAMMPS's library interface does not hand out an empty list.
void SpareLists::before_build() {
  for (int n = 0; n < neighbor->nlist && !entries.empty(); n++)
    if (neighbor->lists[n]->requestor_type == LAMMPS_NS::NeighList::NONE &&
        neighbor->lists[n]->occasional)
      neighbor->lists[n]->inum = 0;
  for (Entry &entry : entries) {
    entry.build.reset();
    entry.pair->list->inum = 0;
    if (entry.served && !keeps_all) entry.pair->list->requestor = nullptr;
  }
}

void SpareLists::provide(LAMMPS_NS::Pair &pair) {
  for (Entry &entry : entries) {
    if (entry.pair != &pair || entry.build == neighbor->ncalls) continue;
    if (entry.reach.empty())
      build_now(lmp, pair.list);
    else
      build(entry);
    entry.build = neighbor->ncalls;
  }
}

// Commands since the last run may have replaced the pair style, or dropped the ghosts.
void SpareLists::keep_all() {
  keeps_all = true;
  const std::vector<PairPart> parts = force->pair ? pair_parts(lmp) : std::vector<PairPart>();
  for (const PairPart &part : parts) {
    if (!part.pair->list) continue;
    part.pair->list->requestor = part.pair;
    if (atoms_with_forces == atom->nlocal + atom->nghost) provide(*part.pair);
  }
}

void SpareLists::after_forces() {
  atoms_with_forces = atom->nlocal + atom->nghost;
  for (size_t n = 0; keeps_all && n < entries.size(); n++) provide(*entries[n].pair);
}

void SpareLists::on_compute(LAMMPS_NS::Pair &pair, int eflag, int vflag) {
  for (const Entry &entry : entries)
    if (!entry.served) provide(*entry.pair);
  PairHooks::on(pair).compute(eflag, vflag);
}

double SpareLists::bytes_for(const LAMMPS_NS::Pair & /*pair*/) {
  size_t numbers = 0;
  for (const Entry &entry : entries) numbers += entry.neighbours.capacity();
  return static_cast<double>(numbers * sizeof(int));
}

bool SpareLists::is_excluded(int i, int j) const {
  const int *mask = atom->mask;
  if (neighbor->nex_type && neighbor->ex_type[atom->type[i]][atom->type[j]]) return true;
  for (int k = 0; k < neighbor->nex_group; k++) {
    const int a = neighbor->ex1_bit[k], b = neighbor->ex2_bit[k];
    if ((mask[i] & a && mask[j] & b) || (mask[i] & b && mask[j] & a)) return true;
  }
  for (int k = 0; k < neighbor->nex_mol; k++)
    if (mask[i] & mask[j] & neighbor->ex_mol_bit[k] &&
        (atom->molecule[i] == atom->molecule[j]) == (neighbor->ex_mol_intra[k] != 0))
      return true;
  return false;
}

// With a kspace style LAMMPS keeps all bonded pairs in its lists, and marks them in the top bits.
void SpareLists::add_neighbours(Entry &entry, int i, const int *found, int count) const {
  std::vector<int> &all = entry.neighbours;
  const size_t first = all.size();
  std::copy_if(found, found + count, std::back_inserter(all),
               [&](int j) { return !neighbor->exclude || !is_excluded(i, j); });
  each_special_partner(*atom, i, [&](tagint id, int level) {
    for (size_t n = first; n < all.size(); n++) {
      const int j = all[n] & NEIGHMASK;
      const double *a = atom->x[i], *b = atom->x[j];
      if (atom->tag[j] == id && !domain->minimum_image_check(a[0] - b[0], a[1] - b[1], a[2] - b[2]))
        all[n] = static_cast<int>(j | static_cast<unsigned>(level) << SBBITS);
    }
  });
  LAMMPS_NS::NeighList &list = *entry.pair->list;
  list.ilist[list.inum++] = i;
  list.numneigh[i] = static_cast<int>(all.size() - first);
}

void SpareLists::build(Entry &entry) const {
  const int count = atom->nlocal + atom->nghost;
  LAMMPS_NS::NeighList &list = *entry.pair->list;
  list.grow(atom->nlocal, count);
  list.inum = 0;
  entry.neighbours.clear();
  if (atom->nlocal == 0) return;
  std::fill_n(list.numneigh, atom->nlocal, 0);
  const std::vector<int64_t> ids(atom->tag, atom->tag + count);
  const elec_neighbour_query query = {atom->nlocal, count,      atom->ntypes + 1,   atom->x[0],
                                      atom->type,   ids.data(), entry.reach.data(), entry.listing};
  auto add = [&](int i, const int *found, int number) { add_neighbours(entry, i, found, number); };
  const auto pass_on = [](void *visitor, int i, const int *found, int number) {
    (*static_cast<decltype(add) *>(visitor))(i, found, number);
  };
  check(lmp, elec_neighbours_find(&query, pass_on, &add));
  int *next = entry.neighbours.data();
  for (int n = 0; n < list.inum; next += list.numneigh[list.ilist[n++]])
    list.firstneigh[list.ilist[n]] = next;
  std::sort(list.ilist, list.ilist + list.inum);
}

} // namespace lammps_electrode
