// What the electrode fixes share: LAMMPS's life cycle and the outputs. A mode chooses the
// potentials.
#ifndef ELECTRODE_FIX_ELECTRODE_H
#define ELECTRODE_FIX_ELECTRODE_H

#include "lammps/fix/audit.h"
#include "lammps/fix/capacitor.h"

#include "fix.h"

namespace lammps_electrode {

class FixElectrode : public LAMMPS_NS::Fix, public ChargeForecast {
public:
  FixElectrode(LAMMPS *lmp, int narg, char **arg);

  // The electrode fix of this simulation, or null.
  static FixElectrode *find(LAMMPS *lmp);

  int setmask() override;
  void post_constructor() override;
  int modify_param(int narg, char **arg) override;
  void init() override;
  void forecast(std::vector<double> &q) override;

  void setup_pre_force(int /*vflag*/) override { evaluate(true); }
  void initial_integrate(int /*vflag*/) override { stepped = true; }
  void pre_force(int vflag) override;
  void min_pre_force(int /*vflag*/) override { evaluate(false); }
  void setup_pre_reverse(int eflag, int vflag) override;
  void pre_reverse(int eflag, int vflag) override;
  void min_pre_reverse(int eflag, int vflag) override { pre_reverse(eflag, vflag); }
  void post_run() override;

  // The work of the source must be minimised, but is no part of pe. LAMMPS adds such energies only
  // for fixes with a degree of freedom, so this fix has one on which nothing depends.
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

protected:
  // The electrodes' potentials, given the `values` of the command and that of qtotal, if any.
  virtual std::vector<double> choose_potentials(const std::vector<double> &values,
                                                std::optional<double> total,
                                                const Changes &changes) = 0;

  // The charge that an atom may take on in an electrode of `size` atoms.
  virtual double largest_charge(double size) const;

  // Whether a source holds the potentials in a minimisation; if not, the charges are held.
  virtual bool holds_potentials() const { return false; }

  FixOptions options;
  CoulombModel model;
  ElectrodeAtoms atoms;
  Stopwatch watch{lmp};
  std::unique_ptr<ElectrodeVector> interactions;
  std::unique_ptr<FiniteField> field;
  Capacitor capacitor;
  bigint noise_steps = 0; // how many random numbers the thermo-potentiostat has drawn

private:
  void mark_union_group();
  void evaluate(bool setup);
  void choose_charges(const Changes &changes);
  void write_phi();
  void report_time(bigint steps);

  Audit audit{lmp, {this, options, model, atoms, field.get()}};
  std::vector<double> signature, inputs;
  bool stepped = false, initialised_anew = false, between_runs = false;
  bool announced = false;
  std::vector<LAMMPS_NS::Compute *> tallies;
  bigint steps_timed = 0, lists_seen = 0;
  double kspace_seconds = 0;
};

} // namespace lammps_electrode
#endif
