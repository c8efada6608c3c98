// How the Coulomb sum of this simulation is split: which styles supply its parts.
#ifndef ELECTRODE_COULOMB_MODEL_H
#define ELECTRODE_COULOMB_MODEL_H

#include "lammps/kspace/electrode_kspace.h"
#include "lammps/split/reaxff.h"

#include "core/near/near.h"

namespace lammps_electrode {

class CoulombModel : protected Pointers {
public:
  explicit CoulombModel(LAMMPS *lmp) : Pointers(lmp), sites(lmp) {}

  // `user` names the fix or compute in errors. `gaussian_style` is the pair style that supplies the
  // widths and the short-range terms, or ReaxFF, or empty.
  void init(const std::string &user, const std::string &gaussian_style);

  bool is_initialised() const { return screening.cutoff > 0; }

  // The pair style or sub-style that has Gaussian charges, or empty.
  std::string find_gaussian_style() const;

  // Brings the kspace style and the sites up to date with the atoms and the box. Collective.
  void follow();

  // The same, with a copy `x` of the positions.
  void follow(const double *x);

  // Numbers that change whenever the potential between two given places does.
  std::vector<double> signature() const;

  // 1 / eta^2 from the Gaussian pair style; zero for a point charge, or without such a style.
  double width2_of_type(int type) const;

  // All zeros without ReaxFF.
  ReaxFF::Element element_of_type(int type) const {
    return screening.shielded ? elements[type] : ReaxFF::Element{};
  }

  // How far single precision may move an atom in the short-range potential. Zero forbids it.
  double allowed_rounding() const;

  // The internal potential, in charge / length, of one volt (or what the unit style has for it).
  double volt() const;

  elec_context context{};
  elec_screening screening{};
  double relative_accuracy = 0;
  ElectrodeKSpace *kspace = nullptr; // null for the Wolf sum, and for ReaxFF as it was fitted
  ChargeSites sites;
  const double *site_x = nullptr;

private:
  void init_gaussians(const std::string &user, const std::string &gaussian_style);
  void init_reaxff(const std::string &user);
  void use_kspace(const std::string &user);
  bool pair_style_has_changed() const;

  std::vector<ReaxFF::Element> elements;
  std::string gaussian_name;
  const double *eta_of_type = nullptr;
};

} // namespace lammps_electrode
#endif
