#include "lammps/electrodes/electrode_pairs.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace lammps_electrode {

// Electrodes move far less than the liquid, so their skin is only this share of the cutoff.
constexpr double ELECTRODE_SKIN_SHARE = 0.05;

Near make_near(LAMMPS *lmp, const CoulombModel &model, bool gaussian_only, double rounding,
               bool in_potential) {
  Near near(allocated(lmp, elec_near_create(&model.context, &model.screening, gaussian_only)));
  elec_near_allow_rounding(near.get(), rounding, in_potential);
  return near;
}

void ElectrodePairs::plan(Products wanted, double allowed_rounding) {
  products = wanted != Products::NONE;
  pairs = make_near(lmp, model, !products, allowed_rounding, wanted != Products::EXACT);
  listed_own = -1;
  copied_for = 0;
}

double ElectrodePairs::skin() const {
  return listed_at_rest ? 0 : ELECTRODE_SKIN_SHARE * model.screening.cutoff;
}

void ElectrodePairs::follow(bool at_rest) {
  const bigint wanted = atoms.versions.order + atoms.versions.matrix();
  if (copied_for == wanted) return;
  const size_t count = atoms.with_ghosts.size();
  bool holds =
      count == width2.size() && atoms.count() == listed_own && (listed_at_rest || !at_rest);
  x.resize(3 * count);
  width2.resize(count);
  for (size_t n = 0; n < count; n++) {
    const size_t i = atoms.with_ghosts[n];
    std::copy_n(model.site_x + 3 * i, 3, &x[3 * n]);
    holds = std::exchange(width2[n], atoms.atom_width2[i]) == atoms.atom_width2[i] && holds;
  }
  const elec_cell open_space{};
  if (!holds || elec_cell_largest_move(&open_space, {static_cast<int>(count), x.data()},
                                       listed_x.data()) > skin() / 2) {
    listed_at_rest = at_rest;
    list();
  }
  copied_for = wanted;
}

void ElectrodePairs::list() {
  numbers.resize(width2.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  q.resize(width2.size());
  listed_own = -1;
  listed_x = x;
  check(lmp, elec_near_list(near(), {x.data(), q.data(), width2.data()},
                            {atoms.count(), numbers.data()}, subset_of(numbers), skin()));
  if (listed_at_rest) elec_near_freeze(near());
  listed_own = atoms.count();
}

elec_atoms ElectrodePairs::view(const double *charge_by_atom) {
  for (size_t n = 0; n < q.size(); n++) q[n] = charge_by_atom[atoms.with_ghosts[n]];
  return {x.data(), q.data(), width2.data()};
}

} // namespace lammps_electrode
