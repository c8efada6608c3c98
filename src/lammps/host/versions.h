// What LAMMPS's versions offer in different ways.
#ifndef ELECTRODE_VERSIONS_H
#define ELECTRODE_VERSIONS_H

#include "fix.h"
#include "lammps.h"
#include "pair.h"
#include "pointers.h"

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

namespace lammps_electrode {

// Those of LAMMPS's styles may since 2024. A second base class of a style must say the same.
constexpr bool DESTRUCTORS_NEVER_THROW = std::is_nothrow_destructible_v<LAMMPS_NS::Pointers>;

// Comes before a style is registered.
void prepare_to_register(const char *kind, const char *name);

// The first and last atom type of a word such as 2, 1*3 or a type label.
std::pair<int, int> type_range(const char *file, int line, LAMMPS_NS::LAMMPS *lmp,
                               const std::string &word);

// The name of the script's present command, or empty.
std::string present_command(LAMMPS_NS::LAMMPS *lmp);

std::vector<std::string> variable_names(LAMMPS_NS::LAMMPS *lmp);

// The stages of a step at which a fix is called.
int stages_of(LAMMPS_NS::LAMMPS *lmp, LAMMPS_NS::Fix *fix);

// Whether this variant of a pair style is the OPENMP package's, or that of GPU, INTEL or KOKKOS.
bool is_threaded(const LAMMPS_NS::Pair &pair);
bool is_on_accelerator(const LAMMPS_NS::Pair &pair);

// Where the atoms were when LAMMPS last built its lists, or null.
double **listed_positions(LAMMPS_NS::LAMMPS *lmp);

} // namespace lammps_electrode
#endif
