// The checks of a script that has an electrode fix: whether the forces are the slope of the energy
// that the charges minimise, and whether the set-up can mean what its author wants. The audit only
// reads. Each finding is one warning or an error. All functions are collective.
#ifndef ELECTRODE_AUDIT_H
#define ELECTRODE_AUDIT_H

#include "lammps/electrodes/electrodes.h"

#include <set>
#include <vector>

namespace lammps_electrode {

// The styles whose trials insert atoms or change charges.
inline const std::vector<const char *> MONTE_CARLO = {
    "^gcmc", "^gemc", "^widom", "^atom/swap", "^mol/swap", "^neighbor/swap", "^charge/regulation",
    "^hmc"};

class Audit : protected Pointers {
public:
  // `field` is null without ffield.
  Audit(LAMMPS *lmp, const ScheduledFix &fix, const Surroundings &around, const FiniteField *field)
      : Pointers(lmp), fix(fix), options(around.options), model(around.model),
        groups(around.groups), field(field) {}

  // In audit_commands.cpp. Before a run: what can be told from the commands alone. The second needs
  // the model and the groups.
  void check_commands();
  void check_sources();

  // Before and after the forces of an evaluation.
  void after_charges(const Electrodes &electrodes, const Visit &visit);
  void after_forces(Electrodes &electrodes, bool starting);

private:
  // Says nothing for an empty message, or one that was given before. Rank 0's message counts.
  void warn(const char *file, int line, const std::string &message);

  // In audit_commands.cpp.
  void refuse_commands() const;
  std::string energy_advice() const;
  void check_known_clashes();
  void check_tempering();

  // In audit.cpp.
  void check_start(Electrodes &electrodes);
  void check_field(Electrodes &electrodes);
  void check_images(const ElectrodeAtoms &atoms);
  void check_other_fields(const ElectrodeAtoms &atoms);
  bool runs_on_along(const ElectrodeAtoms &atoms, int axis) const;
  void check_members(const ElectrodeAtoms &atoms);
  void check_widths(const ElectrodeAtoms &atoms);
  void check_thermostats(const ElectrodeAtoms &atoms);
  void check_late_charges(const ElectrodeAtoms &atoms);

  // In audit_reaxff.cpp.
  void check_reaxff(const ElectrodeAtoms &atoms);

  // In audit_coulomb.cpp.
  void check_coulomb_terms(const ElectrodeAtoms &atoms);
  void check_exclusions();

  const ScheduledFix &fix;
  const ElectrodeSettings &options;
  const CoulombModel &model;
  const ElectrodeGroups &groups;
  const FiniteField *field;
  std::vector<double> charges;
  std::vector<std::pair<int64_t, std::array<double, 3>>> start; // of this rank's electrode atoms
  std::vector<int> metal_types; // by type, whether an electrode has it
  bigint members_seen = 0;      // a version
  std::set<std::string> given;
  bool start_is_due = false, first_step_is_due = false, noted_bonds = false;
};

} // namespace lammps_electrode
#endif
