// A pair potential as a sum of layers, each of which one plan of the core can compute.
#ifndef ELECTRODE_LAYER_H
#define ELECTRODE_LAYER_H

#include "core/pair/pair.h"

#include <vector>

namespace lammps_electrode {

struct Layer {
  // What the layer takes for the atoms' charges. A Drude pair has a net charge n on its core, and a
  // dipole of the charges -d and d. Thole's term is between the d. That of Tang and Toennies has
  // n_i d_j + d_i n_j, which is half the difference of the products for n + d and for n - d.
  enum class Charges { OWN, ON_SITES, DIPOLE, NET_PLUS_DIPOLE, NET_MINUS_DIPOLE };

  // Of `types` types, numbered from 1, with no terms yet.
  Layer(int types, double coulomb);

  elec_pair_coeff &at(int i, int j) { return coeffs[i * model.types + j]; }
  void set(int i, int j, const elec_pair_coeff &coeff) { at(i, j) = at(j, i) = coeff; }
  bool is_empty() const;

  // With its pointers set.
  elec_pair_model view() const;

  // The weights of bonded pairs, from those of special_bonds.
  elec_pair_special weights(const double lj[4], const double coul[4]) const;

  elec_pair_model model{};
  Charges charges = Charges::OWN;
  std::vector<elec_pair_coeff> coeffs;
  std::vector<double> eta; // these two may be empty
  std::vector<uint8_t> has_self;
};

// The same sum in as few layers as pays. Each of the `terms` has a Coulomb or a short-range term,
// but not both.
std::vector<Layer> merged(std::vector<Layer> terms);

} // namespace lammps_electrode
#endif
