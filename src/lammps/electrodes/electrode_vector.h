// The electrodes' interactions without a stored matrix: the electrolyte's potential phi, the
// product of A with a vector, and the forces that the Gaussians add to those of point charges.
#ifndef ELECTRODE_ELECTRODE_VECTOR_H
#define ELECTRODE_ELECTRODE_VECTOR_H

#include "lammps/electrodes/bonded_pairs.h"
#include "lammps/electrodes/electrode_pairs.h"
#include "lammps/host/schedule.h"

#include "compute.h"

namespace lammps_electrode {

class ElectrodeVector : protected Pointers {
public:
  ElectrodeVector(LAMMPS *lmp, const Surroundings &around, ElectrodeAtoms &atoms);

  // All collective. Vectors are by slot.
  void follow(Occasion occasion, bool starting);
  void refuse_overlaps();
  void electrolyte_potential(double *phi);

  // The first must follow follow(). The second then holds until the next, even if atoms move.
  void prepare_products();
  void multiply(const double *charges, double *product);

  // Finds the forces for the next add_corrections() and the kspace style's next compute() now,
  // while the lists are in the cache. Nothing may change a position or a charge in between.
  void prepare_forces(int eflag, int vflag);

  // Adds the Gaussian and hardness terms to the forces, and to the pair style's energy and virial.
  void add_corrections(int eflag, int vflag, bool with_virial);

  // Reports the same terms, pair by pair, to a tally compute.
  void report_corrections(LAMMPS_NS::Compute &tally);

  BondedPairs bonded;

private:
  double skin() const;
  void renew_plans();
  void list_electrolyte();
  template <typename Visitor> void each_gaussian_pair(Visitor visit);
  // Adds the sum over `near`, and what `long_range` adds to an array, which is timed as `stage`.
  template <typename LongRange>
  void add_both_ranges(elec_near *near, elec_atoms charges, Stopwatch::Stage stage,
                       LongRange long_range, double *potential);
  void start_corrections(int vflag);
  void sum_corrections();
  bool completes_taper() const { return model.screening.shielded && model.kspace; }
  bool has_forces() const { return gaussians || completes_taper() || bonded.mends_electrodes(); }
  double allowed_rounding() const;
  bool has_rough_products() const;
  elec_atoms view(const double *q) const { return {model.site_x, q, atoms.atom_width2.data()}; }

  const ElectrodeSettings &options;
  const CoulombModel &model;
  Stopwatch &watch;
  ElectrodeAtoms &atoms;
  const bool gaussians; // else the pair style supplies their forces
  Occasion occasion = Occasion::OTHER;
  std::vector<double> planned_for;
  Near from_electrolyte, onto_electrolyte;
  ElectrodePairs among_electrodes;
  // Uncharged atoms are left out of the lists, and electrodes at rest need no skin.
  std::vector<int> charged, charged_with_ghosts, uncharged;
  bool listed_at_rest = false;
  bigint lists_for = 0, places_seen = 0; // versions
  std::vector<double> trial_charges, long_range_part;
  FieldBuffer electrode_buffer, electrolyte_buffer;
  elec_field on_electrodes{}, on_electrolyte{};
  std::optional<int> prepared_vflag;
};

} // namespace lammps_electrode
#endif
