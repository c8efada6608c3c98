#include "lammps/electrodes/finite_field.h"

#include "atom.h"
#include "domain.h"
#include "force.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// Atoms this near, in angstroms, across the periodic boundary are parts of one electrode.
constexpr double WIDEST_SEAM = 5;

} // namespace

double FiniteField::nearest_image(double z, double centre) const {
  return z - domain->zprd * std::round((z - centre) / domain->zprd);
}

// The lowest and highest z of each electrode, in the box or with `whole` round its centre.
std::array<FiniteField::Range, 2> FiniteField::ranges(bool whole) const {
  double bounds[2][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
  for (int i = 0; i < atom->nlocal; i++) {
    const int e = around.groups.electrode_of_atom(i);
    if (e < 0 || e > 1) continue;
    const double z = whole ? nearest_image(atom->x[i][2], centres[e]) : atom->x[i][2];
    bounds[e][0] = std::max(bounds[e][0], -z);
    bounds[e][1] = std::max(bounds[e][1], z);
  }
  MPI_Allreduce(MPI_IN_PLACE, bounds, 4, MPI_DOUBLE, MPI_MAX, world);
  return {{{-bounds[0][0], bounds[0][1]}, {-bounds[1][0], bounds[1][1]}}};
}

// The top electrode is the one with the highest atom.
void FiniteField::orient() {
  const std::array<Range, 2> range = ranges(false);
  top = range[1][1] > range[0][1];
  for (int e = 0; e < 2; e++) centres[e] = (range[e][0] + range[e][1]) / 2;

  // An electrode that the boundary cuts in two goes to the face that is farther from the other one.
  const int other = 1 - top;
  if (range[top][0] < range[other][0] &&
      range[top][0] + domain->zprd - range[top][1] < WIDEST_SEAM * force->angstrom) {
    const bool below = centres[other] > (domain->boxlo[2] + domain->boxhi[2]) / 2;
    centres[top] = centres[other] + (below ? -0.5 : 0.5) * domain->zprd;
    if (below) top = other;
  }
}

// The mean of an electrode's heights, as angles round the cell, does not depend on the images.
void FiniteField::recentre() {
  double sums[2][2] = {};
  for (int i = 0; i < atom->nlocal; i++) {
    const int e = around.groups.electrode_of_atom(i);
    if (e < 0 || e > 1) continue;
    sums[e][0] += std::cos(2 * M_PI * atom->x[i][2] / domain->zprd);
    sums[e][1] += std::sin(2 * M_PI * atom->x[i][2] / domain->zprd);
  }
  MPI_Allreduce(MPI_IN_PLACE, sums, 4, MPI_DOUBLE, MPI_SUM, world);
  const auto mean = [&](int e) {
    return std::atan2(sums[e][1], sums[e][0]) / (2 * M_PI) * domain->zprd;
  };
  const double bottom = nearest_image(mean(1 - top), centres[1 - top]);
  centres[top] = nearest_image(mean(top), bottom + centres[top] - centres[1 - top]);
  centres[1 - top] = bottom;
}

void FiniteField::find(bool settle) {
  if (settled)
    recentre();
  else
    orient();
  track();
  settled = settled || settle;
}

void FiniteField::track() {
  const std::array<Range, 2> range = ranges(true);
  for (int e = 0; e < 2; e++) {
    if (!(range[e][0] <= range[e][1])) continue;
    centres[e] = (range[e][0] + range[e][1]) / 2;
    thicknesses[e] = range[e][1] - range[e][0];
  }
}

std::optional<FiniteField::Bearing> FiniteField::bearing() const {
  return settled ? std::optional(Bearing{top, centres[1 - top], centres[top]}) : std::nullopt;
}

void FiniteField::set_bearing(const Bearing &earlier) {
  top = earlier.top;
  centres[1 - top] = earlier.bottom_centre;
  centres[top] = earlier.top_centre;
  settled = true;
}

std::vector<double> FiniteField::heights_of(const ElectrodeAtoms &atoms) const {
  std::vector<double> heights(atoms.count());
  for (int slot = 0; slot < atoms.count(); slot++) {
    const int e = atoms.electrode[slot];
    heights[slot] = e < 2 ? nearest_image(atoms.x[3 * slot + 2], centres[e])
                          : height_of(atoms.own[slot],
                                      slot >= atoms.conductors() && around.options.holds_field());
  }
  return heights;
}

bool FiniteField::is_in_gap(int i) const {
  const double z = height_of(i, false);
  return z >= centres[1 - top] && z <= centres[top];
}

// Combs may reach into each other. Side by side, they have no gap along z for the field to act in.
bool FiniteField::electrodes_face_along_z() const {
  const double apart = std::fabs(nearest_image(centres[0], centres[1]) - centres[1]);
  const double thicker = std::max(thicknesses[0], thicknesses[1]);
  const double thinner = std::min(thicknesses[0], thicknesses[1]);
  const bool side_by_side = apart < (thicker - thinner) / 2 + thinner / 4 + force->angstrom / 2;
  const bool endless =
      thicker > domain->zprd / 2 && domain->zprd - thicker < WIDEST_SEAM * force->angstrom;
  return !side_by_side && !endless;
}

double FiniteField::strength_for(const std::vector<double> &volts) const {
  return (volts[1 - top] - volts[top]) / domain->zprd;
}

double FiniteField::height_of(int i, bool unwrap) const {
  double site[3];
  domain->unmap(&around.model.site_x[3 * i], atom->image[i], site);
  return unwrap ? site[2] : image_in_gap(site[2]);
}

} // namespace lammps_electrode
