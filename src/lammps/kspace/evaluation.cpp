#include "lammps/kspace/evaluation.h"

#include "atom.h"

#include <algorithm>
#include <utility>

namespace lammps_electrode {

void Evaluation::discard() {
  begun = false;
  held.reset();
}

elec_charges Evaluation::pack(size_t first, const double *site_x, int threads) {
  // Growing alone spares the vectors from being filled anew on every step.
  x.resize(std::max(x.size(), 3 * listed.size()));
  q.resize(std::max(q.size(), listed.size()));
  const double *charges = atom->q;
#pragma omp taskloop num_tasks(threads)
  for (size_t n = first; n < listed.size(); n++) {
    for (int d = 0; d < 3; d++) x[3 * n + d] = site_x[3 * listed[n] + d];
    q[n] = charges[listed[n]];
  }
  return {static_cast<int>(listed.size() - first), x.data() + 3 * first, q.data() + first};
}

elec_charges Evaluation::begin(const std::vector<int> &sources, const std::vector<int> &targets,
                               const double *site_x, int threads) {
  held.reset();
  begun = true;
  listed = sources;
  kept = sources.size();
  next_in_line = targets;
  return pack(0, site_x, threads);
}

bool Evaluation::kept_are_unchanged(const double *site_x) const {
  for (size_t n = 0; n < kept; n++)
    if (listed[n] >= atom->nlocal || q[n] != atom->q[listed[n]] ||
        !std::equal(&x[3 * n], &x[3 * n] + 3, site_x + 3 * listed[n]))
      return false;
  return true;
}

Evaluation::Sources Evaluation::complete(const double *site_x, bool unchanged, int threads) {
  if (begun && !unchanged) begun = !on_any_rank(lmp, !kept_are_unchanged(site_x));
  if (!begun) kept = 0;
  const int local = atom->nlocal;
  const double *charges = atom->q;
  listed.resize(local);
  is_listed.assign(local, 0);
  int *first = listed.data(), *end = first + kept;
  char *marks = is_listed.data();
  std::for_each(first, end, [marks](int i) { marks[i] = 1; });
  const auto offer = [&](int i) {
    if (charges[i] != 0 && !std::exchange(marks[i], 1)) *end++ = i;
  };
  for (const int i : next_in_line)
    if (i < local) offer(i);
  for (int i = 0; i < local && end < first + local; i++) offer(i);
  listed.resize(end - first);
  const elec_charges missing = pack(kept, site_x, threads);
  return {{static_cast<int>(listed.size()), x.data(), q.data()},
          missing,
          begun ? ELEC_WITH_KEPT : ELEC_ALONE};
}

std::optional<elec_field> Evaluation::take(int wanted) {
  const std::optional<elec_field> field = std::exchange(held, std::nullopt);
  return field && field->wanted == wanted ? field : std::nullopt;
}

} // namespace lammps_electrode
