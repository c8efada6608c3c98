// The checks of a script that has an electrode fix: whether the forces are the slope of the energy
// that the charges minimise, and whether the set-up can mean what its author wants. Each finding is
// one warning. All functions are collective.
#ifndef ELECTRODE_AUDIT_H
#define ELECTRODE_AUDIT_H

#include "lammps/fix/bonded_pairs.h"
#include "lammps/fix/finite_field.h"

#include "fix.h"

#include <set>
#include <vector>

namespace lammps_electrode {

class Audit : protected Pointers {
public:
  struct Subject {
    LAMMPS_NS::Fix *fix;
    const FixOptions &options;
    const CoulombModel &model;
    const ElectrodeAtoms &atoms;
    const FiniteField *field; // null without ffield
  };

  Audit(LAMMPS *lmp, const Subject &subject) : Pointers(lmp), subject(subject) {}

  // Before a run: what can be told from the commands alone.
  void init();

  // After the first forces of a run.
  void check_start(const BondedPairs &bonded, bool holds_potentials);

  // After each evaluation, of which the first step of dynamics shows what is frozen.
  void check_motion(const Changes &changes, const BondedPairs &bonded);

  // When the electrodes' atoms may be others than at the start.
  void check_new_members();

  // For held charges in a finite field, whose energy is exact only if no field is left behind the
  // electrodes.
  void check_leak(double share);

  // Whether a fix acts between the electrode fix and the forces.
  bool any_later_fix() const { return !later_fixes.empty(); }

  // The first follows the solve and the second the forces. Warns if a charge has changed in
  // between.
  void note_charges();
  void check_charges();

private:
  // Says nothing for an empty message, or one that was given before. Rank 0's message counts.
  void warn(const char *file, int line, const std::string &message);

  void refuse_commands() const;
  std::string energy_advice() const;
  void check_known_clashes();
  void check_tempering();
  void check_images();
  void check_widths();
  void check_reference();
  void check_thermostats();

  // In audit_coulomb.cpp.
  void check_coulomb_terms();
  void check_exclusions();

  Subject subject;
  std::string later_fixes;
  std::vector<double> charges;
  std::vector<std::pair<int64_t, std::array<double, 3>>> start; // of this rank's electrode atoms
  std::vector<int> metal_types; // by type, whether an electrode has it
  std::set<std::string> given;
  bool start_is_due = false, first_step_is_due = false, warned_late = false, noted_bonds = false;
};

} // namespace lammps_electrode
#endif
