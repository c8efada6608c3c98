// What the electrode fixes share: LAMMPS's life cycle and the outputs.
#ifndef ELECTRODE_FIX_ELECTRODE_H
#define ELECTRODE_FIX_ELECTRODE_H

#include "lammps/audit/audit.h"
#include "lammps/electrodes/electrodes.h"
#include "lammps/split/charge_response.h"

namespace lammps_electrode {

class FixElectrode : public ScheduledFix, public ChargeForecast, public ChargeResponse {
public:
  FixElectrode(LAMMPS *lmp, int narg, char **arg, Held held);
  ~FixElectrode() override;

  // The electrode fix of this simulation, or null.
  static FixElectrode *find(LAMMPS *lmp);

  int setmask() override;
  void post_constructor() override;
  int modify_param(int narg, char **arg) override;
  void post_force(int vflag) override;
  int pack_forward_comm(int count, int *list, double *buffer, int, int *) override;
  void unpack_forward_comm(int count, int first, double *buffer) override;

  // In fix_kspace.cpp: what the kspace style asks.
  void forecast(std::vector<double> &q) override;
  std::string neutrality_advice() const override;
  bool completes_reaxff() const override { return options.has_reaxff(); }
  void respond(const std::function<void()> &find_energies) override;

  // In fix_restart.cpp.
  void write_restart(FILE *file) override;
  void restart(char *buffer) override;

  // In fix_outputs.cpp, like all the rest.
  double compute_scalar() override;
  double compute_vector(int electrode) override { return present().voltage(electrode); }
  double compute_array(int row, int column) override;
  double memory_usage() override { return matrix.bytes(); }

  // The work of the source must be minimised, even where it is no part of pe. LAMMPS adds such
  // energies only for fixes with a degree of freedom, so this fix has one on which nothing depends.
  int min_dof() override;
  double min_energy(double *forces) override;
  double max_alpha(double * /*direction*/) override;

  // The evaluation that outputs come from. Collective.
  Electrodes &present();

  // The same, with the atoms' present numbers. Null if commands have changed more than those.
  Electrodes *with_present_atoms();

  // Into an electrode during the last step.
  double current(int electrode) const { return currents[electrode]; }

  // Whether commands have moved atoms or set charges since the last run. Collective.
  bool is_outdated() const;

  // For FixSource: the energy of the sources, less what pe has from another fix.
  double energy_for_pe();
  std::string source_id() const { return std::string(id) + "_ELECTRODE_SOURCE"; }

  const ElectrodeSettings &settings() const { return options; }
  const FiniteField *finite_field() const { return field.get(); }

protected:
  // May change the terminals' values, which are those of the command. With `afresh`, the charges of
  // the atoms may not be the last that the fix gave them. With `lasting` this is no mere reading.
  virtual void adjust(Electrodes & /*electrodes*/, Occasion, bool /*afresh*/, bool /*lasting*/) {}

  ElectrodeSettings options;
  CoulombModel model;
  bigint noise_steps = 0; // how many random numbers the thermo-potentiostat has drawn

private:
  void prepare_run() override;
  void before_forces(int vflag) override;
  void after_forces(int eflag, int vflag) override;
  void after_run() override;
  bool is_bypassed() const override;

  void evaluate(elec_purpose purpose, const Visit &visit);
  void aside(bool renumbered, const std::function<void()> &work);
  void read_values();
  void refuse_charged_field(const Electrodes &electrodes) const;
  std::optional<double> replaced_charges() const;
  double fingerprint() const;
  bool mends_bonded_pairs() const;
  void write_phi() const;
  void report_time(bigint steps);

  Stopwatch watch{lmp};
  ElectrodeGroups groups{lmp, options};
  Surroundings around;
  ElectrodeMatrix matrix{lmp, around};
  std::unique_ptr<FiniteField> field;
  Audit audit;

  // Plain steps, all other evaluations and readings each have their own, so that none leaves a
  // trace in the others. They share the stored matrix.
  std::array<std::unique_ptr<Electrodes>, ELEC_PURPOSES> by_purpose;
  Electrodes *latest = nullptr;
  std::optional<double> read_for; // the replaced_charges() that the last reading was for

  std::vector<double> values;                  // of the command, and then of qtotal
  std::vector<double> totals_before, currents; // by electrode
  std::vector<double> *relayed = nullptr;
  bool evaluating = false;
  bool awaits_forces = false; // from an evaluation until the Gaussian terms are added
  bool announced = false, has_outside_callers = false, integrated = false;
  std::optional<double> last_fingerprint; // between runs
  std::vector<LAMMPS_NS::Compute *> tallies;
  bigint steps_timed = 0;
  double kspace_seconds = 0;
};

} // namespace lammps_electrode
#endif
