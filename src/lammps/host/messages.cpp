#include "lammps/host/messages.h"

#include "comm.h"

#include <utility>

namespace lammps_electrode {

void warn_with(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, const std::string &message) {
  if (lmp->comm->me == 0) lmp->error->warning(file, line, message);
}

void say_with(LAMMPS_NS::LAMMPS *lmp, const std::string &lines) {
  if (lmp->comm->me == 0) LAMMPS_NS::utils::logmesg(lmp, lines);
}

void warn_once(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, bool &already,
               const std::string &message) {
  if (!std::exchange(already, true)) warn_with(file, line, lmp, message);
}

} // namespace lammps_electrode
