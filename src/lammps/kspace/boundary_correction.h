// How a lattice sum, which is periodic in three directions, is made to serve the box's boundaries.
#ifndef ELECTRODE_BOUNDARY_CORRECTION_H
#define ELECTRODE_BOUNDARY_CORRECTION_H

#include "lammps/host/host.h"

#include "core/boundary/dipole.h"

#include "kspace.h"

namespace lammps_electrode {

// The base class is the fully periodic box.
class BoundaryCorrection {
public:
  virtual ~BoundaryCorrection() = default;

  // The one that kspace_modify asks for, after checking that it fits the box.
  static std::unique_ptr<BoundaryCorrection> make(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace,
                                                  double relative_accuracy);

  // The padded cell and its Green's function.
  virtual elec_green green(const elec_cell &box, double g) const { return {box, g, false}; }

  virtual elec_dipole_term dipole_term() const { return {}; }
  virtual bool exerts_force(int /*axis*/) const { return true; }

  // Why the correction may be poor for this box, if it may.
  virtual std::string doubt(const elec_cell & /*box*/) const { return ""; }
};

// kspace_modify slab F (EW3DC), or without `corrected` slab nozforce.
class SlabDipole : public BoundaryCorrection {
public:
  SlabDipole(double factor, bool corrected) : factor(factor), corrected(corrected) {}
  elec_green green(const elec_cell &box, double g) const override;
  elec_dipole_term dipole_term() const override { return {{false, false, corrected}}; }
  bool exerts_force(int axis) const override { return corrected || axis != 2; }
  std::string doubt(const elec_cell &box) const override;

private:
  double factor;
  bool corrected;
};

// kspace_modify slab ew2d: the exact 2D sum, by a truncated Green's function.
class Slab2d : public BoundaryCorrection {
public:
  explicit Slab2d(double relative_accuracy);
  elec_green green(const elec_cell &box, double g) const override;

private:
  double margin; // in units of 1 / g
};

// kspace_modify wire F, or without `corrected` wire noxyforce.
class WireDipole : public BoundaryCorrection {
public:
  WireDipole(double factor, bool corrected) : factor(factor), corrected(corrected) {}
  elec_green green(const elec_cell &box, double g) const override;
  elec_dipole_term dipole_term() const override { return {{corrected, corrected, false}}; }
  bool exerts_force(int axis) const override { return corrected || axis == 2; }

private:
  double factor;
  bool corrected;
};

} // namespace lammps_electrode
#endif
