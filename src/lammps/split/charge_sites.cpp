#include "lammps/split/charge_sites.h"

#include "angle.h"
#include "atom.h"
#include "bond.h"
#include "comm.h"
#include "domain.h"
#include "force.h"
#include "neighbor.h"
#include "pair.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

// Threads have gone to sleep if the pair style does not use them.
constexpr int WORTH_WAKING_THREADS = 50000;

elec_field FieldBuffer::reset(int count, int wanted) {
  const size_t targets = count, gradient = wanted & ELEC_POTENTIAL ? targets : 0;
  const size_t stress = gradient + (wanted & ELEC_GRADIENT ? 3 * targets : 0);
  const size_t end = stress + (wanted & ELEC_STRESS ? 6 * targets : 0);
  values.assign(end, 0);
  double *data = values.data();
  virial.fill(0);
  return {wanted, data, data + gradient, data + stress, virial.data()};
}

void ChargeSites::init() {
  oxygen_type = hydrogen_type = 0;
  hydrogens.clear();
  found_for = -1;
  if (!force->pair || !force->pair->tip4pflag) return;

  const auto setting = [this](const char *name) {
    int dimension = 0;
    void *value = force->pair->extract(name, dimension);
    if (!value)
      stop(FLERR, lmp,
           "The TIP4P pair style does not give its {}. Use lj/cut/tip4p/long or tip4p/long", name);
    return value;
  };
  const auto type = [&](const char *name) { return *static_cast<int *>(setting(name)); };
  const int bond = type("typeB"), angle = type("typeA");
  if (!force->bond || !force->angle || bond < 1 || bond > atom->nbondtypes || angle < 1 ||
      angle > atom->nangletypes || !force->bond->setflag[bond] || !force->angle->setflag[angle])
    stop(FLERR, lmp,
         "TIP4P water takes its shape from bond type {} and angle type {}. Set a "
         "bond_style and an angle_style, with coefficients for these",
         bond, angle);
  if (!force->newton_pair) stop(FLERR, lmp, "TIP4P water needs newton on");
  oxygen_type = type("typeO");
  hydrogen_type = type("typeH");
  bond_length = force->bond->equilibrium_distance(bond);
  const double bisector = bond_length * std::cos(force->angle->equilibrium_angle(angle) / 2);
  hydrogen_share = *static_cast<double *>(setting("qdist")) / bisector / 2;
}

std::string ChargeSites::find_hydrogens() {
  const int count = atom->nlocal + atom->nghost;
  hydrogens.assign(count, {-1, -1});
  oxygens.clear();
  std::string problem;
  for (int i = 0; i < count; i++) {
    if (atom->type[i] != oxygen_type) continue;
    std::array<int, 2> found{};
    bool whole = true;
    for (int n = 0; n < 2 && whole; n++) {
      const int h = found[n] = domain->closest_image(i, atom->map(atom->tag[i] + 1 + n));
      whole = h >= 0 && atom->type[h] == hydrogen_type;
      for (int d = 0; d < 3 && whole; d++)
        whole = std::fabs(atom->x[h][d] - atom->x[i][d]) < 2.5 * bond_length;
    }
    // A ghost that lacks its hydrogens is at the rim, beyond the cutoff of any local atom.
    if (whole) {
      hydrogens[i] = found;
      oxygens.push_back(i);
    } else if (i < atom->nlocal) {
      problem = compose("TIP4P oxygen {} lacks its hydrogens. They must have the next two atom "
                        "IDs and the hydrogen type, and be next to it",
                        atom->tag[i]);
    }
  }
  ids.assign(atom->tag, atom->tag + (problem.empty() ? count : 0));
  found_for = neighbor->ncalls;
  return problem;
}

const double *ChargeSites::locate() {
  return locate(atom->nlocal + atom->nghost ? atom->x[0] : nullptr);
}

