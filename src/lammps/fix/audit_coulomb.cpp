// Whether the pair style has the Coulomb term that the electrode charges are found with. It is
// asked for the energy of single pairs, with and without charges, so its name does not matter.
#include "lammps/fix/audit.h"

#include "core/pair/model.h"
#include "lammps/pair/pair_parts.h"

#include "atom.h"
#include "force.h"
#include "group.h"
#include "neighbor.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace lammps_electrode {

namespace {

// Distances over the cutoff, and the share of the bare 1 / r by which a style may be off there.
constexpr double PROBED_DISTANCES[] = {0.1, 0.3, 0.55}, PROBE_TOLERANCE = 1e-3;

using TypePairs = std::vector<std::pair<int, int>>;

std::string list_of(const TypePairs &pairs) {
  constexpr size_t MOST_NAMED = 8;
  std::string text;
  for (size_t n = 0; n < std::min(pairs.size(), MOST_NAMED); n++)
    text += compose("{}{} with {}", n ? ", " : "", pairs[n].first, pairs[n].second);
  return text + (pairs.size() > MOST_NAMED ? " and more" : "");
}

// By type, over all ranks: the atoms of some kind, and the range of their molecule IDs.
struct TypeCensus {
  template <typename Wanted> TypeCensus(LAMMPS *lmp, Wanted wanted) {
    const LAMMPS_NS::Atom &atom = *lmp->atom;
    const int types = atom.ntypes + 1;
    count.assign(types, 0);
    lowest.assign(types, INFINITY);
    highest.assign(types, -INFINITY);
    for (int i = 0; i < atom.nlocal; i++) {
      if (!wanted(i)) continue;
      const int type = atom.type[i];
      const double molecule = atom.molecule_flag ? static_cast<double>(atom.molecule[i]) : 0;
      count[type]++;
      lowest[type] = std::min(lowest[type], molecule);
      highest[type] = std::max(highest[type], molecule);
    }
    MPI_Allreduce(MPI_IN_PLACE, count.data(), types, MPI_DOUBLE, MPI_SUM, lmp->world);
    MPI_Allreduce(MPI_IN_PLACE, lowest.data(), types, MPI_DOUBLE, MPI_MIN, lmp->world);
    MPI_Allreduce(MPI_IN_PLACE, highest.data(), types, MPI_DOUBLE, MPI_MAX, lmp->world);
  }

