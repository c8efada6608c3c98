// Errors, warnings and lines of the log. The patterns are those of compose(), and the place is
// FLERR.
#ifndef ELECTRODE_MESSAGES_H
#define ELECTRODE_MESSAGES_H

#include "lammps/host/compose.h"

#include "error.h"
#include "lammps.h"
#include "pointers.h"

namespace lammps_electrode {

// An error that all ranks have met.
template <typename... Values>
[[noreturn]] void stop(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, std::string_view pattern,
                       const Values &...values) {
  const std::string message = compose(pattern, values...);
  lmp->error->all(file, line, message);
}

// An error that this rank may be alone with.
template <typename... Values>
[[noreturn]] void stop_alone(const char *file, int line, LAMMPS_NS::LAMMPS *lmp,
                             std::string_view pattern, const Values &...values) {
  const std::string message = compose(pattern, values...);
  lmp->error->one(file, line, message);
}

// Only rank 0 speaks in these two.
void warn_with(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, const std::string &message);
void say_with(LAMMPS_NS::LAMMPS *lmp, const std::string &lines);

template <typename... Values>
void warn(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, std::string_view pattern,
          const Values &...values) {
  warn_with(file, line, lmp, compose(pattern, values...));
}

template <typename... Values>
void say(LAMMPS_NS::LAMMPS *lmp, std::string_view pattern, const Values &...values) {
  say_with(lmp, compose(pattern, values...));
}

// Warns, unless `already` says that this was done.
void warn_once(const char *file, int line, LAMMPS_NS::LAMMPS *lmp, bool &already,
               const std::string &message);

} // namespace lammps_electrode
#endif