const double *ChargeSites::locate(const double *x) {
  const size_t count = atom->nlocal + atom->nghost;
  if (!oxygen_type) return x;
  // Commands such as write_restart renumber the atoms without building new lists.
  if (lists_are_new(lmp) || found_for != neighbor->ncalls)
    refuse_if_any(lmp, find_hydrogens());
  else if (!std::equal(ids.begin(), ids.end(), atom->tag, atom->tag + count))
    if (const std::string problem = find_hydrogens(); !problem.empty())
      stop_alone(FLERR, lmp, problem);
  if (!x) return nullptr; // this rank has no atoms
  sites.assign(x, x + 3 * count);
  for (const size_t i : oxygens) {
    const double *first = x + 3 * size_t(hydrogens[i][0]),
                 *second = x + 3 * size_t(hydrogens[i][1]);
    for (int d = 0; d < 3; d++)
      sites[3 * i + d] += hydrogen_share * (first[d] + second[d] - 2 * x[3 * i + d]);
  }
  return sites.data();
}

void ChargeSites::apply(elec_subset targets, const elec_field &field, double scale,
                        Tally tally) const {
  double **f = atom->f;
  if (field.wanted == ELEC_GRADIENT && !oxygen_type) {
    // Most steps want nothing else.
    const double *q = atom->q;
#pragma omp parallel for num_threads(comm->nthreads) if (targets.count > WORTH_WAKING_THREADS)
    for (int target = 0; target < targets.count; target++) {
      const int i = targets.index[target];
      const double charge = scale * q[i];
      for (int d = 0; d < 3; d++) f[0][3 * i + d] -= charge * field.gradient[3 * target + d];
    }
    return;
  }
  const auto give = [&](int i, size_t target, double charge) {
    for (int d = 0; field.wanted & ELEC_GRADIENT && d < 3; d++)
      f[i][d] -= charge * field.gradient[3 * target + d];
    if (field.wanted & ELEC_POTENTIAL && tally.eatom)
      tally.eatom[i] += charge * field.potential[target] / 2;
    for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++) {
      const double virial = charge * field.stress[6 * target + c] / 2;
      if (tally.vatom) tally.vatom[i][c] += virial;
      if (tally.cvatom) tally.cvatom[i][c] += virial;
      if (tally.cvatom && c >= 3) tally.cvatom[i][c + 3] += virial;
    }
  };
  for (int target = 0; target < targets.count; target++) {
    const int i = targets.index[target];
    const double charge = scale * atom->q[i];
    if (!oxygen_type || hydrogens[i][0] < 0) {
      give(i, target, charge);
      continue;
    }
    give(i, target, charge * (1 - 2 * hydrogen_share));
    for (const int h : hydrogens[i]) give(h, target, charge * hydrogen_share);
  }
}

void ChargeSites::add_totals(elec_subset targets, const elec_field &field, Totals &totals) const {
  if (field.wanted == ELEC_GRADIENT) return;
  for (size_t target = 0; target < static_cast<size_t>(targets.count); target++) {
    const double half = atom->q[targets.index[target]] / 2;
    if (field.wanted & ELEC_POTENTIAL) totals[0] += half * field.potential[target];
    for (int c = 0; field.wanted & ELEC_STRESS && c < 6; c++)
      totals[1 + c] += half * field.stress[6 * target + c];
  }
  for (int c = 0; field.wanted & ELEC_VIRIAL && c < 6; c++) totals[1 + c] += field.virial[c];
}

void ChargeSites::share_out(const double *at_sites, size_t width, double *at_atoms) const {
  for (size_t k = 0; k < width * hydrogens.size(); k++) at_atoms[k] += at_sites[k];
  for (const size_t i : oxygens) {
    for (size_t k = 0; k < width; k++) {
      const double share = hydrogen_share * at_sites[width * i + k];
      at_atoms[width * i + k] -= 2 * share;
      for (const size_t h : hydrogens[i]) at_atoms[width * h + k] += share;
    }
  }
}

void ChargeSites::move_force_to_sites(double field, int groupbit) const {
  for (int i = 0; oxygen_type && i < atom->nlocal; i++) {
    for (const int h : hydrogens[i]) {
      if (h < 0 || !(atom->mask[i] & groupbit)) continue;
      atom->f[i][2] -= hydrogen_share * atom->q[i] * field;
      atom->f[h][2] += hydrogen_share * atom->q[i] * field;
    }
  }
}

} // namespace lammps_electrode