  std::vector<double> count, lowest, highest;
};

// The pairs of an electrode type and a charged one for which `holds` does, each once.
template <typename Holds>
void add_type_pairs(const TypeCensus &metal, const TypeCensus &charged, Holds holds,
                    TypePairs &pairs) {
  const int types = static_cast<int>(metal.count.size());
  for (int a = 1; a < types; a++) {
    for (int b = 1; b < types; b++) {
      const auto known = [&](int i, int j) {
        return std::count(pairs.begin(), pairs.end(), std::pair(i, j));
      };
      if (metal.count[a] > 0 && charged.count[b] > 0 && !known(a, b) && !known(b, a) && holds(a, b))
        pairs.emplace_back(a, b);
    }
  }
}

// These read neighbour lists or scripts in single(), or stop at short distances. None has charges.
bool is_unsafe_to_ask(const PairPart &part) {
  for (const char *pattern : {"^table", "^gran", "^python", "^list"})
    if (utils::strmatch(part.name, pattern)) return true;
  return !part.pair->single_enable && !part.pair->tip4pflag;
}

// What the charges of atoms i and j add to the energy of a pair of these types. Not a number if
// a style with a Coulomb term cannot tell.
double charge_energy(LAMMPS *lmp, const std::vector<PairPart> &parts, std::pair<int, int> atoms,
                     std::pair<int, int> types, double r2) {
  const auto [i, j] = atoms;
  const auto [a, b] = types;
  double *q = lmp->atom->q, sum = parts.empty() ? NAN : 0, force = 0;
  const double saved[2] = {q[i], q[j]};
  for (const PairPart &part : parts) {
    LAMMPS_NS::Pair &pair = *part.pair;
    if (!pair.compute_flag || part.weight == 0 || !(r2 < pair.cutsq[a][b])) continue;
    if (is_unsafe_to_ask(part)) {
      if (pair.ewaldflag || pair.pppmflag) sum = NAN;
      continue;
    }
    q[i] = q[j] = 0;
    const double uncharged = pair.single(i, j, a, b, r2, 1, 1, force);
    q[i] = q[j] = lmp->force->qelectron;
    const double change = pair.single(i, j, a, b, r2, 1, 1, force) - uncharged;
    if (change != 0) sum += part.weight * change;
  }
  q[i] = saved[0];
  q[j] = saved[1];
  return lmp->force->pair->compute_flag ? sum : 0;
}

double expected_energy(LAMMPS *lmp, const CoulombModel &model, std::pair<int, int> types,
                       double r2) {
  const auto eta = [&](int type) {
    return model.width2_of_type(type) > 0 ? 1 / std::sqrt(model.width2_of_type(type)) : 0;
  };
  const double etas[2] = {eta(types.first), eta(types.second)};
  const elec_pair_coeff coeffs[2] = {{}, {{}, 1}};
  elec_pair_model pair{};
  pair.types = 2;
  pair.coeff = coeffs;
  pair.eta = etas;
  pair.screening = model.screening.g;
  pair.cut_coul = model.screening.cutoff;
  pair.coulomb = lmp->force->qqrd2e;
  pair.wolf = model.screening.shifted;
  return elec_pair_single(&pair, 0, 1, r2, std::pow(lmp->force->qelectron, 2), 0, 1).coul;
}

} // namespace

