#include "lammps/pair/pair_topology.h"

#include "lammps/host/special_bonds.h"
#include "lammps/host/stock_internals.h"

#include "atom.h"
#include "comm.h"
#include "domain.h"
#include "group.h"
#include "neighbor.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

constexpr double STEPS_PER_BOX = 1 << 20;

} // namespace

// A rank takes the ghosts whose home sorts after its own. Homes are whole numbers, so the two ranks
// of a pair always agree, in any decomposition and for atoms exactly on a boundary.
void PairTopology::choose_atoms(LAMMPS_NS::Pair *pair) {
  Home own = {0, 0, 0, static_cast<double>(comm->me)};
  for (int d = 0; d < 3; d++) {
    const double centre =
        domain->triclinic
            ? (domain->sublo_lamda[d] + domain->subhi_lamda[d]) / 2
            : ((domain->sublo[d] + domain->subhi[d]) / 2 - domain->boxlo[d]) / domain->prd[d];
    own[2 - d] = std::round(centre * STEPS_PER_BOX);
  }
  const int count = atom->nlocal + atom->nghost;
  homes.resize(count);
  std::fill_n(homes.begin(), atom->nlocal, own);
  comm->forward_comm(pair);

  const int included = group->bitmask[neighbor->includegroup];
  takes_part.resize(count);
  for (int i = 0; i < count; i++)
    takes_part[i] = (i < atom->nlocal || own < homes[i]) && (atom->mask[i] & included);
  if (!domain->triclinic) leave_out_corners();
}

// The ghosts fill a box round the subdomain, and a fifth of a small one is out of every atom's
// reach.
void PairTopology::leave_out_corners() {
  const double reach = std::max(neighbor->cutneighmax, comm->cutghostuser) +
                       (lists_are_new(lmp) ? 0 : neighbor->skin);
  const auto box_of = [](const double *low, const double *high) {
    return elec_box{{low[0], low[1], low[2]}, {high[0], high[1], high[2]}};
  };
  const elec_box subdomain = box_of(domain->sublo, domain->subhi);
  for (size_t i = atom->nlocal; i < takes_part.size(); i++) {
    if (!takes_part[i]) continue;
    const elec_box ghost = box_of(atom->x[i], atom->x[i]);
    takes_part[i] = elec_gap2_between(&ghost, &subdomain) <= reach * reach;
  }
}

int PairTopology::pack_homes(int n, const int *atoms, double *buffer, const int *periods) const {
  for (int k = 0; k < n; k++) {
    Home home = homes[atoms[k]];
    for (int d = 0; periods && d < 3; d++) home[2 - d] += periods[d] * STEPS_PER_BOX;
    buffer = std::copy(home.begin(), home.end(), buffer);
  }
  return n * HOME_SIZE;
}

void PairTopology::unpack_homes(int n, int first, const double *buffer) {
  for (int k = 0; k < n; k++)
    std::copy_n(buffer + k * HOME_SIZE, HOME_SIZE, homes[first + k].begin());
}

void PairTopology::list_bonds() {
  bonds.clear();
  if (atom->molecular != LAMMPS_NS::Atom::MOLECULAR) return;
  const DrudeFix *drude = DrudeFix::find(lmp);
  for (int i = 0; i < atom->nlocal; i++) {
    const bool polarised = drude && drude->role[atom->type[i]] != DrudeFix::UNPOLARISED;
    each_special_partner(*atom, i, [&](tagint id, int level) {
      const bool own = polarised && level == 1 && drude->partner[i] == id;
      bonds.push_back({i, own ? int{ELEC_OWN_DRUDE} : level, id});
    });
  }
  ids.assign(atom->tag, atom->tag + atom->nlocal + atom->nghost);
}

void PairTopology::list_exclusions() {
  exclusions.clear();
  molecules.clear();
  for (int k = 0; k < neighbor->nex_group; k++)
    exclusions.push_back({ELEC_EXCLUDE_ALL, group->bitmask[neighbor->ex1_group[k]],
                          group->bitmask[neighbor->ex2_group[k]]});
  for (int k = 0; k < neighbor->nex_mol; k++) {
    const int bit = group->bitmask[neighbor->ex_mol_group[k]];
    exclusions.push_back(
        {neighbor->ex_mol_intra[k] ? ELEC_EXCLUDE_INTRA : ELEC_EXCLUDE_INTER, bit, bit});
  }
  if (neighbor->nex_mol > 0)
    molecules.assign(atom->molecule, atom->molecule + atom->nlocal + atom->nghost);
}

void PairTopology::update(LAMMPS_NS::Pair *pair) {
  choose_atoms(pair);
  list_bonds();
  list_exclusions();
}

bool PairTopology::number_types() {
  const int *first = atom->type, *end = first + atom->nlocal + atom->nghost;
  if (std::equal(host_types.begin(), host_types.end(), first, end)) return false;
  host_types.assign(first, end);
  std::vector<int> number(atom->ntypes + 1);
  for (const std::vector<int> *known : {&met, &host_types})
    for (const int type : *known) number[type] = 1;
  met.clear();
  for (int type = 1; type <= atom->ntypes; type++) {
    if (number[type]) met.push_back(type);
    number[type] = static_cast<int>(met.size());
  }
  numbered_types.resize(host_types.size());
  std::transform(first, end, numbered_types.begin(), [&](int type) { return number[type]; });
  return true;
}

elec_pair_topology PairTopology::view() const {
  elec_pair_topology topology = {};
  topology.takes_part = takes_part.data();
  topology.type = numbered_types.data();
  topology.bonds = static_cast<int>(bonds.size());
  topology.bond = bonds.data();
  topology.id = ids.data();
  for (int d = 0; d < 3; d++)
    topology.half_period[d] = domain->periodicity[d] ? domain->prd_half[d] : INFINITY;
  topology.exclusions = static_cast<int>(exclusions.size());
  topology.exclusion = exclusions.data();
  topology.groups = atom->mask;
  topology.molecule = molecules.empty() ? nullptr : molecules.data();
  return topology;
}

void PairTopology::drop_excluded_types(Layer &layer) const {
  for (size_t i = 0; neighbor->nex_type && i < met.size(); i++)
    for (size_t j = 0; j < met.size(); j++)
      if (neighbor->ex_type[met[i]][met[j]]) layer.at(1 + i, 1 + j) = {};
}

size_t PairTopology::bytes() const {
  return homes.capacity() * sizeof(Home) + takes_part.capacity() +
         bonds.capacity() * sizeof(elec_pair_bond) + 2 * host_types.capacity() * sizeof(int) +
         (ids.capacity() + molecules.capacity()) * sizeof(int64_t);
}

} // namespace lammps_electrode
