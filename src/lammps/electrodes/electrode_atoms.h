// Which atoms are electrodes, and their parameters. Vectors "by slot" follow `own`, which is
// ordered by electrode and ID; so slots outlast LAMMPS's sorting, until an atom changes rank. The
// atoms of `molecules` count as one more electrode, and are ordered by their molecule.
#ifndef ELECTRODE_ELECTRODE_ATOMS_H
#define ELECTRODE_ELECTRODE_ATOMS_H

#include "lammps/electrodes/electrode_groups.h"
#include "lammps/host/stopwatch.h"
#include "lammps/kspace/coulomb_model.h"

#include "core/solve/precondition/preconditioner.h"
#include "core/solve/unknowns.h"

#include <functional>

namespace lammps_electrode {

// What all evaluations of one fix work with.
struct Surroundings {
  const ElectrodeSettings &options;
  const CoulombModel &model;
  const ElectrodeGroups &groups;
  Stopwatch &watch;
  std::function<void(std::vector<double> &)> copy_to_ghosts; // of a vector by atom. Collective
};

// A counter for each thing that can change. They only rise, and are the same on all ranks. A cache
// stores those that it was built for, and only once it has been built.
struct Versions {
  bigint order = 0;       // LAMMPS has renumbered its atoms or ghosts
  bigint members = 0;     // which atom has which slot
  bigint conductors = 0;  // the same, but for those of molecules
  bigint positions = 0;   // of the electrode atoms
  bigint parameters = 0;  // their widths and hardness
  bigint interaction = 0; // the potential between two given places

  // Sums of counters only rise too.
  bigint matrix() const { return members + positions + parameters + interaction; }
  bigint lists() const { return order + parameters; }
};

// The index of the per-atom property d_`name`, or -1 for an empty name.
int find_property(LAMMPS *lmp, const std::string &user, const std::string &name,
                  const char *purpose);

class ElectrodeAtoms : protected Pointers {
public:
  ElectrodeAtoms(LAMMPS *lmp, const Surroundings &around)
      : Pointers(lmp), around(around), options(around.options), model(around.model) {}

  int electrode_of_atom(int i) const { return around.groups.electrode_of_atom(i); }

  int slot_of(int i) const { return address_of(i).slot; }

  // Compares all with LAMMPS, and raises the versions. With `renumbered`, atoms may have changed
  // their numbers without new neighbour lists. Collective.
  void follow(bool renumbered);

  // Whether LAMMPS still has the atoms where follow() found them.
  bool are_current() const;

  // Copies a vector by slot into one by atom, ghosts included. Collective.
  void scatter(const double *by_slot, double *by_atom);

  // The charges that LAMMPS has now, by slot.
  std::vector<double> charges() const;

  // Local, then ghost atoms of the electrodes, without molecules. Collective.
  std::vector<elec_electrode_atom> describe();

  // Since the first evaluation.
  bool has_moved() const { return moves > 0; }

  int count() const { return static_cast<int>(own.size()); }
  int conductors() const { return first[options.size()]; } // the slots before the molecules
  double total_conductors() const { return elec_local_sum(options.size(), sizes.data()); }
  elec_points points() const { return {count(), x.data()}; }
  elec_unknowns unknowns() const { return {count(), options.size(), first.data()}; }

  Versions versions;
  double total_count = 0;    // over all ranks, like the next
  std::vector<double> sizes; // by electrode

  // Indices of atoms: local ones, and local ones followed by ghosts.
  std::vector<int> own, with_ghosts, electrolyte, electrolyte_with_ghosts;

  // By slot. Hardness (Thomas-Fermi included) and electronegativity are in Gaussian units.
  std::vector<int> electrode;
  std::vector<int64_t> ids, molecule; // the second is zero on the electrodes
  std::vector<double> x, width2, hardness, electronegativity;

  // By atom, ghosts included.
  std::vector<double> atom_width2, addresses;

private:
  bool members_are_current() const;
  std::pair<bool, bool> relist();
  elec_address address_of(int i) const;
  bool read_parameters(std::string &problem);
  std::vector<double> read_variable() const;
  std::string find_stray_atom() const;

  const Surroundings &around;
  const ElectrodeSettings &options;
  const CoulombModel &model;
  std::vector<int> first;
  std::vector<double> signature;
  bigint listed_for = -1; // a count of LAMMPS's builds of its lists
  bigint moves = 0;
  bigint checked_for = 0, widths_for = 0; // versions
  std::unique_ptr<elec_halo, Destroy<elec_halo_destroy>> halo;
};

} // namespace lammps_electrode
#endif
