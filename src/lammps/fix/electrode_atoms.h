// Which atoms are electrodes, and their parameters. Vectors "by slot" follow `own`, which is
// ordered by electrode and ID; so slots outlast LAMMPS's sorting, until an atom changes rank.
#ifndef ELECTRODE_ELECTRODE_ATOMS_H
#define ELECTRODE_ELECTRODE_ATOMS_H

#include "lammps/fix/electrode_groups.h"
#include "lammps/kspace/coulomb_model.h"

#include "core/solve/circuit.h"
#include "core/solve/precondition/preconditioner.h"

#include "fix.h"

namespace lammps_electrode {

// What differs from the previous evaluation. The same on all ranks.
struct Changes {
  bool setup = false;        // a run, a minimisation or a frame of a rerun starts
  bool between_runs = false; // commands may have run since the previous evaluation
  bool new_step = false;     // dynamics has advanced by one timestep
  bool trial = false;        // a state that another command may throw away
  bool relisted = false;     // LAMMPS has renumbered its atoms, or the groups have changed
  bool slots = false, positions = false, parameters = false, interaction = false;

  bool matrix() const { return slots || positions || parameters || interaction; }
};

// The index of the per-atom property d_`name`, or -1 for an empty name.
int find_property(LAMMPS *lmp, const std::string &user, const std::string &name,
                  const char *purpose);

class ElectrodeAtoms : protected Pointers {
public:
  ElectrodeAtoms(LAMMPS *lmp, const FixOptions &options, const CoulombModel &model)
      : Pointers(lmp), groups(lmp, options), options(options), model(model) {}

  int electrode_of_atom(int i) const { return groups.electrode_of_atom(i); }

  // Looks up the per-atom properties.
  void init();

  // Catches up with LAMMPS, and fills in `changes`. `messenger` is the fix, whose forward
  // communication must carry `addresses`. Collective.
  void follow(LAMMPS_NS::Fix *messenger, Changes &changes);

  // Whether LAMMPS still has the atoms where follow() found them.
  bool are_current() const;

  // Copies a vector by slot into one by atom, ghosts included. Collective.
  void scatter(const double *by_slot, double *by_atom);

  // Each electrode's sum of a vector by slot. Collective.
  std::vector<double> totals(const double *by_slot) const;

  // The electrode atoms of all ranks. Collective.
  double total_count() const;

  // Local, then ghost electrode atoms. Collective.
  std::vector<elec_electrode_atom> describe();

  int count() const { return static_cast<int>(own.size()); }
  elec_points points() const { return {count(), x.data()}; }

  ElectrodeGroups groups;

  // Indices of atoms: local ones, and local ones followed by ghosts.
  std::vector<int> own, with_ghosts, electrolyte, electrolyte_with_ghosts;

  // By slot. Hardness (Thomas-Fermi included) and electronegativity are in Gaussian units.
  std::vector<int> electrode;
  std::vector<int64_t> ids;
  std::vector<double> x, width2, hardness, electronegativity;

  // By atom, ghosts included.
  std::vector<double> atom_width2, addresses;

private:
  bool members_are_current() const;
  bool relist(LAMMPS_NS::Fix *messenger);
  elec_address address_of(int i) const;
  bool read_parameters(std::string &problem);

  const FixOptions &options;
  const CoulombModel &model;
  int eta_property = -1, hardness_property = -1, electronegativity_property = -1;
  std::unique_ptr<elec_halo, Destroy<elec_halo_destroy>> halo;
};

} // namespace lammps_electrode
#endif
