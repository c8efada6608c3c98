// ffield on: the voltage between two electrodes as a uniform field across a periodic cell.
#ifndef ELECTRODE_FINITE_FIELD_H
#define ELECTRODE_FINITE_FIELD_H

#include "lammps/fix/electrode_atoms.h"

#include <array>

namespace lammps_electrode {

class FiniteField : protected Pointers {
public:
  FiniteField(LAMMPS *lmp, std::string fix_id, const CoulombModel &model,
              const ElectrodeAtoms &atoms)
      : Pointers(lmp), fix_id(std::move(fix_id)), model(model), atoms(atoms) {}
  ~FiniteField() override;

  // Defines the fix that applies the field, and the variables that scripts can read. Collective.
  void publish();
  void init() const;

  // Updates `heights`; at `setup` it also decides which electrode is on top. Collective.
  void follow(bool setup);

  // What the field adds to the potential that drives a slot, per volt on electrode `e`.
  double drive(int e, int slot) const;

  double strength_for(const std::vector<double> &volts) const;

  // The z of an electrolyte atom's charge: with `unwrap` by its image flags, else that of its image
  // between the electrodes.
  double height_of(int i, bool unwrap) const;

  // What fix_modify ID_efield energy yes has put into pe. Collective.
  double energy_in_pe() const;

  // As of the last follow().
  bool electrodes_face_along_z() const;

  double strength = 0;         // along z, in volts per length
  std::vector<double> heights; // by slot: z, of the image that keeps the electrode in one piece

private:
  using Range = std::array<double, 2>;
  std::array<Range, 2> ranges(bool whole) const;
  double nearest_image(double z, double centre) const;
  void orient();

  std::string fix_id;
  const CoulombModel &model;
  const ElectrodeAtoms &atoms;
  int top = 0;
  std::array<double, 2> centres{}, thicknesses{};
};

} // namespace lammps_electrode
#endif
