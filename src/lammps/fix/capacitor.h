// The electrodes as a linear circuit. Their charges are those at zero volts plus a response to each
// electrode's potential, so all modes and constraints come down to choosing these few potentials.
#ifndef ELECTRODE_CAPACITOR_H
#define ELECTRODE_CAPACITOR_H

#include "lammps/fix/charge_solver.h"
#include "lammps/fix/finite_field.h"

namespace lammps_electrode {

// What an evaluation leaves behind.
struct CapacitorState {
  std::vector<double> potentials, charges, zero_volt_charges; // by electrode
  std::vector<double> capacitance, elastance;                 // row by row
  std::vector<double> phi;                                    // by slot

protected:
  std::vector<std::vector<double>> responses; // by electrode and slot, per volt
  double responses_serve = 0; // the sum of the potentials up to which they are exact enough
  double response_weight = 0; // above zero while they are outdated
  bool is_complete = true;
  std::vector<double> from_electrolyte, at_zero_volts;
};

class Capacitor : public CapacitorState {
public:
  struct Relaxation {
    std::vector<double> charges; // their changes, by slot
    double energy;               // the change of the electrostatic energy, in Gaussian units
    double field;                // the new strength of the finite field
  };

  // `field` is null without ffield.
  Capacitor(LAMMPS *lmp, const SolverParts &parts, FiniteField *field);

  // Finds the zero-volt charges, and the responses if they have changed. While electrodes move,
  // that is a solve each; with `potentials_given` it then waits until somebody asks. Collective.
  void follow(const Changes &changes, bool potentials_given);

  // Makes up for what follow() has put off. All below but apply() and `charges` needs that.
  void complete();

  // Gives the atoms, ghosts included, the charges for these potentials. Collective.
  void apply(const std::vector<double> &volts);

  // Goes back to an earlier state, apart from the atoms' charges.
  void restore(const CapacitorState &earlier);

  // How the electrodes would follow a potential that is `added` at their atoms, with their
  // potentials or else their charges held. Changes nothing. Collective.
  Relaxation relax(const std::vector<double> &added, bool potentials_held) const;

  std::vector<double> charges_at(const std::vector<double> &volts) const;

  // With neutral electrodes the last charge is ignored, and the potentials sum to zero.
  std::vector<double> potentials_for(std::vector<double> totals) const;

  // Shifts all potentials alike, so that the charges sum to `total`.
  void shift_to_total(std::vector<double> &volts, double total) const;

  // Between the first two electrodes, for opposite charges.
  double pair_capacitance() const;

  // The share of an applied finite field that is left behind the empty electrodes. Collective.
  double leak() const;

  double bytes() const { return solver->bytes(); }

  const int size;

private:
  void find_parts(int first_channel);
  void find_responses(int first_channel, double weight);
  double drive(int e, int slot) const;

  LAMMPS *lmp;
  SolverParts parts;
  FiniteField *field;
  std::unique_ptr<ChargeSolver> solver;
  std::vector<double> work;
};

} // namespace lammps_electrode
#endif
