#include "lammps/fix/finite_field.h"

#include "lammps/fix/fix_field.h"

#include "atom.h"
#include "domain.h"
#include "force.h"
#include "input.h"
#include "modify.h"
#include "variable.h"

#include <algorithm>
#include <cmath>

namespace lammps_electrode {

namespace {

// Atoms this near, in angstroms, across the periodic boundary are parts of one electrode.
constexpr double WIDEST_SEAM = 5;

} // namespace

FiniteField::~FiniteField() {
  if (dynamic_cast<FixField *>(modify->get_fix_by_id(fix_id + "_efield")))
    modify->delete_fix(fix_id + "_efield");
}

void FiniteField::publish() {
  orient();
  auto *fix = dynamic_cast<FixField *>(modify->add_fix(fix_id + "_efield all electrode/field", 0));
  if (fix) fix->attach(&strength);
}

void FiniteField::init() const {
  if (!domain->zperiodic)
    stop(FLERR, lmp,
         "ffield on needs a box that is periodic in z. Use boundary p p p and no "
         "kspace_modify slab, or ffield off");
  if (!domain->xperiodic || !domain->yperiodic)
    stop(FLERR, lmp,
         "ffield on needs boundary p p p: it does not work with a wire. Use ffield off");
  if (!modify->get_fix_by_id(fix_id + "_efield"))
    warn(FLERR, lmp,
         "Fix {}_efield was removed, so atoms feel the field of ffield on only if "
         "another fix applies it",
         fix_id);
}

double FiniteField::nearest_image(double z, double centre) const {
  return z - domain->zprd * std::round((z - centre) / domain->zprd);
}

// The lowest and highest z of each electrode, in the box or with `whole` round its centre.
std::array<FiniteField::Range, 2> FiniteField::ranges(bool whole) const {
  double bounds[2][2] = {{-INFINITY, -INFINITY}, {-INFINITY, -INFINITY}};
  for (int i = 0; i < atom->nlocal; i++) {
    const int e = atoms.electrode_of_atom(i);
    if (e < 0) continue;
    const double z = whole ? nearest_image(atom->x[i][2], centres[e]) : atom->x[i][2];
    bounds[e][0] = std::max(bounds[e][0], -z);
    bounds[e][1] = std::max(bounds[e][1], z);
  }
  MPI_Allreduce(MPI_IN_PLACE, bounds, 4, MPI_DOUBLE, MPI_MAX, world);
  return {{{-bounds[0][0], bounds[0][1]}, {-bounds[1][0], bounds[1][1]}}};
}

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

  input->variable->set(compose("{0}_ffield_vtop equal f_{0}[{1}]", fix_id, 1 + top));
  input->variable->set(compose("{0}_ffield_vbot equal f_{0}[{1}]", fix_id, 2 - top));
  input->variable->set(
      compose("{0}_ffield_zfield equal (v_{0}_ffield_vbot-v_{0}_ffield_vtop)/lz", fix_id));
}

void FiniteField::follow(bool setup) {
  if (setup) orient();
  heights.resize(atoms.count());
  for (int slot = 0; slot < atoms.count(); slot++)
    heights[slot] = nearest_image(atoms.x[3 * slot + 2], centres[atoms.electrode[slot]]);
  const std::array<Range, 2> range = ranges(true);
  for (int e = 0; e < 2; e++) {
    centres[e] = (range[e][0] + range[e][1]) / 2;
    thicknesses[e] = range[e][1] - range[e][0];
  }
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

double FiniteField::energy_in_pe() const {
  LAMMPS_NS::Fix *fix = modify->get_fix_by_id(fix_id + "_efield");
  return fix && fix->thermo_energy ? fix->compute_scalar() : 0;
}

double FiniteField::drive(int e, int slot) const {
  return (e == top ? -1 : 1) * heights[slot] / domain->zprd;
}

double FiniteField::strength_for(const std::vector<double> &volts) const {
  return (volts[1 - top] - volts[top]) / domain->zprd;
}

double FiniteField::height_of(int i, bool unwrap) const {
  double site[3];
  domain->unmap(&model.site_x[3 * i], atom->image[i], site);
  return unwrap ? site[2] : nearest_image(site[2], (centres[0] + centres[1]) / 2);
}

} // namespace lammps_electrode
