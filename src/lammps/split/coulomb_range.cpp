#include "lammps/split/coulomb_range.h"

#include "atom.h"
#include "force.h"

#include <algorithm>

namespace lammps_electrode {

namespace {

constexpr double SHARES_OF_CUTOFF[] = {0.875, 0.75, 0.625};

// The cost models are rough, so a change must promise this much of the time.
constexpr double LEAST_GAIN = 0.1;

// By type, the cutoff of its term with its own kind, or zero. Empty for a style that is not wholly
// in our kernels.
std::vector<double> vdw_cutoffs(LAMMPS *lmp, const Takeover &takeover) {
  LAMMPS_NS::Pair *pair = lmp->force->pair;
  const int types = lmp->atom->ntypes;
  std::vector<double> cutoffs(types + 1);
  if (!pair->allocated) return {};
  if (utils::strmatch(lmp->force->pair_style, "^lj/cut/coul/long/gauss$")) {
    int dimension = 0;
    const auto *const *epsilon = static_cast<double **>(pair->extract("epsilon", dimension));
    const auto *const *cut = static_cast<double **>(pair->extract("cut_lj", dimension));
    for (int type = 1; type <= types; type++)
      cutoffs[type] = epsilon[type][type] != 0 ? cut[type][type] : 0;
    return cutoffs;
  }
  if (takeover.styles.empty() || takeover.styles.front().pair != pair) return {};
  const StockKind &kind = *takeover.styles.front().kind;
  if (kind.is_fitted()) return {};
  TypePairs like;
  for (const int type : takeover.types)
    if (pair->setflag[type][type]) like.emplace_back(type, type);
  const PairRecords records(lmp, *pair, like);
  for (size_t n = 0; n < like.size(); n++)
    cutoffs[like[n].first] = elec_vdw_reach(kind.vdw.decode(records.record(n), records.settings()));
  return cutoffs;
}

elec_pair_census count_atoms(LAMMPS *lmp, const std::vector<double> &cutoffs, double cutoff) {
  const LAMMPS_NS::Atom &atom = *lmp->atom;
  const elec_context context = make_context(lmp);
  const elec_cell box = box_cell(lmp);
  const std::vector<double> ones(atom.nlocal, 1);
  elec_load density{};
  check(lmp, elec_load_measure(&context, &box,
                               {atom.nlocal, atom.nlocal ? atom.x[0] : nullptr, ones.data()},
                               cutoff, &density));
  double with_vdw = 0;
  for (int i = 0; i < atom.nlocal; i++) with_vdw += cutoffs[atom.type[i]] > 0;
  elec_sum(&context, &with_vdw, 1);
  const auto atoms = static_cast<double>(atom.natoms);
  return {atoms, density.pairs, with_vdw / atoms,
          *std::max_element(cutoffs.begin(), cutoffs.end())};
}

} // namespace

std::optional<elec_pair_census> count_pair_work(LAMMPS *lmp, const Takeover &takeover,
                                                double cutoff) {
  const std::vector<double> cutoffs = vdw_cutoffs(lmp, takeover);
  if (cutoffs.empty() || lmp->force->pair->ncoultablebits == 0 || lmp->atom->natoms == 0) return {};
  return count_atoms(lmp, cutoffs, cutoff);
}

double choose_coulomb_range(const elec_pair_census &census, bool four_site, double cutoff,
                            double previous, bool single,
                            const std::function<double(double)> &mesh_cost) {
  const auto cost = [&](double range) {
    const double time =
        elec_pair_cost(census, range, range < cutoff || four_site, single) + mesh_cost(range);
    return range == (previous > 0 ? previous : cutoff) ? (1 - LEAST_GAIN) * time : time;
  };
  double best = cutoff, least = cost(cutoff);
  for (const double share : SHARES_OF_CUTOFF) {
    if (const double time = cost(share * cutoff); time < least) {
      least = time;
      best = share * cutoff;
    }
  }
  return best;
}

} // namespace lammps_electrode
