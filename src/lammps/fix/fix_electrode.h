// What the electrode fixes share: LAMMPS's life cycle and the outputs. A mode chooses the
// potentials.
#ifndef ELECTRODE_FIX_ELECTRODE_H
#define ELECTRODE_FIX_ELECTRODE_H

#include "lammps/fix/audit.h"
#include "lammps/fix/capacitor.h"
#include "lammps/host/schedule.h"
#include "lammps/split/charge_response.h"

#include "fix.h"

namespace lammps_electrode {

class FixElectrode : public ScheduledFix, public ChargeForecast, public ChargeResponse {
public:
  FixElectrode(LAMMPS *lmp, int narg, char **arg);
  ~FixElectrode() override;

  // The electrode fix of this simulation, or null.
  static FixElectrode *find(LAMMPS *lmp);

  int setmask() override;
  void post_constructor() override;
  int modify_param(int narg, char **arg) override;
  void forecast(std::vector<double> &q) override;

  void post_force(int vflag) override;
  void respond(const std::function<void()> &find_energies) override;

  // The work of the source must be minimised, even where it is no part of pe. LAMMPS adds such
  // energies only for fixes with a degree of freedom, so this fix has one on which nothing depends.
  int min_dof() override;
  double min_energy(double *forces) override;
  double max_alpha(double * /*direction*/) override;

  int pack_forward_comm(int count, int *list, double *buffer, int, int *) override;
  void unpack_forward_comm(int count, int first, double *buffer) override;
  void write_restart(FILE *file) override;
  void restart(char *buffer) override;

  double compute_scalar() override;
  double compute_vector(int electrode) override { return potential(electrode); }
  double compute_array(int row, int column) override;
  double memory_usage() override { return capacitor.bytes(); }

  // For the computes.
  const FixOptions &settings() const { return options; }
  const ElectrodeAtoms &electrodes() const { return atoms; }
  double potential(int electrode) const { return capacitor.potentials[electrode]; }
  const FiniteField *finite_field() const { return field.get(); }
  double field_strength() const { return field ? field->strength : 0; }
  const std::vector<double> &phi() const { return capacitor.phi; }
  bigint matrix_version() const { return matrix_changes; } // rises whenever A may have changed
  bool is_outdated() const; // by commands since the last run. Collective.
  Capacitor::Relaxation relax(const std::vector<double> &added) const {
    return capacitor.relax(added, holds_potentials());
  }

  // Whether a source holds the potentials; if not, the charges are held.
  virtual bool holds_potentials() const { return false; }

  // What the minimised energy has beyond the electrostatic one, for these charges of the local
  // atoms and this finite field: the work of the source, the field's energy and the
  // electronegativity term. Collective.
  double source_energy(const double *q, double strength) const;

  // For FixSource: the same as of the last evaluation, less what pe has from another fix.
  double energy_for_pe() const;
  std::string source_id() const { return std::string(id) + "_ELECTRODE_SOURCE"; }

protected:
  // The electrodes' potentials, given the `values` of the command and that of qtotal, if any.
  virtual std::vector<double> choose_potentials(const std::vector<double> &values,
                                                std::optional<double> total,
                                                const Changes &changes) = 0;

  // The charge that an atom may take on in an electrode of `size` atoms.
  virtual double largest_charge(double size) const;

  FixOptions options;
  CoulombModel model;
  ElectrodeAtoms atoms;
  Stopwatch watch{lmp};
  std::unique_ptr<ElectrodeVector> interactions;
  std::unique_ptr<FiniteField> field;
  Capacitor capacitor;
  bigint noise_steps = 0; // how many random numbers the thermo-potentiostat has drawn

private:
  void prepare_run() override;
  void before_forces(int vflag) override;
  void after_forces(int eflag, int vflag) override;
  void after_run() override;

  bool is_bypassed() const override {
    return thermo_energy && has_outside_callers && !awaits_forces;
  }
  void evaluate(Occasion occasion);
  void refuse_charged_field(double total) const;
  double fingerprint() const;
  std::vector<double> source_terms(const double *q, double strength) const; // by local atom
  void tally_source_terms(int eflag);
  void choose_charges(const Changes &changes);
  void write_phi();
  void report_time(bigint steps);

  Audit audit{lmp, {this, options, model, atoms, field.get()}};
  std::vector<double> signature, inputs;
  bool initialised_anew = false, between_runs = false;
  bool announced = false, has_outside_callers = false;
  bool starting = false, moved_in_trials = false;
  bool awaits_forces = false; // from an evaluation until the Gaussian terms are added
  double last_source_energy = 0, last_fingerprint = 0;
  std::vector<LAMMPS_NS::Compute *> tallies;
  bigint steps_timed = 0, lists_seen = 0, matrix_changes = 0;
  double kspace_seconds = 0;
};

} // namespace lammps_electrode
#endif
