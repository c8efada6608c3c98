// One evaluation of the long-range forces, which the electrode fix may begin and carry forward
// before LAMMPS asks for it:
//
//     begin() -> phi -> the solve -> complete() -> the field -> hold() -> take()
//
// begin() lists the electrolyte, whose transform the operator keeps after it has given phi.
// complete() adds all other charges, and falls back on all of them if the kept ones have changed.
#ifndef ELECTRODE_EVALUATION_H
#define ELECTRODE_EVALUATION_H

#include "lammps/split/charge_sites.h"

#include <optional>

namespace lammps_electrode {

class Evaluation : protected Pointers {
public:
  struct Sources {
    elec_charges all, missing; // the second are those that the operator has yet to transform
    elec_source_role role;
  };

  explicit Evaluation(LAMMPS *lmp) : Pointers(lmp) {}

  // For when the operator has changed.
  void discard();

  // Returns the `sources`, packed. The `targets` will follow them in this order, so that their
  // places on the mesh last. Makes tasks, like complete().
  elec_charges begin(const std::vector<int> &sources, const std::vector<int> &targets,
                     const double *site_x, int threads);

  // With `unchanged` the caller vouches for the atoms of begin(). Else they are compared, as the
  // timestep cannot tell. Collective.
  Sources complete(const double *site_x, bool unchanged, int threads);

  // Keeps a field until take(), which gives it up only if it has the parts that are `wanted`.
  void hold(const elec_field &field) { held = field; }
  std::optional<elec_field> take(int wanted);

  // The local atoms behind the sources of complete(), and behind the field.
  elec_subset atoms() const { return subset_of(listed); }

private:
  elec_charges pack(size_t first, const double *site_x, int threads);
  bool kept_are_unchanged(const double *site_x) const;

  bool begun = false;
  size_t kept = 0; // the first so many of `listed` are those of begin()
  std::vector<int> listed, next_in_line;
  std::vector<double> x, q;
  std::vector<char> is_listed;
  std::optional<elec_field> held;
};

} // namespace lammps_electrode
#endif
