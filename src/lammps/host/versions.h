// What LAMMPS's versions offer in different ways.
#ifndef ELECTRODE_VERSIONS_H
#define ELECTRODE_VERSIONS_H

#include "lammps.h"

#include <string>
#include <utility>
#include <vector>

namespace lammps_electrode {

// The first and last atom type of a word such as 2, 1*3 or a type label.
std::pair<int, int> type_range(const char *file, int line, LAMMPS_NS::LAMMPS *lmp,
                               const std::string &word);

// The name of the script's present command, or empty.
std::string present_command(LAMMPS_NS::LAMMPS *lmp);

std::vector<std::string> variable_names(LAMMPS_NS::LAMMPS *lmp);

} // namespace lammps_electrode
#endif
