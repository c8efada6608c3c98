// The electrodes' interactions without a stored matrix: the electrolyte's potential phi, the
// product of A with a vector, and the forces that the Gaussians add to those of point charges.
#ifndef ELECTRODE_ELECTRODE_VECTOR_H
#define ELECTRODE_ELECTRODE_VECTOR_H

#include "lammps/fix/bonded_pairs.h"
#include "lammps/fix/electrode_pairs.h"
#include "lammps/host/stopwatch.h"

#include "compute.h"

namespace lammps_electrode {

class ElectrodeVector : protected Pointers {
public:
  // Without `gaussians`, the pair style supplies the Gaussian forces. `rough_products` may be in
  // single precision, as far as the kspace accuracy allows.
  ElectrodeVector(LAMMPS *lmp, const CoulombModel &model, ElectrodeAtoms &atoms, Stopwatch &watch,
                  bool gaussians, bool rough_products);

  // All collective. Vectors are by slot.
  void follow(const Changes &changes);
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

  const BondedPairs &bonded_pairs() const { return bonded; }

private:
  double skin() const;
  template <typename Visit> void each_gaussian_pair(Visit visit);
  elec_status list(const Near &near, const std::vector<int> &targets,
                   const std::vector<int> &sources, double skin);
  // Adds the sum over `near`, and what `long_range` adds to an array, which is timed as `stage`.
  template <typename LongRange>
  void add_both_ranges(elec_near *near, elec_atoms charges, Stopwatch::Stage stage,
                       LongRange long_range, double *potential);
  void start_corrections(int vflag);
  void sum_gaussians();
  elec_atoms view(const double *q) const { return {model.site_x, q, atoms.atom_width2.data()}; }

  const CoulombModel &model;
  ElectrodeAtoms &atoms;
  Stopwatch &watch;
  bool gaussians, rough_products, products = false;
  Near from_electrolyte, onto_electrolyte;
  ElectrodePairs among_electrodes;
  BondedPairs bonded;
  // Uncharged atoms are left out of the lists, and electrodes at rest need no skin.
  std::vector<int> charged, charged_with_ghosts, uncharged;
  bool listed_at_rest = false;
  std::vector<double> trial_charges, long_range_part;
  FieldBuffer electrode_buffer, electrolyte_buffer;
  elec_field on_electrodes{}, on_electrolyte{};
  std::optional<int> prepared_vflag;
};

} // namespace lammps_electrode
#endif