void Audit::check_coulomb_terms() {
  const ElectrodeAtoms &atoms = subject.atoms;
  const CoulombModel &model = subject.model;
  const auto in_metal = [&](int i) { return atoms.electrode_of_atom(i) >= 0; };
  const TypeCensus metal(lmp, in_metal),
      charged(lmp, [&](int i) { return in_metal(i) || atom->q[i] != 0; });

  // Some styles look at the atoms themselves, so a rank probes with its own, of those types if it
  // can.
  const int types = atom->ntypes + 1, count = atom->nlocal + atom->nghost;
  std::vector<int> first_of(types, -1), last_of(types, -1);
  for (const int i : atoms.own) first_of[atom->type[i]] = i;
  for (int j = 0; j < count; j++)
    if (j != first_of[atom->type[j]]) last_of[atom->type[j]] = j;

  enum Verdict { UNKNOWN, RIGHT, MISSING, OTHER };
  std::vector<int> verdicts(types * types, UNKNOWN);
  const std::vector<PairPart> parts = pair_parts(lmp);
  for (int a = 1; a < types && count > 1; a++) {
    for (int b = 1; b < types && first_of[a] >= 0; b++) {
      if (charged.count[b] == 0) continue;
      const int i = first_of[a], j = last_of[b] >= 0 ? last_of[b] : i == 0;
      double off = 0, size = 0;
      for (const double share : PROBED_DISTANCES) {
        const double r = share * model.screening.cutoff;
        const double bare = force->qqrd2e * force->qelectron * force->qelectron / r;
        const double found = charge_energy(lmp, parts, {i, j}, {a, b}, r * r);
        off += std::fabs(found - expected_energy(lmp, model, {a, b}, r * r)) / bare;
        size += std::fabs(found) / bare;
      }
      if (std::isfinite(off))
        verdicts[a * types + b] = off < PROBE_TOLERANCE    ? RIGHT
                                  : size < PROBE_TOLERANCE ? MISSING
                                                           : OTHER;
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, verdicts.data(), types * types, MPI_INT, MPI_MAX, world);
  TypePairs missing, other;
  add_type_pairs(
      metal, charged, [&](int a, int b) { return verdicts[a * types + b] == MISSING; }, missing);
  add_type_pairs(
      metal, charged, [&](int a, int b) { return verdicts[a * types + b] == OTHER; }, other);

  const bool no_long_range = !model.kspace || !model.kspace->compute_flag;
  if (no_long_range && other.empty() && !missing.empty() &&
      !std::count(verdicts.begin(), verdicts.end(), RIGHT)) {
    if (subject.options.pair_style.empty() && force->pair->compute_flag)
      warn(FLERR,
           "The script has switched all Coulomb terms off, but the electrode fix still adds "
           "those of its Gaussians to the forces. To get charges and no forces, give the widths "
           "to a Gaussian pair style of zero weight, and name it with the keyword pair");
    return;
  }
  const std::string consequence =
      ", so the forces are not those of the energy that the electrode charges minimise. ";
  if (model.kspace && no_long_range)
    warn(FLERR, "kspace_modify compute no leaves out the long-range forces" + consequence +
                    "Use compute yes");
  if (!missing.empty())
    warn(FLERR,
         "The pair style has no Coulomb term for atom types " + list_of(missing) + consequence +
             "Give these pairs a long-range Coulomb style too, for example with hybrid/overlay");
  if (!other.empty())
    warn(FLERR, "The Coulomb term of atom types " + list_of(other) +
                    " is scaled, or comes with another term that depends on charge" + consequence +
                    "Give these pairs one Coulomb style, at full weight");
}

void Audit::check_exclusions() {
  if (!neighbor->nex_type && !neighbor->nex_group && !neighbor->nex_mol && !neighbor->includegroup)
    return;
  // Within the groups of a mask, or with `outside` not in them.
  const auto census = [&](bool electrodes_alone, int mask, bool outside = false) {
    return TypeCensus(lmp, [&](int i) {
      return (subject.atoms.electrode_of_atom(i) >= 0 || (!electrodes_alone && atom->q[i] != 0)) &&
             ((atom->mask[i] & mask) == 0) == outside;
    });
  };
  const auto always = [](int, int) { return true; };
  const int all = group->bitmask[0];
  const TypeCensus metal = census(true, all), charged = census(false, all);
  TypePairs pairs;
  for (int k = 0; k < neighbor->nex_type; k++) {
    const auto rule = std::minmax(neighbor->ex1_type[k], neighbor->ex2_type[k]);
    add_type_pairs(
        metal, charged, [&](int a, int b) { return std::minmax(a, b) == rule; }, pairs);
  }
  for (int k = 0; k < neighbor->nex_group; k++) {
    const int masks[2] = {group->bitmask[neighbor->ex1_group[k]],
                          group->bitmask[neighbor->ex2_group[k]]};
    for (int side = 0; side < 2; side++) {
      const TypeCensus here = census(true, masks[side]), there = census(false, masks[1 - side]);
      add_type_pairs(here, there, always, pairs);
    }
  }
  for (int k = 0; k < neighbor->nex_mol; k++) {
    const int mask = group->bitmask[neighbor->ex_mol_group[k]];
    const TypeCensus here = census(true, mask), there = census(false, mask);
    const auto excluded = [&](int a, int b) {
      const double low = std::max(here.lowest[a], there.lowest[b]),
                   high = std::min(here.highest[a], there.highest[b]);
      if (!neighbor->ex_mol_intra[k])
        return std::min(here.lowest[a], there.lowest[b]) <
               std::max(here.highest[a], there.highest[b]);
      return a == b ? high - low + 1 < here.count[a] : low <= high;
    };
    add_type_pairs(here, there, excluded, pairs);
  }
  if (neighbor->includegroup) {
    const int mask = group->bitmask[neighbor->includegroup];
    add_type_pairs(census(true, mask, true), charged, always, pairs);
    add_type_pairs(metal, census(false, mask, true), always, pairs);
  }
  if (!pairs.empty())
    warn(FLERR,
         "neigh_modify excludes the Coulomb term of atom types " + list_of(pairs) +
             " from pe and the forces, but the electrode charges are found with it. To drop only "
             "the other terms of these pairs, set their coefficients to zero instead");
}

} // namespace lammps_electrode
