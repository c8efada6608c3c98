// The electrodes as one kind of evaluation sees them: their atoms, interactions and charges.
#ifndef ELECTRODE_ELECTRODES_H
#define ELECTRODE_ELECTRODES_H

#include "lammps/electrodes/charge_solver.h"
#include "lammps/electrodes/finite_field.h"

namespace lammps_electrode {

// One evaluation.
struct Visit {
  Occasion occasion;
  bool starting;   // it is the first of a run or of a minimisation
  bool renumbered; // commands may have renumbered the atoms without building new lists
};

class Electrodes : protected Pointers {
public:
  // `field` is null without ffield.
  Electrodes(LAMMPS *lmp, const Surroundings &around, ElectrodeMatrix &matrix, FiniteField *field);
  ~Electrodes() override { elec_circuit_release(&outer); }

  // The first half of an evaluation, up to the zero-volt charges. All functions are collective.
  void find_potential(const Visit &visit);

  // The second half: gives the atoms, ghosts included, the charges for the `terminals`.
  void charge();

  // The responses and the zero-volt charges. Asking changes no later result.
  elec_parts &parts();

  // The circuit for small changes, as a voltmeter sees it. Without `whole` it has no zero-volt
  // charges.
  elec_circuit &outer_circuit(bool whole);

  // Adds the terms of the interactions and of the bands to those of the pair style.
  void add_corrections(int eflag, int vflag, bool with_virial);

  // What the minimised energy has beyond pe, by local atom, for these charges and potentials: the
  // work of the sources, the field's energy and the electronegativity term.
  std::vector<double> source_terms(const double *q, const std::vector<double> &volts) const;
  double source_energy(const double *q, const std::vector<double> &volts) const;

  // Of filling an electrode's band to this level. It is part of pe.
  double band_energy(int electrode, double level) const;

  // Refuses levels beyond a table.
  void check_levels(const std::vector<double> &some) const;

  double voltage(int electrode) const { return potentials[electrode] - levels[electrode]; }
  double field_strength() const { return field ? field->strength_for(potentials) : 0; }
  elec_wiring wiring() const {
    return {terminals.data(), total.has_value(), total.value_or(0) - carried,
            bands.empty() ? nullptr : bands.data()};
  }
  elec_working_point working_point() { return {potentials.data(), totals.data(), levels.data()}; }
  elec_capacitor *capacitor() const { return solutions.get(); }

  // The share of an applied finite field that is left behind the empty electrodes.
  double leak();

  ElectrodeAtoms atoms;
  ElectrodeVector interactions;
  std::vector<elec_terminal> terminals;
  std::optional<double> total;                    // of qtotal
  double carried = 0;                             // the charge of all molecules
  std::vector<double> potentials, totals, levels; // by electrode, as in elec_working_point
  std::vector<double> phi, charges;               // by slot, like the next
  std::vector<double> heights;  // with ffield: z, of the image that keeps them in one piece
  double energy_of_sources = 0; // set by the fix, where pe or a minimiser needs it

private:
  void follow_heights();
  void follow_bands();
  elec_parts &found_by(elec_status (*find)(elec_capacitor *, elec_parts **));

  const ElectrodeSettings &options;
  const CoulombModel &model;
  Stopwatch &watch;
  FiniteField *field;
  ChargeSolver solver;
  std::unique_ptr<elec_capacitor, Destroy<elec_capacitor_destroy>> solutions;
  bigint solutions_for = 0, heights_for = 0; // versions
  bool evaluated = false;
  std::vector<double> felt, leverage, like;
  std::vector<elec_band> bands;
  elec_circuit outer{};
};

} // namespace lammps_electrode
#endif
