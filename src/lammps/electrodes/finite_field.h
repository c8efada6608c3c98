// ffield on: the voltage between the first two electrodes as a uniform field across a periodic
// cell. It acts in the gap from the bottom electrode up to the top one. Which is which is settled
// once, and from then on the two are followed wherever they go.
#ifndef ELECTRODE_FINITE_FIELD_H
#define ELECTRODE_FINITE_FIELD_H

#include "lammps/electrodes/electrode_atoms.h"

#include <array>

namespace lammps_electrode {

class FiniteField : protected Pointers {
public:
  // What is carried from run to run. The centres count on through the periodic face.
  struct Bearing {
    int top;
    double bottom_centre, top_centre;
  };

  FiniteField(LAMMPS *lmp, const Surroundings &around) : Pointers(lmp), around(around) {}

  // Finds the electrodes, wherever commands have put them. With `settle` the choice of the top one
  // is final. Collective, like the next.
  void find(bool settle);

  // Follows electrodes that have moved a little.
  void track();

  std::optional<Bearing> bearing() const;
  void set_bearing(const Bearing &earlier);

  // By slot: z, of the image that keeps the electrode in one piece.
  std::vector<double> heights_of(const ElectrodeAtoms &atoms) const;

  // The z of an electrolyte atom's charge: with `unwrap` by its image flags, else that of its image
  // between the electrodes.
  double height_of(int i, bool unwrap) const;

  double image_in_gap(double z) const { return nearest_image(z, (centres[0] + centres[1]) / 2); }
  bool is_in_gap(int i) const;
  bool electrodes_face_along_z() const;

  // Along z, in volts per length.
  double strength_for(const std::vector<double> &volts) const;

  int top = 0;

private:
  using Range = std::array<double, 2>;
  std::array<Range, 2> ranges(bool whole) const;
  double nearest_image(double z, double centre) const;
  void orient();
  void recentre();

  const Surroundings &around;
  bool settled = false;
  std::array<double, 2> centres{}, thicknesses{};
};

} // namespace lammps_electrode
#endif
