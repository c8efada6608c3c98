#include "lammps/electrodes/electrode_roster.h"

#include <algorithm>
#include <numeric>

namespace lammps_electrode {

ElectrodeRoster::ElectrodeRoster(const elec_context &context, const ElectrodeAtoms &atoms)
    : context(context) {
  std::vector<int64_t> mine;
  for (int slot = 0; slot < atoms.count(); slot++)
    mine.insert(mine.end(), {atoms.electrode[slot], atoms.ids[slot]});
  const int count = static_cast<int>(mine.size());
  std::vector<int> counts(context.size), starts(context.size + 1);
  MPI_Allgather(&count, 1, MPI_INT, counts.data(), 1, MPI_INT, context.comm);
  std::partial_sum(counts.begin(), counts.end(), starts.begin() + 1);
  std::vector<int64_t> all(starts.back());
  MPI_Allgatherv(mine.data(), count, MPI_INT64_T, all.data(), counts.data(), starts.data(),
                 MPI_INT64_T, context.comm);
  for (size_t n = 0; n < all.size(); n += 2) keys.emplace_back(all[n], all[n + 1]);
  std::sort(keys.begin(), keys.end());
  for (const auto &key : keys) ids.push_back(key.second);
}

std::vector<int> ElectrodeRoster::rows_of(const ElectrodeAtoms &atoms) const {
  std::vector<int> rows;
  for (int slot = 0; slot < atoms.count(); slot++) {
    const std::pair<int64_t, int64_t> key(atoms.electrode[slot], atoms.ids[slot]);
    const auto place = std::lower_bound(keys.begin(), keys.end(), key);
    rows.push_back(place != keys.end() && *place == key ? static_cast<int>(place - keys.begin())
                                                        : -1);
  }
  return rows;
}

bool ElectrodeRoster::lists(const ElectrodeAtoms &atoms) const {
  const std::vector<int> rows = rows_of(atoms);
  auto strangers = static_cast<double>(std::count(rows.begin(), rows.end(), -1));
  elec_sum(&context, &strangers, 1);
  return strangers == 0 && atoms.total_count == size();
}

std::vector<double> ElectrodeRoster::gather(const std::vector<int> &rows, const double *by_slot,
                                            int width) const {
  std::vector<double> whole(ids.size() * width);
  for (size_t slot = 0; slot < rows.size(); slot++)
    for (int n = 0; n < width; n++) whole[rows[slot] * width + n] = by_slot[slot * width + n];
  elec_sum(&context, whole.data(), size() * width);
  return whole;
}

std::vector<double> ElectrodeRoster::pick(const std::vector<int> &rows,
                                          const std::vector<double> &whole, int width) {
  std::vector<double> by_slot(rows.size() * width);
  for (size_t slot = 0; slot < rows.size(); slot++)
    for (int n = 0; n < width; n++) by_slot[slot * width + n] = whole[rows[slot] * width + n];
  return by_slot;
}

void check_written(LAMMPS *lmp, elec_status status, const elec_file &file) {
  if (status == ELEC_BAD_FILE)
    stop(FLERR, lmp,
         "Cannot write {}: {}. Check the folder and its free space; an older file of "
         "that name is unchanged",
         file.path, static_cast<const char *>(file.problem));
  check(lmp, status);
}

} // namespace lammps_electrode
