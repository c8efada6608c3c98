// Whether the pair style has the Coulomb term that the electrode charges are found with. It is
// asked for the energy of single pairs, with and without charges, so its name does not matter.
#include "lammps/audit/audit.h"

#include "core/pair/model.h"
#include "lammps/host/special_bonds.h"
#include "lammps/split/pair_parts.h"

#include "atom.h"
#include "force.h"
#include "group.h"
#include "neighbor.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace lammps_electrode {

namespace {

// Distances over the cutoff, and the share of the bare 1 / r by which a style may be off there.
constexpr double PROBED_DISTANCES[] = {0.1, 0.3, 0.55}, PROBE_TOLERANCE = 1e-3;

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

// These read neighbour lists or scripts in single(), or stop at short distances.
bool is_unsafe_to_ask(const PairPart &part) {
  for (const char *pattern : {"^table", "^gran", "^python", "^list"})
    if (utils::strmatch(part.name, pattern)) return true;
  // The four-site and the core-shell styles say that they have no single(), but inherit a sound
  // one.
  return !part.pair->single_enable && !part.pair->tip4pflag &&
         !utils::strmatch(part.name, "coul/long/cs");
}

// Only a style that cannot be asked is judged by its name.
bool is_known_for_charges(const PairPart &part) {
  for (const char *pattern : {"coul", "tip4p", "dipole", "^reax", "^comb", "^smtbq"})
    if (utils::strmatch(part.name, pattern)) return true;
  return false;
}

// A local electrode atom and another atom, which stand for a pair of types.
struct Probe {
  int i, j, a, b;
  int bonds; // between the two, up to 3; or 0 for no special pair
};

// What unit charges add to the energy of the pair in one style.
double ask(LAMMPS *lmp, const PairPart &part, const Probe &probe, double r2) {
  const auto [i, j, a, b, bonds] = probe;
  const double factor =
      part.special_coul ? (*part.special_coul)[bonds] : lmp->force->special_coul[bonds];
  // Some styles leave the factor of fix adapt out of single(), so it is applied here for all.
  int dimension = 0;
  auto **scales = static_cast<double **>(part.pair->extract("scale", dimension));
  double none = 1, &scale = scales && dimension == 2 ? scales[a][b] : none;
  double *q = lmp->atom->q, force = 0;
  const double saved[3] = {q[i], q[j], std::exchange(scale, 1)};
  q[i] = q[j] = 0;
  const double uncharged = part.pair->single(i, j, a, b, r2, factor, 1, force);
  q[i] = q[j] = lmp->force->qelectron;
  const double change = part.pair->single(i, j, a, b, r2, factor, 1, force) - uncharged;
  q[i] = saved[0];
  q[j] = saved[1];
  scale = saved[2];
  // Beside a steep wall, rounding hides the term.
  if (std::fabs(uncharged) * 1e-11 >
      lmp->force->qqrd2e * std::pow(lmp->force->qelectron, 2) / std::sqrt(r2))
    return NAN;
  return change == 0 ? 0 : scale * change;
}

// The same in all styles. Infinite if that is surely not a plain Coulomb
// term, and not a number if a style with a long-range one cannot tell.
double charge_energy(LAMMPS *lmp, const std::vector<PairPart> &parts, const Probe &probe,
                     double r2) {
  double sum = parts.empty() ? NAN : 0;
  for (const PairPart &part : parts) {
    const LAMMPS_NS::Pair &pair = *part.pair;
    if (!pair.compute_flag || part.weight == 0 || !(r2 < pair.cutsq[probe.a][probe.b])) continue;
    if (!is_unsafe_to_ask(part)) {
      if (const double change = ask(lmp, part, probe, r2); change != 0)
        sum += std::isnan(part.weight) ? INFINITY : part.weight * change;
    } else if (pair.ewaldflag || pair.pppmflag) {
      sum = NAN;
    } else if (is_known_for_charges(part)) {
      sum += INFINITY;
    }
  }
  return lmp->force->pair->compute_flag ? sum : 0;
}

double expected_energy(LAMMPS *lmp, const CoulombModel &model, const Probe &probe, double r2) {
  const auto eta = [&](int type) {
    return model.width2_of_type(type) > 0 ? 1 / std::sqrt(model.width2_of_type(type)) : 0;
  };
  const double etas[2] = {eta(probe.a), eta(probe.b)};
  const elec_pair_coeff coeffs[2] = {{}, {{}, 1}};
  elec_pair_model pair{};
  pair.types = 2;
  pair.coeff = coeffs;
  pair.eta = etas;
  pair.screening = model.screening.g;
  pair.cut_coul = model.screening.cutoff;
  pair.coulomb = lmp->force->qqrd2e;
  pair.wolf = model.screening.shifted;
  return elec_pair_single(&pair, 0, 1, r2, std::pow(lmp->force->qelectron, 2), 0,
                          lmp->force->special_coul[probe.bonds])
      .coul;
}

// Of several verdicts on a pair of types, the last in this order counts.
enum Verdict { UNKNOWN, RIGHT, OTHER_IF_BONDED, ON_OXYGEN, MISSING, OTHER };

// Only the TIP4P styles know that an oxygen's charge sits beside it.
bool misplaces_water(LAMMPS *lmp, const CoulombModel &model, const std::vector<PairPart> &parts,
                     const Probe &probe) {
  const double r2 = std::pow(PROBED_DISTANCES[1] * model.screening.cutoff, 2);
  return model.sites.is_oxygen(probe.b) &&
         std::any_of(parts.begin(), parts.end(), [&](const PairPart &part) {
           return !part.pair->tip4pflag && charge_energy(lmp, {part}, probe, r2) != 0;
         });
}

Verdict judge(LAMMPS *lmp, const CoulombModel &model, const std::vector<PairPart> &parts,
              const Probe &probe) {
  double off = 0, size = 0;
  bool known = false;
  for (const double share : PROBED_DISTANCES) {
    const double r = share * model.screening.cutoff;
    const double bare = lmp->force->qqrd2e * std::pow(lmp->force->qelectron, 2) / r;
    const double found = charge_energy(lmp, parts, probe, r * r);
    if (std::isnan(found)) continue;
    known = true;
    off += std::fabs(found - expected_energy(lmp, model, probe, r * r)) / bare;
    size += std::fabs(found) / bare;
  }
  if (misplaces_water(lmp, model, parts, probe)) return ON_OXYGEN;
  if (!known) return UNKNOWN;
  if (off < PROBE_TOLERANCE) return RIGHT;
  if (probe.bonds) return OTHER_IF_BONDED;
  return size < PROBE_TOLERANCE ? MISSING : OTHER;
}

// Some styles look at the atoms themselves, so a rank probes with its own, of those types if it
// can.
std::vector<Probe> plain_probes(const LAMMPS_NS::Atom &atom, const std::vector<int> &metal,
                                const TypeCensus &charged) {
  const int types = atom.ntypes + 1, count = atom.nlocal + atom.nghost;
  std::vector<int> first_of(types, -1), last_of(types, -1);
  for (const int i : metal) first_of[atom.type[i]] = i;
  for (int j = 0; j < count; j++)
    if (j != first_of[atom.type[j]]) last_of[atom.type[j]] = j;
  std::vector<Probe> probes;
  for (int a = 1; a < types && count > 1; a++)
    for (int b = 1; b < types && first_of[a] >= 0; b++)
      if (charged.count[b] > 0)
        probes.push_back({first_of[a], last_of[b] >= 0 ? last_of[b] : first_of[a] == 0, a, b, 0});
  return probes;
}

// One for each kind of special pair that the electrode atoms have.
void add_bonded_probes(LAMMPS_NS::Atom &atom, const std::vector<int> &metal,
                       std::vector<Probe> &probes) {
  std::set<std::array<int, 3>> kinds;
  for (const int i : metal)
    each_special_partner(atom, i, [&](tagint id, int bonds) {
      const int j = atom.map(id);
      if (j >= 0 && kinds.insert({atom.type[i], atom.type[j], bonds}).second)
        probes.push_back({i, j, atom.type[i], atom.type[j], bonds});
    });
}

// What the script has done to the long-range forces, and the way out; or nothing.
std::optional<std::pair<std::string, std::string>> long_range_fault(ElectrodeKSpace &kspace) {
  if (!kspace.compute_flag)
    return {{"kspace_modify compute no leaves out the long-range forces", "Use compute yes"}};
  constexpr int WITHOUT_FORCE = 2;
  if (kspace.slabflag == WITHOUT_FORCE || kspace.wireflag == WITHOUT_FORCE)
    return {{compose("kspace_modify {} leaves out a part of the long-range forces",
                     kspace.slabflag ? "slab nozforce" : "wire noxyforce"),
             "Give a factor such as 3 in its place"}};
  if (*static_cast<const double *>(kspace.extract("scale")) != 1)
    return {{"A fix such as adapt scales the long-range forces", "Leave the kspace style alone"}};
  return {};
}

} // namespace

