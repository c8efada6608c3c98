#include "lammps/kspace/boundary_correction.h"

#include "core/base/erf_series.h"

#include "domain.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

enum { WITH_TERM = 1, EXACT_2D = 3 }; // values of slabflag and wireflag

// No periodic image lies along z in a slab, so a tilt of that cell vector means nothing.
elec_cell upright(const elec_cell &box, double lateral_factor, double height) {
  const double shape[6] = {
      lateral_factor * box.edge[0][0], lateral_factor * box.edge[1][1], height, 0, 0,
      lateral_factor * box.edge[1][0]};
  return elec_cell_make(box.origin, shape, box.periodic);
}

// The boundary command's letters, with m for shrink-wrapping that has a minimum.
std::string boundary_letters(const LAMMPS_NS::Domain &domain) {
  std::string letters;
  for (const auto &faces : domain.boundary) {
    letters += std::string(letters.empty() ? "" : " ") + "pfsm"[faces[0]];
    if (faces[1] != faces[0]) letters += "pfsm"[faces[1]];
  }
  return letters;
}

} // namespace

std::unique_ptr<BoundaryCorrection>
BoundaryCorrection::make(LAMMPS *lmp, const LAMMPS_NS::KSpace &kspace, double relative_accuracy) {
  const std::string letters = boundary_letters(*lmp->domain);
  if (kspace.slabflag && kspace.wireflag)
    stop(FLERR, lmp, "kspace_modify slab and wire exclude each other. Keep one of them");

  if (kspace.slabflag) {
    if (letters != "p p f")
      stop(FLERR, lmp, "kspace_modify slab needs boundary p p f, not {}", letters);
    if (kspace.slabflag == EXACT_2D) return std::make_unique<Slab2d>(relative_accuracy);
    return std::make_unique<SlabDipole>(kspace.slab_volfactor, kspace.slabflag == WITH_TERM);
  }
  if (kspace.wireflag) {
    if (letters != "f f p")
      stop(FLERR, lmp, "kspace_modify wire needs boundary f f p, not {}", letters);
    if (lmp->domain->triclinic && (lmp->domain->xz != 0 || lmp->domain->yz != 0))
      stop(FLERR, lmp, "kspace_modify wire needs the wire along z. Set the xz and yz tilts to 0");
    return std::make_unique<WireDipole>(kspace.wire_volfactor, kspace.wireflag == WITH_TERM);
  }
  if (letters != "p p p")
    stop(FLERR, lmp,
         "The nonperiodic boundary {} needs a correction. Use boundary p p f with "
         "kspace_modify slab, or f f p with kspace_modify wire",
         letters);
  return std::make_unique<BoundaryCorrection>();
}

elec_green SlabDipole::green(const elec_cell &box, double g) const {
  return {upright(box, 1, factor * box.edge[2][2]), g, false};
}

// The longest wave along the slab is the slowest to die away across the vacuum.
std::string SlabDipole::doubt(const elec_cell &box) const {
  const elec_cell cell = upright(box, 1, box.edge[2][2]);
  const double wavelength = std::max(elec_cell_height(&cell, 0), elec_cell_height(&cell, 1));
  const double coupling = std::exp(-2 * M_PI * (factor - 1) * box.edge[2][2] / wavelength);
  if (!corrected || coupling < 1e-3) return "";
  return compose(
      "The box is too wide for kspace_modify slab {}: its images along z feel each other with "
      "a weight of up to {:.1g}. Use kspace_modify slab ew2d, which is exact",
      factor, coupling);
}

// The Gaussian blurs the cut in the Green's function, which must stay clear of the farthest pair.
Slab2d::Slab2d(double relative_accuracy)
    : margin(elec_erfc_reach(std::min(relative_accuracy, 1e-5) / 10)) {}

elec_green Slab2d::green(const elec_cell &box, double g) const {
  return {upright(box, 1, 2 * (box.edge[2][2] + margin / g)), g, true};
}

elec_green WireDipole::green(const elec_cell &box, double g) const {
  return {upright(box, factor, box.edge[2][2]), g, false};
}

} // namespace lammps_electrode
