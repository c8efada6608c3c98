#include "lammps/host/memory_limit.h"

#include <algorithm>
#include <cmath>
#include <fstream>
#include <sys/resource.h>
#include <unistd.h>

namespace lammps_electrode {

namespace {

// The number after the word `label` in a file, or its first word; infinite if there is none.
double number_in(const std::string &path, const std::string &label = "") {
  std::ifstream file(path);
  std::string word;
  while (!label.empty() && file >> word && word != label) {
  }
  double value = 0;
  return file >> value ? value : INFINITY;
}

// Batch systems confine a job to a control group, and any of its ancestors may hold the limit.
double control_group_limit() {
  double limit = INFINITY;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    const bool unified = line.rfind("0::", 0) == 0;
    if (!unified && line.find(":memory:") == std::string::npos) continue;
    for (std::string path = line.substr(line.rfind(':') + 1) + "/";
         path.find('/') != std::string::npos;) {
      path.erase(path.rfind('/'));
      limit = std::min(
          limit, number_in(unified ? "/sys/fs/cgroup" + path + "/memory.max"
                                   : "/sys/fs/cgroup/memory" + path + "/memory.limit_in_bytes"));
    }
  }
  return limit;
}

double address_space_left() {
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return INFINITY;
  const double pages = number_in("/proc/self/statm");
  return limit.rlim_cur - (std::isfinite(pages) ? pages * sysconf(_SC_PAGESIZE) : 0);
}

} // namespace

bool fits_in_memory(LAMMPS *lmp, double bytes) {
  MPI_Comm node = MPI_COMM_NULL;
  MPI_Comm_split_type(lmp->world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  double on_node = 0;
  MPI_Allreduce(&bytes, &on_node, 1, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);
  const double available =
      std::min(1024 * number_in("/proc/meminfo", "MemAvailable:"), control_group_limit());
  return !on_any_rank(lmp, on_node > available || bytes > address_space_left());
}

} // namespace lammps_electrode
