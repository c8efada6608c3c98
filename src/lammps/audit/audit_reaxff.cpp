// Whether ReaxFF's energy is the one that the charges minimise.
#include "lammps/audit/audit.h"

#include "lammps/host/team.h"

#include "atom.h"
#include "force.h"

#include <cmath>

namespace lammps_electrode {

namespace {

// Of the sum of the terms without their signs. ReaxFF's own tables are about this good.
constexpr double ALLOWED_MISMATCH = 1e-6;

} // namespace

// Its taper cannot be read, and it may have lost pairs to special_bonds. So the energies are
// compared.
void Audit::check_reaxff(const ElectrodeAtoms &atoms) {
  if (!model.kspace && options.size() > 1)
    warn(FLERR,
         "ReaxFF's Coulomb term ends at 10 angstroms, so the electrodes do not feel each "
         "other across a wider gap, and the capacitance lacks that of the field between them. "
         "Add kspace_style pppm/electrode");
  const LAMMPS_NS::Pair &pair = *ReaxFF::find(lmp);
  if (!pair.compute_flag || !pair.eflag_global) return;

  elec_screening tapered = model.screening;
  tapered.g = 0;
  const Near near(allocated(lmp, elec_near_create(&model.context, &tapered, false)));
  const elec_atoms charges{model.site_x, atom->q, atoms.atom_width2.data()};
  std::vector<double> potential(atoms.count());
  in_team(model.context, [&] {
    check(lmp, elec_near_list(near.get(), charges, subset_of(atoms.own),
                              subset_of(atoms.with_ghosts), 0));
    elec_near_potential(near.get(), charges, false, potential.data());
  });
  double sums[2] = {-ReaxFF::charge_energy(lmp) / force->qqrd2e, 0};
  for (int slot = 0; slot < atoms.count(); slot++) {
    const double q = atom->q[atoms.own[slot]];
    const double term = q * (potential[slot] + atoms.hardness[slot] * q) / 2;
    sums[0] += term + q * atoms.electronegativity[slot];
    sums[1] += std::fabs(term) + std::fabs(q * atoms.electronegativity[slot]);
  }
  elec_sum(&model.context, sums, 2);
  if (std::fabs(sums[0]) > ALLOWED_MISMATCH * sums[1])
    stop(FLERR, lmp,
         "{}: ReaxFF's energy of the charges differs by {:.3g} kcal/mol from the one that they "
         "minimise. Use a force field whose taper runs from 0 to 10 angstroms, with no bonds, "
         "exclusions or coarse tables",
         options.name, force->qqrd2e * sums[0]);
}

} // namespace lammps_electrode
