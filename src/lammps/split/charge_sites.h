// Where the atoms' charges sit, and how a field at those sites acts on the atoms. A site is its
// atom, except that the charge of a TIP4P oxygen sits between it and its hydrogens.
#ifndef ELECTRODE_CHARGE_SITES_H
#define ELECTRODE_CHARGE_SITES_H

#include "lammps/host/host.h"

#include "core/base/field.h"
#include "core/near/near.h"

#include <array>
#include <vector>

namespace lammps_electrode {

// Storage for what the core's operators add up.
class FieldBuffer {
public:
  // All zeros.
  elec_field reset(int count, int wanted);

private:
  std::vector<double> values;
  std::array<double, 6> virial{};
};

// The energy, and then the six components of the virial.
using Totals = std::array<double, 7>;

// Where per-atom energies and virials go. Each may be null.
struct Tally {
  double *eatom = nullptr;
  double **vatom = nullptr;
  double **cvatom = nullptr;
};

inline elec_subset subset_of(const std::vector<int> &atoms) {
  return {static_cast<int>(atoms.size()), atoms.data()};
}

class ChargeSites : protected Pointers {
public:
  explicit ChargeSites(LAMMPS *lmp) : Pointers(lmp) {}

  // Reads the water model, if any, from the pair style.
  void init();

  // Three coordinates for each local and ghost atom, valid until atoms move. Collective.
  const double *locate();

  // As of the last call, for four-site water.
  const double *current() const { return sites.data(); }

  // The same as locate(), from a copy `x` of the positions.
  const double *locate(const double *x);

  // Adds the forces of `field`, times `scale`, and tallies half its energy and virial, as each pair
  // is seen from both sides.
  void apply(elec_subset targets, const elec_field &field, double scale, Tally tally) const;

  // Adds this rank's part of that energy and virial.
  void add_totals(elec_subset targets, const elec_field &field, Totals &totals) const;

  // Adds values at the sites, `width` for each local and ghost atom, to the atoms that carry them.
  void share_out(const double *at_sites, size_t width, double *at_atoms) const;

  // Turns the force q `field` along z, which has been put on the atoms, into one on the sites.
  void move_force_to_sites(double field, int groupbit) const;

  bool is_oxygen(int type) const { return type == oxygen_type; }
  int type_of_hydrogens() const { return hydrogen_type; }

  // How far a site is from its oxygen, if both hydrogens are this far along the same axis.
  double site_shift(double lean) const { return 2 * hydrogen_share * lean; }

private:
  std::string find_hydrogens(); // returns what is wrong

  int oxygen_type = 0, hydrogen_type = 0;
  double hydrogen_share = 0; // of each hydrogen in the site
  double bond_length = 0;
  std::vector<std::array<int, 2>> hydrogens; // by atom; -1 for others than oxygen
  std::vector<int> oxygens;                  // those that have their hydrogens
  bigint found_for = -1;                     // a count of LAMMPS's builds of its lists
  std::vector<tagint> ids;
  std::vector<double> sites;
};

} // namespace lammps_electrode
#endif
