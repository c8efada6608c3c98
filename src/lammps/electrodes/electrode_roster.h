// All electrode atoms of all ranks, in the order of the matrix: by electrode, then by ID.
#ifndef ELECTRODE_ELECTRODE_ROSTER_H
#define ELECTRODE_ELECTRODE_ROSTER_H

#include "lammps/electrodes/electrode_atoms.h"

#include "core/matrix/matrix_file.h"

namespace lammps_electrode {

class ElectrodeRoster {
public:
  ElectrodeRoster() = default;

  // Collective.
  ElectrodeRoster(const elec_context &context, const ElectrodeAtoms &atoms);

  // The row of each slot, or -1.
  std::vector<int> rows_of(const ElectrodeAtoms &atoms) const;

  // Whether these are the atoms that it lists. Collective.
  bool lists(const ElectrodeAtoms &atoms) const;

  // From vectors by slot, `width` numbers to an atom, to a whole one on every rank. Collective.
  std::vector<double> gather(const std::vector<int> &rows, const double *by_slot,
                             int width = 1) const;
  static std::vector<double> pick(const std::vector<int> &rows, const std::vector<double> &whole,
                                  int width = 1);

  int size() const { return static_cast<int>(ids.size()); }
  elec_file file(const std::string &path) const { return {path.c_str(), ids.data(), {}}; }

private:
  elec_context context{};
  std::vector<std::pair<int64_t, int64_t>> keys;
  std::vector<int64_t> ids;
};

// Stops unless the `status` of writing `file` is good.
void check_written(LAMMPS *lmp, elec_status status, const elec_file &file);

} // namespace lammps_electrode
#endif