void Audit::check_coulomb_terms(const ElectrodeAtoms &atoms) {
  const auto in_metal = [&](int i) { return atoms.electrode_of_atom(i) >= 0; };
  const TypeCensus metal(lmp, in_metal),
      charged(lmp, [&](int i) { return in_metal(i) || atom->q[i] != 0; });

  std::vector<Probe> probes = plain_probes(*atom, atoms.own, charged);
  add_bonded_probes(*atom, atoms.own, probes);
  const int types = atom->ntypes + 1;
  std::vector<int> verdicts(types * types, UNKNOWN);
  const std::vector<PairPart> parts = pair_parts(lmp);
  for (const Probe &probe : probes) {
    int &verdict = verdicts[probe.a * types + probe.b];
    if (charged.count[probe.b] > 0)
      verdict = std::max<int>(verdict, judge(lmp, model, parts, probe));
  }
  MPI_Allreduce(MPI_IN_PLACE, verdicts.data(), types * types, MPI_INT, MPI_MAX, world);
  const auto types_with = [&](Verdict verdict) {
    TypePairs pairs;
    add_type_pairs(
        metal, charged, [&](int a, int b) { return verdicts[a * types + b] == verdict; }, pairs);
    return list_of(pairs);
  };
  const std::string missing = types_with(MISSING), other = types_with(OTHER),
                    bonded = types_with(OTHER_IF_BONDED);

  const bool no_long_range = !model.kspace || !model.kspace->compute_flag;
  if (no_long_range && !missing.empty() && (other + bonded + types_with(RIGHT)).empty()) {
    if (options.pair_style.empty() && force->pair->compute_flag)
      warn(FLERR,
           "The script has switched all Coulomb terms off, but the electrode fix still adds "
           "those of its Gaussians to the forces. To get charges and no forces, give the widths "
           "to a Gaussian pair style of zero weight, and name it with the keyword pair");
    return;
  }
  const std::string consequence =
      ", so the forces are not those of the energy that the electrode charges minimise. ";
  if (const auto fault = model.kspace ? long_range_fault(*model.kspace) : std::nullopt)
    warn(FLERR, fault->first + consequence + fault->second);
  if (!missing.empty())
    warn(FLERR,
         "The pair style has no Coulomb term for atom types " + missing + consequence +
             "Give these pairs a long-range Coulomb style too, for example with hybrid/overlay");
  if (!other.empty())
    warn(FLERR, "The Coulomb term of atom types " + other +
                    " is scaled, or comes with another term that depends on charge" + consequence +
                    "Give these pairs one Coulomb style, at full weight");
  if (const std::string water = types_with(ON_OXYGEN); !water.empty())
    warn(FLERR, "The Coulomb term of atom types " + water +
                    " has the charge of TIP4P water on its oxygen" + consequence +
                    "Give these pairs to the TIP4P sub-style");
  if (!bonded.empty())
    warn(FLERR, "The pair style does not weigh the Coulomb term of bonded atoms of types " +
                    bonded + " as special_bonds says" + consequence +
                    "Set the Coulomb weights with special_bonds, not with pair_modify special");
}

void Audit::check_exclusions() {
  if (!neighbor->nex_type && !neighbor->nex_group && !neighbor->nex_mol && !neighbor->includegroup)
    return;
  // Within the groups of a mask, or with `outside` not in them.
  const auto census = [&](bool electrodes_alone, int mask, bool outside = false) {
    return TypeCensus(lmp, [&](int i) {
      return (groups.electrode_of_atom(i) >= 0 || (!electrodes_alone && atom->q[i] != 0)) &&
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
